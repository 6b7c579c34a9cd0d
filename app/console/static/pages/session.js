// A session's page: lays its parts out around the chart.

import { send } from "../lib/api.js";
import {
  button,
  buttons,
  card,
  download,
  h,
  heading,
  headline,
  hint,
  lines,
  show,
} from "../lib/dom.js";
import { progress, score, status, title } from "../lib/format.js";
import { may } from "../lib/role.js";
import { inPlainWords } from "../lib/wording.js";
import { chart } from "../session/chart.js";
import { decisionsCard } from "../session/decisions.js";
import { barCard } from "../session/entry.js";
import { close, recordAny } from "../session/events.js";
import { eventEntry } from "../session/history.js";
import { outlookCard, resultCard } from "../session/outlook.js";
import { planCard } from "../session/plan.js";
import { startNextRound } from "../session/rounds.js";
import { teamCard, waitingCard } from "../session/team.js";
import { View } from "../session/view.js";

export async function sessionPage(id) {
  const [top, layout] = [h("div"), h("div", { class: "layout" })];
  const [notice, alarm] = [h("div", { role: "status" }), h("div")];
  const view = new View(id, { draw, announce, failed });

  function draw() {
    const { session } = view;
    const next = session.next ? barCard(view) : resultCard(session);
    next.classList.add("next");
    show(top, sessionHeadline(view));
    show(
      layout,
      next,
      chart(view),
      h("div", { class: "aside" }, teamCard(view), waitingCard(view)),
      h(
        "div",
        { class: "record" },
        decisionsCard(view, exportButton(view, "Export CSV", "decisions.csv")),
        h("div", { class: "pair" }, outlookCard(view, alarm), historyCard(view)),
      ),
      h("div", { class: "plan" }, planCard(view)),
    );
  }

  function announce(words, focus = "h1") {
    show(notice, words && h("p", { class: "notice" }, words));
    const target = page.querySelector(focus) ?? page.querySelector("h1");
    /** @type {HTMLElement} */ (target).focus({ preventScroll: true });
    notice.scrollIntoView({ block: "nearest" });
  }

  function failed(problem) {
    notice.append(h("p", { class: "notice error" }, inPlainWords(problem.message)));
    notice.scrollIntoView({ block: "nearest" });
  }

  const page = h("div", {}, top, notice, alarm, layout);
  await view.load();
  return page;
}

/** @param {View} view */
function sessionHeadline(view) {
  const { session } = view;
  const link = (id, label) => id && h("a", { class: "button", href: `#/sessions/${id}` }, label);
  const facts = [
    `Round ${session.round}`,
    progress(session),
    session.min_score !== null && `minimum bar ${score(session.min_score)}`,
    session.replace && session.preselection.length
      ? "colleagues can be replaced"
      : "nobody is replaced",
  ];
  const canGoOn = session.status !== "open" && !session.next_id && may("decide");
  return headline(
    h(
      "div",
      {},
      heading(title(session)),
      hint(status(session), " ", facts.filter(Boolean).join(" · ")),
    ),
    button("Refresh", () => view.changed(null, { keep: false })),
    link(session.previous_id, "Previous round"),
    link(session.next_id, "Next round"),
    session.status !== "closed" && may("decide") && button("Close the round", () => close(view)),
    canGoOn && button("Start the next round", () => startNextRound(view), { class: "primary" }),
  );
}

/** @param {View} view */
function historyCard(view) {
  const { session, events } = view;
  const entries = events.toReversed().map((event) => h("li", {}, eventEntry(session, event)));
  return card(
    "History",
    events.length
      ? lines("History", entries)
      : hint(
          "Declines, corrections and changes to the plan appear here, with who made them and why.",
        ),
    buttons(
      session.status !== "closed" &&
        may("decide") &&
        button("Record an event", () => recordAny(view)),
      events.length > 0 && exportButton(view, "Export the history", "events.csv"),
    ),
  );
}

/** @param {View} view */
function exportButton(view, label, name) {
  const file = `${title(view.session)}, round ${view.session.round}, ${name}`;
  // A plain link could not carry the API key.
  const save = async () => download(file, await (await send(`${view.path}/${name}`)).blob());
  return button(label, () => save().catch(view.page.failed));
}
