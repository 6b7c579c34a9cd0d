// The API's explanations in the console's terms, and why a candidate was hired or rejected.

import { scoresApart } from "./format.js";

const TERMS = {
  threshold: "bar",
  "an incumbent": "a colleague",
  incumbent: "colleague",
  "a vacancy": "an opening",
  vacancy: "opening",
  vacancies: "openings",
  incumbents: "colleagues",
  session: "round",
  "a reference": "a job id",
  "debrief everybody": "answer everybody",
};
export const QUOTED = /(?<!\w)'[^']*'(?!\w)/g; // as the API quotes what somebody typed
const ANY_TERM = new RegExp(`${QUOTED.source}|\\b(${Object.keys(TERMS).join("|")})\\b`, "gi");

const capitalized = (text) => text.replace(/^\w/, (start) => start.toUpperCase());

/** One of the API's explanations. Only terms are swapped, so the API is free to reword it. */
export const inOurTerms = (explanation) =>
  explanation
    .replace(/name (.+) in a debrief/, "answer $1 on the ratings so far")
    .replace(ANY_TERM, (text) => {
      const ours = TERMS[text.toLowerCase()] ?? text;
      return /^[A-Z]/.test(text) ? capitalized(ours) : ours;
    });

/**
 * The explanation on the record, without the verdict that is shown beside it.
 * @param {Decision} decision
 */
export const fullReason = (decision) =>
  capitalized(inOurTerms(decision.explanation.replace(/^\w+: /, "")));

/**
 * Where a score met a bar, just that. Any other reason is given in full.
 * @param {Decision} decision
 */
export function reasonFor(decision) {
  const { score, threshold: bar, reason } = decision;
  const byScore = decision.rank === null && score !== null && bar !== null;
  if (!byScore || !["beats_threshold", "misses_threshold"].includes(reason))
    return fullReason(decision);
  // The score can beat the bar while the ratings' mean is too low, and then only this says why.
  if (decision.score_from === "panel" && decision.explanation.includes("mean of the ratings"))
    return fullReason(decision);
  const shown = scoresApart([score, bar]);
  const side = score === bar ? "only equals" : score > bar ? "is above" : "is below";
  return `The score of ${shown(score)} ${side} the bar of ${shown(bar)}.`;
}
