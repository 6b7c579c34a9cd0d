// The list of sessions.

import { get } from "./api.js";
import { h, heading, hint, show } from "./dom.js";
import { STATUSES, count, number, status, time, title } from "./format.js";
import { form, reporting, select } from "./forms.js";

export async function listPage() {
  const list = h("ul", { class: "sessions" });
  const more = h("button", { type: "submit" }, "Show older sessions");
  const onchange = () => reporting(pager, () => load(""));
  const filter = select([["", "All statuses"], ...Object.entries(STATUSES)], {
    "aria-label": "Status",
    onchange,
  });
  const pager = form(() => load(more.value), more);

  async function load(cursor) {
    const page = await get("sessions", { limit: 25, status: filter.value, cursor });
    show(list, cursor ? [...list.children] : [], page.items.map(row));
    if (!list.children.length) show(list, h("li", { class: "card empty" }, empty(filter.value)));
    Object.assign(more, { value: page.next_cursor, hidden: !page.next_cursor });
  }

  await load("");
  const create = h("a", { class: "button primary", href: "#/new" }, "New session");
  return [
    h(
      "div",
      { class: "headline" },
      heading("Sessions"),
      h("div", { class: "buttons" }, filter, create),
    ),
    list,
    pager,
  ];
}

function empty(wanted) {
  if (wanted) return hint(`No session is ${wanted}.`);
  return [
    h("h2", {}, "No sessions yet"),
    hint(
      "A session is one round of hiring. Say how many positions and candidates there are, and Hirebar sets the bar for each candidate.",
    ),
    h("a", { href: "#/new" }, "Start the first one"),
  ];
}

function row(session) {
  const { interviewed, vacancies } = session.state;
  const progress = `${number(interviewed)} of ${number(session.n)} interviewed`;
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
        hint(`Round ${session.round} · ${time(session.created_at)}`),
      ),
      status(session),
      h(
        "div",
        {},
        h("progress", { max: session.n || 1, value: interviewed, "aria-hidden": "true" }),
        hint(progress),
      ),
      h("div", {}, `Team of ${number(session.b)}`, hint(count(vacancies, "vacancy", "vacancies"))),
    ),
  );
}
