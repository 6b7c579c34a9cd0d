// Mending a score, or one of the ratings behind it, after the candidate has been answered.

import { button, h, hint, paragraph } from "../lib/dom.js";
import { exact, people, person, score, scoreRange, scoresApart } from "../lib/format.js";
import { decimal, fault, field, row, select } from "../lib/forms.js";
import { isErased } from "../lib/names.js";
import { outsideTheScale } from "../lib/refusals.js";
import { effect } from "./effects.js";
import { override, record } from "./events.js";
import { RATINGS_NOTE, ratingField, ratingsNote, valueOfRating } from "./ratings.js";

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
      paragraph("It hires nobody and lets nobody go: that is a step of its own."),
    ],
    followUp: () => whatStands(view, id),
  });

/**
 * The ratings that a candidate's score rests on, each with its `value` as last corrected.
 * @param {View} view
 */
export function ratingsBehind(view, id) {
  // Only its explanation tells that a decision passed the panel over.
  if (view.candidate(id)?.explanation.includes("sent directly")) return [];
  const cards = view.ratingsOf(id).filter((card) => card.rating !== null);
  const noted = view
    .eventsAbout(id)
    .filter((event) => event.type === "score_corrected")
    .map((event) => RATINGS_NOTE.exec(event.note ?? "")?.[1].split(" / "))
    .findLast((values) => values?.length === cards.length);
  return cards.map((card, i) => ({ ...card, value: Number(noted?.[i] ?? card.rating) }));
}

/** @param {View} view */
export function correctRating(view, id) {
  const { panel } = view.session;
  const options = ratingsBehind(view, id).map((card, i) => [
    String(i),
    `${card.interviewer}: ${exact(card.value)}`,
  ]);
  const words = Object.entries(panel?.ratings ?? {}).filter(([, value]) => value !== null);

  /** @param {Values} values */
  function request(values) {
    if (!values.rating.trim()) throw fault("rating", "Enter it to see what changes.");
    const right = valueOfRating(panel, values.rating);
    if (right === null || !Number.isFinite(right))
      throw fault("rating", "Enter a number, such as 4 or 3.5.");
    const [low, high] = scoreRange(view.session);
    if (right < low || right > high) throw fault("rating", outsideTheScale(view));
    const before = ratingsBehind(view, id).map((card) => card.value);
    const after = before.with(Number(values.which), right);
    if (right === before[Number(values.which)]) throw fault("rating", "That is the rating now.");
    const corrected = Math.min(Math.max(scoreOf(view, id, after), low), high);
    const note = ratingsNote(before, after);
    return { type: "score_corrected", candidate_id: id, score: corrected, note };
  }

  function describe(event) {
    const { mark, threshold: bar } = /** @type {Candidate} */ (view.candidate(id));
    const shown = scoresApart([mark, event.score, bar]);
    return [
      effect(
        ["This changes the score of ", person(id)],
        ` from ${shown(mark)} to ${shown(event.score)}.`,
      ),
      hint(event.note),
      paragraph(
        bar !== null &&
          view.session.distribution.type !== "rank" &&
          `Their bar was ${shown(bar)}. `,
        "It hires nobody and lets nobody go: that is a step of its own.",
      ),
    ];
  }

  return record(view, {
    title: ["Correct a rating of ", person(id)],
    label: "Correct",
    fields: row(
      field("Whose rating", "which", { control: select(options) }),
      ratingField(
        "The right rating",
        words.map(([word]) => word),
      ),
    ),
    request,
    words: describe,
    followUp: () => whatStands(view, id),
  });
}

/**
 * The score that the candidate would have had with these ratings. The API takes only the result,
 * so this repeats its rule: fewer ratings than a full panel's are trusted less (docs/panels.md).
 * @type {(view: View, id: string, ratings: number[]) => number}
 */
function scoreOf(view, id, ratings) {
  const candidate = /** @type {Candidate} */ (view.candidate(id));
  const mean = (values) => values.reduce((sum, each) => sum + each) / values.length;
  const { size = 0, min_size: fewest } = panelAt(view, candidate.sequence) ?? {};
  const hasNoFit = view.session.distribution.type === "learned" && !view.session.fit;
  const given = ratings.length;
  if (!fewest || given >= size || hasNoFit) return mean(ratings);
  const trust = (given * (size + 2)) / (size * (given + 2));
  const original = ratingsBehind(view, id).map((card) => card.rating);
  return Number(candidate.score) + trust * (mean(ratings) - mean(original));
}

/** @type {(view: View, sequence: number) => Session["panel"]} */
function panelAt({ events, session }, sequence) {
  const since = events.filter((event) => event.state.interviewed >= sequence);
  const change = since.find((event) => "panel" in (event.before ?? {}));
  return change ? /** @type {any} */ (change.before).panel : session.panel;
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
