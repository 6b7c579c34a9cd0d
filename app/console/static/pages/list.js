// The first page: what needs attention, and the list of sessions.

import { all, get } from "../lib/api.js";
import { disclosure, h, heading, headline, hint, show } from "../lib/dom.js";
import { follow, keepingPlace } from "../lib/follow.js";
import { count, number, progress, STATUSES, status, time, title } from "../lib/format.js";
import { form, paced, reporting, select } from "../lib/forms.js";
import { may } from "../lib/role.js";
import { attentionCard } from "./attention.js";

const MINUTE = 60_000;

export async function listPage() {
  const attention = h("div", { class: "lead" });
  const [list, earlier] = [0, 1].map(() => h("ul", { class: "sessions" }));
  const folded = disclosure("Earlier rounds", earlier);
  const more = h("button", { type: "submit" }, "Show older rounds");
  const reload = paced(() => reporting(pager, loadList));
  const search = h("input", {
    type: "search",
    placeholder: "Find a round",
    "aria-label": "Find a round",
    oninput: () => reload(),
  });
  const filter = select([["", "All statuses"], ...Object.entries(STATUSES)], {
    "aria-label": "Status",
    onchange: () => reload(0),
  });
  let pages = 1;
  const pager = form(() => {
    pages++;
    return loadList();
  }, more);
  const presentQuery = () => ({ status: filter.value, q: search.value.trim() });

  async function loadList() {
    const query = presentQuery();
    /** @type {Session[]} */
    const sessions = [];
    let cursor = "";
    for (let i = 0; i < pages && cursor !== null; i++) {
      const page = await get("sessions", { limit: 25, ...query, cursor });
      sessions.push(...page.items);
      cursor = page.next_cursor;
    }
    if (JSON.stringify(query) !== JSON.stringify(presentQuery())) return; // the typing went on
    // Whoever searches or filters wants to see every match.
    const folds = (session) => session.next_id !== null && !query.q && !query.status;
    keepingPlace(() => {
      show(list, sessions.filter((each) => !folds(each)).map(row));
      show(earlier, sessions.filter(folds).map(row));
      if (!sessions.length) show(list, h("li", { class: "card empty" }, empty(query)));
      folded.hidden = !earlier.children.length;
      attention.hidden = Boolean(query.q || query.status);
      more.hidden = !cursor;
    });
  }

  const hasNews = newsWatcher();
  async function update() {
    const news = await hasNews();
    if (!news) return;
    const [card] = await Promise.all([attentionCard(), loadList()]);
    keepingPlace(() => show(attention, card));
    news.shown();
  }

  await update();
  const create = h("a", { class: "button primary", href: "#/new" }, "New round");
  return [
    headline(heading("Rounds"), search, filter, may("decide") && create),
    follow(update),
    attention,
    list,
    folded,
    pager,
  ];
}

/**
 * A function that asks cheaply whether anything has changed since the news was last `shown`.
 * The API does not report a deletion or a deadline that passes, so each minute counts as news.
 */
function newsWatcher() {
  let [newest, known] = [0, ""];
  return async () => {
    // A change can show up late, so the API's docs advise asking from a minute earlier.
    const since = { changed_since: new Date(newest - MINUTE).toISOString() };
    const [recent, failed] = await Promise.all([
      newest ? all("sessions", since) : get("sessions", { limit: 25 }).then((page) => page.items),
      get("deliveries", { status: "failed", limit: 1 }),
    ]);
    newest = recent.reduce((most, each) => Math.max(most, Date.parse(each.updated_at)), newest);
    const versions = recent.map((each) => [each.id, each.version]);
    const now = JSON.stringify([versions, failed.items.length, Math.floor(Date.now() / MINUTE)]);
    const shown = () => {
      known = now;
    };
    return now === known ? null : { shown };
  };
}

function empty({ status: wanted, q }) {
  if (q) return hint("No round has this in its name or its job’s id.");
  if (wanted) return hint(`No round is ${wanted}.`);
  return [
    h("h2", {}, "No rounds yet"),
    hint(
      "A round fills the openings of one job. Say how many openings and candidates there are, and Hirebar sets the bar for each candidate.",
    ),
    may("decide") && h("a", { href: "#/new" }, "Start the first one"),
  ];
}

/** @param {Session} session */
function row(session) {
  const { interviewed, vacancies } = session.state;
  const hired = session.team.filter((member) => member.origin === "hired").length;
  const facts = [`Round ${session.round}`, session.reference, time(session.created_at)];
  return h(
    "li",
    {},
    h(
      "a",
      { class: "card", href: `#/sessions/${session.id}` },
      h(
        "div",
        {},
        h("strong", { dir: "auto" }, title(session)),
        hint(facts.filter(Boolean).join(" · ")),
      ),
      status(session),
      h(
        "div",
        {},
        h("progress", { max: session.n || 1, value: interviewed, "aria-hidden": "true" }),
        hint(progress(session)),
      ),
      h("div", {}, `${number(hired)} hired`, hint(count(vacancies, "opening"))),
    ),
  );
}
