// Reading scorecards: which of them count, and how they are shown.

import { h, line } from "../lib/dom.js";
import { by, exact, person, time } from "../lib/format.js";
import { decimal, field, select } from "../lib/forms.js";
import { foldedWord } from "../lib/paste.js";

/**
 * Of one candidate's scorecards: each interviewer's last one before the decision.
 * @param {Scorecard[]} cards
 */
export const counting = (cards) => [
  ...new Map(cards.filter((card) => !card.late).map((card) => [card.interviewer, card])).values(),
];

// Scorecards are final once there is a decision, so the corrected ratings are kept in the note
// of the corrected score. It names no interviewer, whom an erasure would have to find there.
export const ratingsNote = (before, after) =>
  `Ratings corrected from ${before.join(" / ")} to ${after.join(" / ")}.`;
export const RATINGS_NOTE = /^Ratings corrected from .+? to (.+?)\. /;

/** @param {Scorecard} card */
export const ratingText = (card) => card.word ?? exact(card.rating);

/** @param {Scorecard[]} cards */
export const ratingsText = (cards) =>
  cards.map((card) => `${card.interviewer} ${ratingText(card)}`).join(", ");

/** @type {(card: Scorecard, replaced: boolean, corrected?: number | null) => HTMLElement} */
export function scorecardLine(card, replaced, corrected = card.rating) {
  const late = card.late && "It came after the decision, and does not count";
  const fate = late || (replaced && "Replaced by a later rating");
  const differs = corrected !== card.rating;
  return line(
    card.candidate_id === null ? "Rated a candidate" : person(card.interviewer ?? "An interviewer"),
    [
      time(card.created_at),
      by(card.by),
      fate && `. ${fate}`,
      differs && `. Corrected from ${ratingText(card)}`,
    ],
    card.candidate_id !== null &&
      h(fate ? "s" : "b", {}, differs ? exact(corrected) : ratingText(card)),
  );
}

/**
 * A choice among the panel's words, or else a number.
 * @type {(label: string, words: string[]) => HTMLElement}
 */
export function ratingField(label, words) {
  if (!words.length) return decimal(label, "rating");
  const options = [["", "Choose"], ...words.map((word) => [word, word])];
  return field(label, "rating", { control: select(options) });
}

/**
 * The number that was typed, or that the panel gives to the word. Null abstains, and NaN is neither.
 * @type {(panel: Session["panel"], typed: string) => number | null}
 */
export function valueOfRating(panel, typed) {
  const word = Object.entries(panel?.ratings ?? {}).find(
    ([w]) => foldedWord(w) === foldedWord(typed),
  );
  if (word) return word[1];
  const isAmbiguous = /^\s*[1-9]\d{0,2},\d{3}\s*$/.test(typed); // its comma could mean thousands
  return isAmbiguous || !typed.trim() ? Number.NaN : Number(typed.replace(",", "."));
}

/**
 * The suggestions for any input with `list="interviewers"`.
 * @param {View} view
 */
export const interviewerList = (view) =>
  h(
    "datalist",
    { id: "interviewers" },
    view.interviewers().map((value) => h("option", { value })),
  );
