// One person in a session: their story, and what can be done about them.

import { openDialog } from "../lib/dialog.js";
import { button, buttons, h, hint, lines, paragraph, rowButton } from "../lib/dom.js";
import { outcome, outcomeOf, person, score } from "../lib/format.js";
import { isErased } from "../lib/names.js";
import { may } from "../lib/role.js";
import { correctRating, correctScore, ratingsBehind } from "./corrections.js";
import { answerOne } from "./debriefs.js";
import { erase } from "./erasure.js";
import { decline, dropOut, override, reinstate, resign, retract } from "./events.js";
import { story } from "./history.js";
import { takesRanks } from "./knowledge.js";
import { scorecardLine } from "./ratings.js";
import { addRating, replaceRating } from "./scorecards.js";

/** @param {View} view */
export const personButton = (view, id) =>
  rowButton(may("decide") ? "Actions" : "Details", `for ${id}`, () => openPerson(view, id));

/** @param {View} view */
function openPerson(view, id) {
  const { session } = view;
  const candidate = view.candidate(id);
  const scored = view.standing(id) ?? session.preselection.find((each) => each.id === id);
  const present = takesRanks(session) ? null : (candidate?.mark ?? scored?.score ?? null);
  const replacements = view.candidates.filter((each) => each.replaces?.id === id);
  const events = view.eventsAbout(id);
  const actions = actionsFor(view, id, present).map(([label, action]) =>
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
      !may("review") &&
        session.status !== "closed" &&
        !view.standing(id) &&
        hint(
          "To correct a rating or a score, or to override an answer, ask somebody whose key has the role Review.",
        ),
      buttons(button("Close", () => dialog.close(), { autofocus: true })),
    ),
  );
}

/** @param {View} view */
function scorecards(view, id) {
  const [counted, corrected] = [view.ratingsOf(id), ratingsBehind(view, id)];
  const entries = view.scorecardsOf(id).map((card) => {
    const value = corrected.find((each) => each.number === card.number)?.value;
    return scorecardLine(card, !counted.includes(card), value);
  });
  return entries.length > 0 && [h("h3", {}, "Ratings"), lines("Ratings", entries)];
}

/** @param {View} view */
function actionsFor(view, id, present) {
  const { session } = view;
  const [reports, reviews] = /** @type {const} */ (["decide", "review"]).map(
    (role) => may(role) && session.status !== "closed",
  );
  const is = (...statuses) => statuses.includes(view.statusOf(id));
  // Nobody can reach a person who was erased, so nothing is offered that would bring them in.
  const named = !isErased(id);
  const rates = view.takesRatings() && is("waiting") && named;
  const { ready, ratings } = view.standing(id) ?? {};
  const corrects = reviews && !takesRanks(session) && !view.standing(id);

  async function eraseThem() {
    const words = await erase(id);
    if (words) await view.changed(words, { keep: false });
  }

  /** @type {[unknown, string, () => Promise<unknown>][]} */
  const actions = [
    [rates, "Add a rating", () => addRating(view, id)],
    [rates, "Correct a rating", () => replaceRating(view, id)],
    [
      reports && is("waiting") && named && ratings,
      ready ? "Answer" : "Answer on the ratings so far",
      () => answerOne(view, id),
    ],
    [reports && is("waiting"), "They dropped out", () => dropOut(view, id)],
    [
      corrects && view.candidate(id) && ratingsBehind(view, id).length,
      "Correct a rating",
      () => correctRating(view, id),
    ],
    [corrects, "Correct the score", () => correctScore(view, id, present)],
    [
      reviews && named && is("rejected", "withdrawn"),
      "Hire after all",
      () => override(view, id, "hire"),
    ],
    [reports && is("hired"), "They declined the offer", () => decline(view, id)],
    [reviews && is("hired"), "Withdraw the offer", () => override(view, id, "reject")],
    [reviews && named && is("replaced"), "Reinstate", () => reinstate(view, id)],
    [reports && is("hired", "in_post", "replaced"), "They resigned", () => resign(view, id)],
    [reviews && named && is("declined"), "Take back the decline", () => retract(view, id)],
    [reviews && named && is("resigned"), "Take back the resignation", () => retract(view, id)],
    [reviews && named && is("dropped_out"), "Take back the drop-out", () => retract(view, id)],
    [may("admin") && named, "Erase their personal data", eraseThem],
  ];
  return actions.filter(([offered]) => offered).map(([, ...action]) => action);
}
