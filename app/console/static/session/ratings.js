// Reading scorecards: which of them count, and how they are shown.

import { h, line } from "../lib/dom.js";
import { by, exact, person, time } from "../lib/format.js";
import { decimal, field, select } from "../lib/forms.js";
import { foldedWord } from "../lib/paste.js";

/**
 * Of one candidate's scorecards: each interviewer's last one that did not come late.
 * @param {Scorecard[]} cards
 */
export const counting = (cards) => [
  ...new Map(cards.filter((card) => !card.late).map((card) => [card.interviewer, card])).values(),
];

/** @param {{word?: string | null, rating?: any}} card */
export const ratingText = ({ word, rating }) => word ?? (rating == null ? "none" : exact(rating));

export const whoseRating = (interviewer, id) => [person(interviewer), "’s rating of ", person(id)];

/** @param {Scorecard[]} cards */
export const ratingsText = (cards) =>
  cards.map((card) => `${card.interviewer} ${ratingText(card)}`).join(", ");

/** @type {(card: Scorecard, replaced: boolean) => HTMLElement} */
export function scorecardLine(card, replaced) {
  const late = card.late && "It came after the decision, and does not count";
  const fate = late || (replaced && "Replaced by a later rating");
  return line(
    card.candidate_id === null ? "Rated a candidate" : person(card.interviewer ?? "An interviewer"),
    ["Entered ", time(card.created_at), by(card.by), fate && `. ${fate}`],
    card.candidate_id !== null && h(fate ? "s" : "b", {}, ratingText(card)),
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

/** @type {(card: Scorecard, typed: string) => boolean} */
export const isAsTyped = (card, typed) =>
  foldedWord(card.word ?? "") === foldedWord(typed) ||
  card.rating === Number(typed.replace(",", "."));

/** @param {View} view */
export const panelWordsOf = (view) => Object.keys(view.session.panel?.ratings ?? {});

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
