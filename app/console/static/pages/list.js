// The list of sessions.

import { get } from "../lib/api.js";
import { h, heading, headline, hint, show, warning } from "../lib/dom.js";
import { count, number, progress, STATUSES, status, time, title } from "../lib/format.js";
import { form, paced, reporting, select } from "../lib/forms.js";
import { may } from "../lib/role.js";

export async function listPage() {
  const list = h("ul", { class: "sessions" });
  const more = h("button", { type: "submit" }, "Show older sessions");
  const reload = paced((wanted) => reporting(pager, () => load("", wanted)));
  const search = h("input", {
    type: "search",
    placeholder: "Find a session",
    "aria-label": "Find a session",
    oninput: () => reload(),
  });
  const filter = select([["", "All statuses"], ...Object.entries(STATUSES)], {
    "aria-label": "Status",
    onchange: () => reload(0),
  });
  const pager = form(() => load(more.value), more);

  async function load(cursor, wanted = () => true) {
    const query = { status: filter.value, q: search.value.trim() };
    const page = await get("sessions", { limit: 25, ...query, cursor });
    if (!wanted()) return;
    show(list, cursor ? [...list.children] : [], page.items.map(row));
    if (!list.children.length) show(list, h("li", { class: "card empty" }, empty(query)));
    Object.assign(more, { value: page.next_cursor, hidden: !page.next_cursor });
  }

  const [failed] = await Promise.all([get("deliveries", { status: "failed", limit: 1 }), load("")]);
  const create = h("a", { class: "button primary", href: "#/new" }, "New session");
  return [
    headline(heading("Sessions"), search, filter, may("decide") && create),
    failed.items.length > 0 &&
      warning(
        "Some decisions did not reach your other system. ",
        h("a", { href: "#/deliveries" }, "See the failed deliveries"),
      ),
    list,
    pager,
  ];
}

function empty({ status: wanted, q }) {
  if (q) return hint("No session has this in its name or its job’s id.");
  if (wanted) return hint(`No session is ${wanted}.`);
  return [
    h("h2", {}, "No sessions yet"),
    hint(
      "A session is one round of hiring. Say how many openings and candidates there are, and Hirebar sets the bar for each candidate.",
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
