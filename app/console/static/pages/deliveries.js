// The messages to another system that have not arrived yet.

import { get, send } from "../lib/api.js";
import { card, h, heading, hint, line, rowButton, show } from "../lib/dom.js";
import { count, time } from "../lib/format.js";
import { form, reporting } from "../lib/forms.js";
import { may } from "../lib/role.js";

export async function deliveriesPage() {
  const notice = h("div", { role: "status" });
  const title = heading("Deliveries");

  function section(status, label, none) {
    const list = h("ul", { class: "lines whole", "aria-label": label });
    const more = h("button", { type: "submit" }, "Show more");
    const pager = form(() => load(more.value), more);
    async function load(cursor = "") {
      const page = await get("deliveries", { status, limit: 50, cursor });
      const entries = page.items.map((each) =>
        entry(each, () => reporting(pager, () => retry(each))),
      );
      show(list, cursor ? [...list.children] : [], entries);
      if (!list.children.length) show(list, h("li", {}, hint(none)));
      Object.assign(more, { value: page.next_cursor, hidden: !page.next_cursor });
    }
    return { load, element: card(label, list, pager) };
  }

  const sections = [
    section("failed", "Failed", "No delivery has failed."),
    section("pending", "Still being tried", "Nothing is on its way."),
  ];
  const loadAll = () => Promise.all(sections.map(({ load }) => load()));

  async function retry({ id }) {
    await send(`deliveries/${encodeURIComponent(id)}/retry`, { method: "POST" });
    await loadAll();
    show(notice, h("p", { class: "notice" }, "It is being sent again."));
    title.focus();
  }

  await loadAll();
  return h(
    "div",
    { class: "medium stack" },
    title,
    hint(
      "Hirebar can tell another system, such as your applicant tracking system, of each decision and event. These messages have not arrived there.",
    ),
    notice,
    sections.map(({ element }) => element),
  );
}

/** @param {Delivery} delivery */
function entry(delivery, retry) {
  const { type, number, session_id: id, reference, attempts, last_error: error } = delivery;
  const what = `${type === "decision.made" ? "Decision" : "Event"} ${number}`;
  const facts = [time(delivery.created_at), count(attempts, "attempt"), error];
  return line(
    h("a", { href: `#/sessions/${id}` }, `${what} of session ${reference ?? id.slice(0, 8)}`),
    facts.filter(Boolean).join(" · "),
    may("admin") && rowButton("Send again", what, retry),
  );
}
