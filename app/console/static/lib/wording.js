// Why a candidate was hired or rejected, in a manager's words.

import { scoresApart } from "./format.js";

const TERMS = {
  threshold: "bar",
  "an incumbent": "a colleague",
  incumbent: "colleague",
  "a vacancy": "an opening",
  vacancy: "opening",
  vacancies: "openings",
};
const ANY_TERM = new RegExp(`\\b(${Object.keys(TERMS).join("|")})\\b`, "gi");

/** One of the API's explanations. Only nouns are swapped, so the API is free to reword it. */
export function inOurTerms(explanation) {
  const text = explanation.replace(ANY_TERM, (term) => TERMS[term.toLowerCase()]);
  return text.replace(/(^|\. )\w/g, (start) => start.toUpperCase());
}

/**
 * The explanation on the record, without the verdict that is shown beside it.
 * @param {Decision} decision
 */
export const fullReason = (decision) => inOurTerms(decision.explanation.replace(/^\w+: /, ""));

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
