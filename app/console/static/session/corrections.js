// Mending a score, or one of the ratings behind it.

import { button, h, paragraph } from "../lib/dom.js";
import { people, person, score, scoresApart } from "../lib/format.js";
import { decimal, fault, field, row, select } from "../lib/forms.js";
import { isErased } from "../lib/names.js";
import { effect } from "./effects.js";
import { override, record } from "./events.js";
import { panelWordsOf, ratingField, ratingText, whoseRating } from "./ratings.js";
import { sendScorecard } from "./scorecards.js";

const DECIDES_NOBODY = "It hires nobody and lets nobody go: that is a step of its own.";

/** @param {View} view */
export const correctScore = (view, id, present) =>
  record(view, {
    title: "Correct the score",
    label: "Correct",
    fields: decimal("The right score", "score", {
      help: present !== null && `It is ${score(present)} now.`,
    }),
    request(values) {
      if (!values.score.trim()) throw fault("score", "Enter it to see what changes.");
      const subject = view.candidate(id) ? "candidate_id" : "id";
      return { type: "score_corrected", [subject]: id, score: values.score };
    },
    words: (event) => [
      effect("This changes the score of ", person(id), ` to ${event.score}.`),
      paragraph(DECIDES_NOBODY),
    ],
    followUp: () => whatStands(view, id),
  });

/**
 * Correct one of a candidate's ratings, or `remove` it. `interviewer` is chosen at first.
 * @type {(view: View, id: string, how?: {remove?: boolean, interviewer?: string | null}) => Promise<void>}
 */
export function changeRating(view, id, { remove = false, interviewer: chosen } = {}) {
  const label = remove ? "Remove" : "Correct";
  const options = view
    .ratingsOf(id)
    .map((card) => [card.interviewer ?? "", `${card.interviewer}: ${ratingText(card)}`]);
  const step = {
    title: [`${label} a rating of `, person(id)],
    label,
    fields: row(
      field("Whose rating", "interviewer", { control: select(options, { chosen }) }),
      !remove && ratingField("The right rating", panelWordsOf(view)),
    ),
    request: (values) => ({ candidate_id: id, ...values, abstain: remove }),
  };
  if (!view.candidate(id)) return sendScorecard(view, step);
  return record(view, {
    ...step,
    request: (values) => ({ type: "rating_corrected", ...step.request(values) }),
    words: ({ interviewer, rating }) => [
      effect(
        `This ${remove ? "removes" : "changes"} `,
        whoseRating(interviewer, id),
        !remove && ` to ${rating}`,
        ".",
      ),
      paragraph("Their score is worked out again. ", DECIDES_NOBODY),
    ],
    followUp: () => whatStands(view, id),
  });
}

/**
 * A corrected score leaves the decision standing, which is seldom the end of the matter.
 * @param {View} view
 */
function whatStands(view, id) {
  const candidate = view.candidate(id);
  if (!candidate || !["hired", "rejected"].includes(candidate.status)) return null;
  const { status, threshold: bar, rank, mark } = candidate;
  const hired = status === "hired";
  const faced = `a bar of ${rank === null ? "" : "rank "}${scoresApart([mark, bar])(bar)}`;
  const reverse = () => override(view, id, hired ? "reject" : "hire");
  const since = view.candidates
    .slice(candidate.sequence)
    .filter((each) => each.status === "rejected" && !isErased(each.candidate_id))
    .map((each) => each.candidate_id);
  return [
    `They faced ${bar === null ? "no bar" : faced}, and are still ${status}. `,
    !isErased(id) &&
      button(hired ? "Withdraw the offer" : "Hire after all", reverse, { class: "small" }),
    since.length > 0 && [
      h("br"),
      ["The old score may have moved the bar for ", people(since, 3), ", rejected since. "],
      "That stands too, unless you choose “Hire after all” under “Actions”.",
    ],
  ];
}
