// A session's page: lays its parts out, and draws them again whenever the session changes.

import { send } from "../lib/api.js";
import {
  button,
  card,
  download,
  h,
  heading,
  headline,
  hint,
  lines,
  show,
  warning,
} from "../lib/dom.js";
import { follow, keepingPlace } from "../lib/follow.js";
import { exact, progress, status, title } from "../lib/format.js";
import { refusalWords } from "../lib/refusals.js";
import { may } from "../lib/role.js";
import { chart } from "../session/chart.js";
import { decisionsCard } from "../session/decisions.js";
import { barCard } from "../session/entry.js";
import { callBackButton, close, expectMore } from "../session/events.js";
import { roundHistory } from "../session/history.js";
import { outlookCard } from "../session/outlook.js";
import { change, planCard } from "../session/plan.js";
import { startNextRound } from "../session/rounds.js";
import { teamCard } from "../session/team.js";
import { View } from "../session/view.js";
import { waitingCard } from "../session/waiting.js";

export async function sessionPage(id) {
  const [top, needs, layout] = [h("div"), h("div"), h("div", { class: "layout" })];
  const [notice, alarm] = [h("div", { role: "status" }), h("div")];
  const [waiting, record] = [h("div", { class: "lead" }), h("div", { class: "record" })];
  const pair = h("div", { class: "pair" });
  const view = new View(id, { draw, announce, failed });
  /** Those that hold what is being typed or fetched. They stay, and draw only their contents. */
  let lasting;

  function draw() {
    lasting ??= {
      bar: barCard(view),
      decisions: decisionsCard(view, exportButton(view, "Export CSV", "decisions.csv")),
      outlook: outlookCard(view, alarm),
    };
    const { bar, decisions, outlook } = lasting;
    keepingPlace(() => {
      for (const each of [bar, decisions, outlook]) each.draw();
      show(top, sessionHeadline(view));
      show(needs, prompts(view));
      show(waiting, waitingCard(view));
      show(record, decisions.element, show(pair, outlook.element, historyCard(view)));
      show(
        layout,
        bar.element,
        chart(view),
        h("div", { class: "aside" }, teamCard(view)),
        record,
        h("div", { class: "plan" }, planCard(view)),
      );
    });
  }

  function announce(words, focus = "h1") {
    show(notice, words && h("p", { class: "notice" }, words));
    const target = page.querySelector(focus) ?? page.querySelector("h1");
    /** @type {HTMLElement} */ (target).focus({ preventScroll: true });
    notice.scrollIntoView({ block: "nearest" });
  }

  function failed(problem) {
    notice.append(h("p", { class: "notice error" }, refusalWords(problem)));
    notice.scrollIntoView({ block: "nearest" });
  }

  await view.load();
  const following = follow(() => view.catchUp());
  const page = h("div", {}, top, following, notice, needs, alarm, waiting, layout);
  return page;
}

/** @param {View} view */
function sessionHeadline(view) {
  const { session } = view;
  const link = (id, label) => id && h("a", { class: "button", href: `#/sessions/${id}` }, label);
  const facts = [
    `Round ${session.round}`,
    progress(session),
    session.min_score !== null && `minimum bar ${exact(session.min_score)}`,
    session.replace && session.preselection.length > 0 && "colleagues can be replaced",
    session.continued &&
      !session.next_id &&
      "its next round was deleted, or is not among your jobs",
  ];
  const canGoOn = session.status !== "open" && !session.continued && may("decide");
  return headline(
    h(
      "div",
      {},
      heading(title(session)),
      hint(status(session), " ", facts.filter(Boolean).join(" · ")),
    ),
    link(session.previous_id, "Previous round"),
    link(session.next_id, "Next round"),
    session.status !== "closed" && may("decide") && button("Close the round", () => close(view)),
    canGoOn && button("Start the next round", () => startNextRound(view), { class: "primary" }),
  );
}

/**
 * What the round needs, where the rest of the page does not show it.
 * @param {View} view
 */
function prompts(view) {
  const offer = (role, label, step) => may(role) && button(label, step, { class: "small" });
  const waysOut = {
    deadline_passed: offer("review", "Move the last day", () => change(view, "deadline")),
    ahead_of_pace: offer("decide", "Say how many more", () => expectMore(view)),
    corrected_score: callBackButton(view, "small"),
  };
  const shown = view.needs.filter(({ kind }) => kind in waysOut);
  return shown.map(({ kind, explanation }) => warning(explanation, " ", waysOut[kind]));
}

/** @param {View} view */
function historyCard(view) {
  const entries = roundHistory(view);
  return card(
    "History",
    entries.length
      ? [
          lines("History", entries),
          view.events.length > 0 && exportButton(view, "Export the history", "events.csv"),
        ]
      : hint(
          "Declines, corrections and changes to the plan appear here, with who made them and why.",
        ),
  );
}

/** @param {View} view */
function exportButton(view, label, name) {
  // A plain link could not carry the API key.
  async function save() {
    const file = `${title(view.session)}, round ${view.session.round}, ${name}`;
    download(file, await (await send(`${view.path}/${name}`)).blob());
  }
  return button(label, () => save().catch(view.page.failed));
}
