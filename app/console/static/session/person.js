// One person in a session: their story, and what can be done about them.

import { all } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { openDialog } from "../lib/dialog.js";
import { button, buttons, h, hint, lines, paragraph, rowButton, show } from "../lib/dom.js";
import {
  by,
  count,
  outcome,
  outcomeOf,
  people,
  person,
  score,
  threshold,
  time,
} from "../lib/format.js";
import { may } from "../lib/role.js";
import { reasonFor } from "../lib/wording.js";
import { effect } from "./effects.js";
import { correctScore, decline, override, reinstate, resign } from "./events.js";
import { eventEntry } from "./history.js";
import { takesRanks } from "./knowledge.js";
import { addScorecard, decideNow, scorecardLine } from "./scorecards.js";

/** @param {View} view */
export const personButton = (view, id) =>
  rowButton(may("decide") ? "Actions" : "Details", `for ${id}`, () => openPerson(view, id));

/** @param {View} view */
function openPerson(view, id) {
  const { session } = view;
  const candidate = view.candidate(id);
  const colleague = session.preselection.find((each) => each.id === id);
  const status = candidate?.status ?? (colleague ? standingOf(session, id) : "waiting");
  const present = takesRanks(session) ? null : (candidate?.mark ?? colleague?.score ?? null);
  const story = [
    candidate && decisionEntry(candidate),
    ...view.eventsAbout(id).map((event) => eventEntry(session, event)),
  ].filter(Boolean);
  const cards = h("div");
  const actions = actionsFor(view, id, status, present).map(([label, action]) =>
    button(label, () => {
      dialog.close();
      action().catch(view.page.failed);
    }),
  );
  const dialog = openDialog(
    person(id),
    h(
      "div",
      { class: "stack" },
      paragraph(
        outcome(candidate ? outcomeOf(candidate) : status),
        present !== null && ` · Score ${score(present)}`,
      ),
      lines(
        "What happened",
        story.map((entry) => h("li", {}, entry)),
      ),
      cards,
      h("div", { class: "menu" }, actions),
      buttons(button("Close", () => dialog.close(), { autofocus: true })),
    ),
  );
  all(`${view.path}/scorecards`, { candidate_id: id }).then(
    (found) => {
      if (found.length)
        show(cards, h("h3", {}, "Scorecards"), lines("Scorecards", found.map(scorecardLine)));
    },
    (problem) => show(cards, hint(problem.message)),
  );
}

/** @type {(session: Session, id: string) => string} */
function standingOf({ team, replaced }, id) {
  if (team.some((each) => each.id === id)) return "in_post";
  return replaced.some((each) => each.id === id) ? "replaced" : "resigned";
}

/** @param {Decision} decision */
export const decisionEntry = (decision) =>
  h(
    "span",
    { class: "entry" },
    `${decision.decision === "hire" ? "Hired" : "Rejected"} at the interview. `,
    reasonFor(decision),
    decision.replaces && [" That was ", person(decision.replaces.id), "."],
    h("small", {}, time(decision.decided_at), by(decision.by)),
  );

/** @param {View} view */
function actionsFor(view, id, status, present) {
  const { session } = view;
  const [reports, reviews] = /** @type {const} */ (["decide", "review"]).map(
    (role) => may(role) && session.status !== "closed",
  );
  const is = (...statuses) => statuses.includes(status);
  const rates = reports && session.next && is("waiting");

  // A corrected score leaves the decision standing, which is seldom the end of the matter.
  function followUp() {
    const [candidate, hired] = [view.candidate(id), is("hired")];
    if (!candidate || !is("hired", "rejected")) return null;
    const label = hired ? "Withdraw the offer" : "Hire after all";
    const act = () => override(view, id, hired ? "reject" : "hire");
    const unit = candidate.rank === null ? "" : "rank ";
    const bar =
      candidate.threshold === null ? "no bar" : `a bar of ${unit}${threshold(candidate.threshold)}`;
    return [
      `They faced ${bar}, and are still ${status}. `,
      button(label, act, { class: "small" }),
      rejectedSince(view, candidate),
    ];
  }

  /** @type {[unknown, string, () => Promise<unknown>][]} */
  const actions = [
    [rates && session.panel, "Add a scorecard", () => addScorecard(view, id)],
    [rates, "Decide on the ratings so far", () => decideNow(view, id)],
    [
      reviews && !takesRanks(session) && !is("waiting"),
      "Correct the score",
      () => correctScore(view, id, present, followUp),
    ],
    [reviews && is("rejected", "withdrawn"), "Hire after all", () => override(view, id, "hire")],
    [reports && is("hired"), "They declined the offer", () => decline(view, id)],
    [reviews && is("hired"), "Withdraw the offer", () => override(view, id, "reject")],
    [reviews && is("replaced"), "Reinstate", () => reinstate(view, id)],
    [reports && is("hired", "in_post", "replaced"), "They resigned", () => resign(view, id)],
    [
      may("admin"),
      "Erase their personal data",
      async () => (await erase(id)) && view.changed("The person was erased.", { keep: false }),
    ],
  ];
  return actions.filter(([offered]) => offered).map(([, ...action]) => action);
}

/** @type {(view: View, candidate: Candidate) => unknown} */
function rejectedSince({ candidates }, { sequence }) {
  const ids = candidates
    .slice(sequence)
    .filter((each) => each.status === "rejected")
    .map((each) => each.candidate_id);
  return (
    ids.length > 0 && [
      h("br"),
      ["The old score may have moved the bar for ", people(ids, 3), ", rejected since. "],
      "That stands too, unless you choose “Hire after all” under “Actions”.",
    ]
  );
}

export const erase = (id) =>
  confirm({
    title: "Erase this person?",
    label: "Erase",
    danger: true,
    path: "erasures",
    request: () => ({ id }),
    words: ({ sessions }) => [
      effect("This erases ", person(id), ` from ${count(sessions, "session")}.`),
      paragraph(
        "Their name becomes a random id, and the notes about them are deleted. Scores and decisions stay, and so does a hire. It cannot be undone.",
      ),
    ],
  });
