// What a manager is told when the API refuses: the API's own reason, in the console's terms.

import { inOurTerms, QUOTED } from "./wording.js";

/** These codes have one cause each, which the API tells in a programmer's words. */
const BY_CODE = {
  "reference-taken": "Another round has this job id. Choose another, or go on there.",
  "forbidden-origin": "Open the console at Hirebar’s own address, and try again.",
  unauthorized: "Your key is no longer accepted. Load the page again to enter another.",
  "not-found": "This does not exist, has been removed, or is not among your key’s jobs.",
  stale: "The round has changed meanwhile. Please check again.",
  "idempotency-key-reused":
    "An earlier try went through after all. Look at the list of rounds before you go on.",
  unavailable: "Hirebar is busy or down. Try again: nothing is ever decided twice.",
  "internal-error": "Something went wrong in Hirebar. Try again, or tell whoever runs it.",
};

/** What cannot go with ranks, by its field. The form at hand may not have that field. */
const NEEDS_SCORES = {
  deadline: "the last day",
  min_score: "the minimum bar",
  replacement_margin: "the margin to replace someone",
  acceptance_rate: "the share of offers accepted",
  "panel/min_size": "the panel’s “only when it is close”",
  "panel/debrief": "the panel’s debrief",
};

const PLAN = "under “The plan”";
const FORGET = "“Forget the scores of earlier rounds”";

/**
 * Phrases that name a field or an event, and ours for them. Each is found by its own words, and
 * not by the field that is blamed, so that it can never stand for another cause.
 * @type {[RegExp, string][]}
 */
const PHRASES = [
  [/^By a deadline a vacancy.*/, "With a date, set a minimum bar too."],
  [/^Below 1 a vacancy.*/, "Below 100%, set a minimum bar too."],
  [/^It must lie ahead.*/, "Choose today or a later day."],
  [/^It stands in paths, so use/, "Use"],
  [/^max must be greater than min/, "The highest score must be above the lowest"],
  [/^Must be greater than low,/, "Must be above the number in “From”,"],
  [/^It would turn the min_score.*/, "Set the minimum bar again: it would limit the other side."],
  [/^This needs an API key with.*/, "Your key does not allow this. Ask an admin for another."],
  [/Give the reference of/, "Enter the job id of"],
  [/^(With a deadline, )?n·b .*: with (.*), n can be/, "With $2, the candidates can be"],
  [/\bn is limited to/, "the candidates are limited to"],
  [/^n is the new total/, "This is the new total"],
  [
    /\S+ cannot occur: this session's scores run (.*?)\. Check the unit.*?\./g,
    "This is not on the scale, which runs $1.",
  ],
  [/Send a number: the panel has no words/g, `Enter a number, or list the panel’s words ${PLAN}`],
  [/Send (a number or one of|the person's id)/g, "Enter $1"],
  [/([Rr])aise n\b( with (the event )?"\w+")?/g, `$1aise “Candidates expected” ${PLAN}`],
  [/([Rr])aise b with "\w+"/, `$1aise the openings ${PLAN}`],
  [/Send a new deadline and n .*?,|Move it first, with "\w+"/, `Move it ${PLAN}`],
  [
    /Give (a new )?one with "score_corrected" first/,
    "So they need a score that fits it: choose “Correct the score” under “Actions” first",
  ],
  [/by the event "score_corrected"/, "under “Actions”"],
  [/send "retracted"/, "take it back under “Actions”"],
  [/Add "forget": true/, `Tick ${FORGET}`],
  [/With "replace": false and "forget": true/, `If nobody can be replaced and you tick ${FORGET}`],
  [/Send it the event "closed"/, "Close it"],
  [/send it the event "closed"/, "close it"],
  [/^The next round, \S+, was started by.*/, "The next round has been started already."],
  [/, which needs interviewer_column/, ""],
];

/** A route, a field's name, or an event or a command in quotes. */
const TECHNICAL = /\/v1\/|[a-z]_[a-z]|["`]|\b[bn] (is|can|with|in)\b|preselection/;

/** One of the API's messages. A sentence that only a programmer could act on is left out. */
export function plainly(message) {
  const reworded = PHRASES.reduce((text, [phrase, ours]) => text.replace(phrase, ours), message);
  const sentences = inOurTerms(reworded).split(/(?<=\.) (?=[A-Z`])/);
  return sentences.filter((each) => !TECHNICAL.test(each.replace(QUOTED, ""))).join(" ");
}

/**
 * The words for one of a problem's errors, by default its first.
 * @param {import("./api.js").Problem} problem
 */
export function refusalWords(problem, error = problem.errors?.[0]) {
  const detail = error?.detail ?? problem.message;
  if (!problem.code) return detail; // the console's own
  const setting = NEEDS_SCORES[error?.pointer.replace("#/", "") ?? ""];
  if (setting && detail.startsWith("A rank session"))
    return `Remove ${setting} first: it needs scores, and not only their order.`;
  return BY_CODE[problem.code] ?? (plainly(detail) || "Hirebar cannot take this as it stands.");
}
