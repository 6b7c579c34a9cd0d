// The messages to another system that have not arrived yet.

import { newIdempotencyKey, write } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import {
  button,
  buttons,
  card,
  column,
  h,
  heading,
  headline,
  hint,
  line,
  paragraph,
  rowButton,
  show,
} from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { count, person, time } from "../lib/format.js";
import { reporting } from "../lib/forms.js";
import { paged } from "../lib/paged.js";
import { may } from "../lib/role.js";
import { effect } from "../session/effects.js";

export async function deliveriesPage() {
  const notice = h("div", { role: "status" });
  const title = heading("Deliveries");

  const retryAll = button("Send all failed again", () => reporting(sections[0].pager, retryFailed));

  function section(status, label, none) {
    const list = h("ul", { class: "lines whole", "aria-label": label });
    const { pager, load } = paged("deliveries", () => ({ status, limit: 50 }), draw);
    const run = (action) => reporting(pager, action);
    function draw(items) {
      const entries = items.map((each) =>
        entry(each, {
          retry: () => run(() => retry(each)),
          giveUp: () => run(async () => (await giveUp(each)) && done("It will not be sent.")),
        }),
      );
      show(list, entries.length ? entries : h("li", {}, hint(none)));
      if (status === "failed") retryAll.hidden = !items.length;
    }
    return { load, pager, element: card(label, list, pager) };
  }

  const sections = [
    section("failed", "Failed", "No delivery has failed."),
    section("pending", "Still being tried", "Nothing is on its way."),
  ];
  const loadAll = () => Promise.all(sections.map(({ load }) => load()));

  async function retry(delivery) {
    const how = { key: newIdempotencyKey(), options: [["keep_retries", "true"]] };
    const reply = await write(`${pathOf(delivery)}/retry`, undefined, how);
    await done(reply.waits_for ? "It waits for an earlier message." : "It is being tried again.");
  }

  async function retryFailed() {
    const reply = await write("deliveries/retry", undefined, { key: newIdempotencyKey() });
    await done(`${count(reply.deliveries, "message")} will be tried again, in order.`);
  }

  async function done(words) {
    await loadAll();
    show(notice, h("p", { class: "notice" }, words));
    title.focus();
  }

  await loadAll();
  return column(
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
  const { candidate_id: candidate, next_attempt_at: due, waits_for: behind } = delivery;
  const what = subjectOf(delivery);
  const next = behind ? "Waits for an earlier message" : due && `Next try: ${time(due)}`;
  const facts = [time(delivery.created_at), count(attempts, "attempt"), error, next];
  const where = `${what} of ${reference ? `job ${reference}` : `round ${id.slice(0, 8)}`}`;
  return line(
    [h("a", { href: `#/sessions/${id}` }, where), candidate && [", about ", person(candidate)]],
    facts.filter(Boolean).join(" · "),
    may("admin") &&
      buttons(
        !behind && rowButton("Send again", what, actions.retry),
        rowButton("Give up", `on ${what}`, actions.giveUp),
      ),
  );
}
