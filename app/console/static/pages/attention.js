// What needs somebody's attention, across all jobs.

import { card, h, line, show } from "../lib/dom.js";
import { number, person, title } from "../lib/format.js";
import { paged } from "../lib/paged.js";

/** The card is left out while nothing needs attention. */
export function attentionCard() {
  const list = h("ul", { class: "lines whole attention", "aria-label": "Needs attention" });
  const { pager, load } = paged("attention", () => ({ limit: 25 }), draw);
  const [element, filled] = [h("div", { class: "lead" }), card("Needs attention", list, pager)];
  function draw(items) {
    show(list, items.map(entry));
    show(element, items.length > 0 && filled);
  }
  return { element, load };
}

/** @param {Attention} item */
function entry({ session_id: id, name, reference, round, needs }) {
  const label = [person(title({ id, name, reference })), round > 1 && `, round ${number(round)}`];
  return line(h("a", { href: `#/sessions/${id}` }, label), [
    needs.map((each) => each.explanation).join(" "),
    needs.some((each) => each.kind === "undelivered") && [
      " ",
      h("a", { href: "#/deliveries" }, "See the failed deliveries and the late ones"),
    ],
  ]);
}
