// The API's sentences use its field names and the paper's terms. A manager reads these words.

/** @type {[RegExp, string][]} */
const WORDS = [
  [/^max must be greater than min/, "The highest score must be above the lowest"],
  [/greater than low\b/, "above the lowest score"],
  [/A number is required;.*/, "Enter a number."],
  [/^This field is required.*/, "Fill this in."],
  [/ Check the unit, or give the session a wider scale.*/, ""],
  [/cannot occur: this session's scores run/, "is not on the scale, which runs"],
  [/^By a deadline a vacancy.*/, "With a date, set a minimum bar too."],
  [/^Below 1 a vacancy.*/, "Below 100%, set a minimum bar too."],
  [/^It must lie ahead.*/, "Choose today or a later day."],
  [/^A rank session cannot take this option/, "This needs scores, and not only their order"],
  [/^n is the new total/, "This is the new total"],
  [/ Move it first, with .*/, " Move it first, under “The plan”."],
  [/raise b with "settings_changed"/, "add an opening under “The plan”"],
  [/, and that is final\. Another person needs another id/, ". Another person needs another name"],
  [/is mended by the event "score_corrected"/, "is mended under “Actions”, in their row"],
  [/ with "score_corrected"/g, " under “Actions”"],
  [/[Ss]end (it )?the event "closed"/g, "close it"],
  [/aise n with the event "candidates_changed"/, "aise the number expected, under “The plan”"],
  [/with the event "settings_changed"/, "under “The plan”"],
  [/Shorten the batch/, "Remove somebody"],
  [/Add "forget": true/, "Tick “Forget the scores of earlier rounds”"],
  [/With "replace": false and "forget": true/, "If you replace nobody and forget earlier scores"],
  [/Set replace to false/, "Choose to replace nobody"],
  [/Post a scorecard, or send a score/, "Add a scorecard first"],
  [/Go on with \/v1\/\S+, or choose/, "Choose"],
  [/^Another chain of rounds has it/, "Another session has this id"],
  [/^Candidate \d+ has this id too/, "This name is listed twice"],
  [/\bmin_score\b/g, "a minimum bar"],
  [/\bn·b\b/g, "candidates times positions"],
  [/\bn (?=is|can)/g, "the number of candidates "],
  [/\bthe limit set for any hire/, "your minimum bar"],
  [/^(The next candidate .* to come)\./, "$1 after them."],
  [/\bthis batch of/, "this group of"],
  [/\bthreshold/g, "bar"],
  [/\ban incumbent\b/g, "a colleague"],
  [/\bincumbent/g, "colleague"],
  [/\ba vacancy\b/g, "an opening"],
  [/\bvacancy\b/g, "opening"],
  [/\bvacancies\b/g, "openings"],
];
const QUOTED = /((?<!\w)'[^']*'(?!\w))/; // what the user typed, which stays as it is

export function inPlainWords(text) {
  const plain = text
    .split(QUOTED)
    .map((part, i) =>
      i % 2 ? part : WORDS.reduce((result, [term, words]) => result.replace(term, words), part),
    )
    .join("");
  return plain.charAt(0).toUpperCase() + plain.slice(1);
}

/** A decision's explanation, without the verdict that is shown beside it. */
export const reasonFor = (decision) => inPlainWords(decision.explanation.replace(/^\w+: /, ""));
