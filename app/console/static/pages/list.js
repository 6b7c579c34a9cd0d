// The first page: what needs attention, and the list of sessions.

import { disclosure, h, heading, headline, hint, show } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { count, number, progress, STATUSES, status, time, title } from "../lib/format.js";
import { paced, reporting, select } from "../lib/forms.js";
import { paged } from "../lib/paged.js";
import { may } from "../lib/role.js";
import { attentionCard } from "./attention.js";

const PAUSE = 10_000; // longer than on a round's page, since each look is at all jobs

export async function listPage() {
  const attention = attentionCard();
  const [list, earlier] = [0, 1].map(() => h("ul", { class: "sessions" }));
  const folded = disclosure("Earlier rounds", earlier);
  const reload = paced(() => reporting(pager, load));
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
  const query = () => ({ limit: 25, status: filter.value, q: search.value.trim() });
  const { pager, load } = paged("sessions", query, draw, "Show older rounds");

  /** @param {Session[]} sessions */
  function draw(sessions) {
    // Whoever searches or filters wants to see every match.
    const isSearch = Boolean(query().q || query().status);
    const folds = (session) => session.next_id !== null && !isSearch;
    show(list, sessions.filter((each) => !folds(each)).map(row));
    show(earlier, sessions.filter(folds).map(row));
    if (!sessions.length) show(list, h("li", { class: "card empty" }, empty(query())));
    folded.hidden = !earlier.children.length;
    attention.element.hidden = isSearch;
  }

  const update = () => Promise.all([attention.load(), load()]);
  await update();
  const create = h("a", { class: "button primary", href: "#/new" }, "New round");
  return [
    headline(heading("Rounds"), search, filter, may("decide") && create),
    follow(update, PAUSE),
    attention.element,
    list,
    folded,
    pager,
  ];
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
