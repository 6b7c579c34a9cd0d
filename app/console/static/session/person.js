// One person in a session: their story, and what can be done about them.

import { all } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { button, buttons, h, hint, lines, paragraph, rowButton } from "../lib/dom.js";
import { outcome, outcomeOf, person, score } from "../lib/format.js";
import { isErased } from "../lib/names.js";
import { may } from "../lib/role.js";
import { changeRating, correctScore } from "./corrections.js";
import { answerOne, mayAnswer } from "./debriefs.js";
import { erase } from "./erasure.js";
import { decline, dropOut, override, reinstate, resign, retract } from "./events.js";
import { RETRACTED, story } from "./history.js";
import { takesRanks } from "./knowledge.js";
import { counting, scorecardLine } from "./ratings.js";
import { addRating } from "./scorecards.js";

/** @param {View} view */
export const personButton = (view, id) =>
  rowButton(may("decide") ? "Actions" : "Details", `for ${id}`, () =>
    openPerson(view, id).catch(view.page.failed),
  );

/** @param {View} view */
async function openPerson(view, id) {
  // The view has the standings of all but those who are rejected.
  const isRejected = view.statusOf(id) === "rejected";
  const listed = isRejected ? await all(`${view.path}/candidates`, { candidate_id: id }) : [];
  if (document.querySelector("dialog[open]")) return; // the button was pressed twice
  const standing = listed[0] ?? view.standings.find((each) => each.candidate_id === id);
  const { session } = view;
  const candidate = view.candidate(id);
  const present = (standing ?? session.preselection.find((each) => each.id === id))?.score ?? null;
  const replacements = view.candidates.filter((each) => each.replaces?.id === id);
  const events = view.eventsAbout(id);
  const allowed = standing?.actions ?? colleagueActions(view, id);
  const actions = actionsFor(view, id, allowed, present).map(([label, action]) =>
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
        outcome(candidate ? outcomeOf(candidate) : view.statusOf(id)),
        present !== null && ` · Score ${score(present)}`,
      ),
      lines("What happened", story(session, { decision: candidate, replacements, events })),
      scorecards(view, id),
      h("div", { class: "menu" }, actions),
      session.status !== "closed" && !view.standing(id) && whyNotMore(view, id, allowed),
      buttons(button("Close", () => dialog.close(), { autofocus: true })),
    ),
  );
}

/** @param {View} view */
function scorecards(view, id) {
  const cards = view.scorecardsOf(id);
  const entries = cards.map((card) => scorecardLine(card, !counting(cards).includes(card)));
  return entries.length > 0 && [h("h3", {}, "Ratings"), lines("Ratings", entries)];
}

/** @type {(view: View, id: string, allowed: string[]) => unknown} */
function whyNotMore(view, id, allowed) {
  if (!may("review"))
    return hint(
      "To correct a rating or a score, or to override an answer, ask somebody whose key has the role Review.",
    );
  const hasLeft = view.statusOf(id) !== "hired" && view.candidate(id) && !isErased(id);
  return (
    hasLeft &&
    !allowed.some((each) => ["overridden", "retracted"].includes(each)) &&
    hint("No position is free for them. Withdraw an offer, or add an opening under “The plan”.")
  );
}

/**
 * The API lists `actions` only for candidates.
 * @param {View} view
 */
function colleagueActions(view, id) {
  const status = view.statusOf(id);
  const reviews = may("review") && !isErased(id);
  const allowed = {
    resigned: may("decide") && status !== "resigned",
    score_corrected: may("review") && !takesRanks(view.session),
    reinstated: reviews && status === "replaced",
    retracted: reviews && status === "resigned",
  };
  return view.session.status === "closed"
    ? []
    : Object.keys(allowed).filter((type) => allowed[type]);
}

/** @type {(view: View, id: string, allowed: string[], present: number | null) => [string, () => Promise<unknown>][]} */
function actionsFor(view, id, allowed, present) {
  const status = view.statusOf(id);
  const can = (type) => allowed.includes(type);
  const waiting = status === "waiting" && !isErased(id) ? view.standing(id) : undefined;
  const rates = waiting && view.takesRatings();
  const mends = (rates || can("rating_corrected")) && view.ratingsOf(id).length > 0;
  const overrides = (...statuses) => can("overridden") && statuses.includes(status);

  async function eraseThem() {
    const words = await erase(id);
    if (words) await view.changed(words, { keep: false });
  }

  /** @type {[unknown, string, () => Promise<unknown>][]} */
  const actions = [
    [rates, "Add a rating", () => addRating(view, id)],
    [mends, "Correct a rating", () => changeRating(view, id)],
    [mends, "Remove a rating", () => changeRating(view, id, { remove: true })],
    [
      waiting && mayAnswer(view, waiting),
      waiting?.ready ? "Answer" : "Answer on the ratings so far",
      () => answerOne(view, id),
    ],
    [waiting && can("overridden"), "Hire, whatever the ratings", () => override(view, id, "hire")],
    [overrides("waiting"), "Turn down, whatever the ratings", () => override(view, id, "reject")],
    [can("dropped_out"), "They dropped out", () => dropOut(view, id)],
    [can("score_corrected"), "Correct the score", () => correctScore(view, id, present)],
    [overrides("rejected", "withdrawn"), "Hire after all", () => override(view, id, "hire")],
    [can("offer_declined"), "They declined the offer", () => decline(view, id)],
    [overrides("hired"), "Withdraw the offer", () => override(view, id, "reject")],
    [can("reinstated"), "Reinstate", () => reinstate(view, id)],
    [can("resigned"), "They resigned", () => resign(view, id)],
    [can("retracted"), `Take back the ${RETRACTED[status]}`, () => retract(view, id)],
    [may("admin") && !isErased(id), "Erase their personal data", eraseThem],
  ];
  return actions.filter(([offered]) => offered).map(([, label, action]) => [label, action]);
}
