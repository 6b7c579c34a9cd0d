// The messages to another system that have not arrived yet.

import { get, newIdempotencyKey, write } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import {
  button,
  buttons,
  card,
  h,
  heading,
  headline,
  hint,
  line,
  paragraph,
  rowButton,
  show,
} from "../lib/dom.js";
import { follow, keepingPlace } from "../lib/follow.js";
import { count, time } from "../lib/format.js";
import { form, reporting } from "../lib/forms.js";
import { may } from "../lib/role.js";
import { effect } from "../session/effects.js";

const MOST_SHOWN = 1000;

export async function deliveriesPage() {
  const notice = h("div", { role: "status" });
  const title = heading("Deliveries");

  const retryAll = button("Send all failed again", () =>
    reporting(sections[0].pager, () => retry("deliveries/retry", "They are being sent again.")),
  );

  function section(status, label, none) {
    const list = h("ul", { class: "lines whole", "aria-label": label });
    const more = h("button", { type: "submit" }, "Show more");
    let limit = 50;
    const pager = form(() => {
      limit = Math.min(limit * 4, MOST_SHOWN);
      return load();
    }, more);
    const run = (action) => reporting(pager, action);
    async function load() {
      const { items, next_cursor: cursor } = await get("deliveries", { status, limit });
      const entries = items.map((each) =>
        entry(each, {
          retry: () => run(() => retry(`${pathOf(each)}/retry`, "It is being sent again.")),
          giveUp: () => run(async () => (await giveUp(each)) && done("It will not be sent.")),
        }),
      );
      keepingPlace(() => show(list, entries.length ? entries : h("li", {}, hint(none))));
      more.hidden = !cursor || limit === MOST_SHOWN;
      if (status === "failed") retryAll.hidden = !items.length;
    }
    return { load, pager, element: card(label, list, pager) };
  }

  const sections = [
    section("failed", "Failed", "No delivery has failed."),
    section("pending", "Still being tried", "Nothing is on its way."),
  ];
  const loadAll = () => Promise.all(sections.map(({ load }) => load()));

  async function retry(path, words) {
    await write(path, undefined, { key: newIdempotencyKey() });
    await done(words);
  }

  async function done(words) {
    await loadAll();
    show(notice, h("p", { class: "notice" }, words));
    title.focus();
  }

  await loadAll();
  return h(
    "div",
    { class: "medium stack" },
    headline(title, may("admin") && retryAll),
    hint(
      "Hirebar can tell another system, such as your applicant tracking system, of each decision and event. These messages have not arrived there.",
    ),
    follow(loadAll),
    notice,
    sections.map(({ element }) => element),
  );
}

/** @param {Delivery} delivery */
const pathOf = ({ id }) => `deliveries/${encodeURIComponent(id)}`;

/** @param {Delivery} delivery */
const subjectOf = ({ type, number }) =>
  `${type === "decision.made" ? "Decision" : "Event"} ${number}`;

/** @param {Delivery} delivery */
const giveUp = (delivery) =>
  confirm({
    title: "Give up on this message?",
    label: "Give up",
    danger: true,
    method: "DELETE",
    path: pathOf(delivery),
    request: () => undefined,
    words: () => [
      effect(`${subjectOf(delivery)} will never reach your other system.`),
      paragraph("It stays on the record here, so enter it there by hand. Later messages go on."),
    ],
  });

/** @param {Delivery} delivery */
function entry(delivery, actions) {
  const { session_id: id, reference, attempts, last_error: error } = delivery;
  const what = subjectOf(delivery);
  const facts = [time(delivery.created_at), count(attempts, "attempt"), error];
  return line(
    h(
      "a",
      { href: `#/sessions/${id}` },
      `${what} of ${reference ? `job ${reference}` : `round ${id.slice(0, 8)}`}`,
    ),
    facts.filter(Boolean).join(" · "),
    may("admin") &&
      buttons(
        rowButton("Send again", what, actions.retry),
        rowButton("Give up", `on ${what}`, actions.giveUp),
      ),
  );
}
