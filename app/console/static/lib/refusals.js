// What a manager is told when the API refuses. The API's own sentences name routes and fields,
// so the words are chosen here, by the refusal's code and the field that it points to.

import { count, exact, scoreRange } from "./format.js";

/**
 * @typedef {object} Circumstances
 * @property {Session} [session] The one that the request was for.
 * @property {any} [request]
 * @typedef {string | ((circumstances: Circumstances) => string)} Words
 */

const TOO_MANY = "A round this large is beyond Hirebar. Expect fewer candidates or fewer openings.";
const OFF_THE_SCALE =
  "Some scores lie outside the scale. Check that the scale, the team and any past scores use one unit. A new scale in a later round needs “Forget the scores of earlier rounds”, with nobody to be replaced.";
const JOB_ID = "Use only the letters A to Z, digits and . _ ~ - with no spaces";

/**
 * By code, and then by field. A field is a pointer without its row numbers, and "" is any other.
 * What is missing here is already plain, such as "'high' is not a number".
 * @type {Record<string, Record<string, Words>>}
 */
const WORDS = {
  "invalid-request": {
    b: "Enter a whole number, such as 2.",
    n: "Enter a whole number, and at least one candidate for each opening.",
    scale: "The highest score must be above the lowest.",
    objective: "Set the minimum bar again, since it would now limit the other side.",
    deadline: ({ request, session }) =>
      hasMinimum(request, session)
        ? "Choose today or a later day."
        : "With a date, set a minimum bar too.",
    expires_at: "Choose today or a later day.",
    acceptance_rate: "Below 100%, set a minimum bar too.",
    reference: `${JOB_ID}.`,
    jobs: `${JOB_ID}, and * only at the end.`,
    replace:
      "Colleagues can be replaced only if each has a score, or has been ranked from the start. Give the missing scores under “Actions”, or choose to replace nobody.",
    distribution:
      "This does not fit the round. Check that it uses the scale’s unit, and that every colleague who can be replaced has a score.",
    "distribution/high": "Enter a number above the one in “From”.",
    "distribution/std": "Enter a number above 0.",
    min_score: ({ request }) =>
      request?.distribution?.type === "rank"
        ? "Remove it first: it needs scores, and not only their order."
        : "Enter a number, such as 3 or 3.5.",
    replacement_margin: "Enter a number that is 0 or more. It cannot go with ranks.",
    panel: "A panel gives scores, so it cannot go with ranks.",
    "panel/size": "Enter a whole number, such as 3.",
    "panel/min_size": "Enter a whole number, up to the size of the panel. It cannot go with ranks.",
    "panel/debrief": "Turn the debrief off first: it needs scores, and not only their order.",
    "panel/ratings": "List each word once, with its number, such as: strong yes = 5",
    rating: ({ session }) => {
      const words = Object.keys(session?.panel?.ratings ?? {});
      return words.length
        ? `Enter a number, or one of: ${words.join(", ")}.`
        : "Enter a number, such as 4 or 3.5. To rate in words, list them under “Panel” in the plan.";
    },
    everywhere: "This needs a name of at least four characters.",
  },
  "score-out-of-range": {
    score: outsideTheScale,
    rating: outsideTheScale,
    "candidates/score": outsideTheScale,
    preselection: "This score lies outside the scale.",
    min_score: "A hire must beat it, and on this scale nobody could.",
    "panel/ratings": "The number of one of these words lies outside the scale.",
    "": OFF_THE_SCALE,
  },
  "limit-exceeded": {
    n: TOO_MANY,
    b: TOO_MANY,
    deadline: "Choose an earlier day, or expect fewer candidates.",
    candidate_ids: "Up to 1,000 can be answered together. Answer some one by one first.",
    candidate_id: "The name is too long, or 10,000 candidates are waiting already.",
  },
  "invalid-state": {
    n: ({ session }) =>
      session?.deadline && !session.next
        ? "The last day has passed. Move it first, under “The plan”."
        : `This is the new total, and ${count(session?.state.interviewed, "candidate")} came already.`,
    b: "More people than that are in post. Record who leaves, or withdraw an offer, first.",
    name: "Another key has this name. Revoke that one, or choose another name.",
    id: notPossibleNow,
    candidate_id: notPossibleNow,
    candidate_ids: notPossibleNow,
    "candidates/candidate_id": notPossibleNow,
    "": ({ session }) =>
      session?.status === "closed"
        ? "This round has had its next round already. Go on there, or start a new round."
        : "The round is no longer in a state that allows this. Cancel, and look at it again.",
  },
  "session-ended": { "": noRoom },
  "candidate-conflict": {
    "": "This name belongs to a colleague, or to a candidate who was decided with another score. Another person needs another name. To mend a score, use “Actions” in their row.",
  },
  "reference-taken": { "": "Another round has this job id. Choose another, or go on there." },
  forbidden: {
    reference: "Your key is only for some jobs. Enter the id of one of them.",
    "": "Your key does not allow this. An admin can give you one that does.",
  },
  "forbidden-origin": { "": "Open the console at Hirebar’s own address, and try again." },
  unauthorized: { "": "Your key is no longer accepted. Load the page again to enter another." },
  "not-found": { "": "This does not exist, has been removed, or is not among your key’s jobs." },
  stale: { "": "The round has changed meanwhile. Please check again." },
  "idempotency-key-reused": {
    "": "An earlier try went through after all. Look at the list of rounds before you go on.",
  },
  "too-large": { "": "This is too large. The limit is 4 MB." },
  unavailable: { "": "Hirebar is busy or down. Try again: nothing is ever decided twice." },
  "internal-error": { "": "Something went wrong in Hirebar. Try again, or tell whoever runs it." },
};

/**
 * The words for one of a problem's errors, by default its first.
 * @param {import("./api.js").Problem} problem
 */
export function refusalWords(problem, error = problem.errors?.[0]) {
  const byField = WORDS[problem.code ?? ""] ?? {};
  const steps = (error?.pointer ?? "").split("/").filter((step) => !/^(#|\d*)$/.test(step));
  // Below panel/ratings, the pointer goes on with the manager's own word.
  const words = byField[steps.slice(0, 2).join("/")] ?? byField[""];
  if (words === undefined) return error?.detail ?? problem.message;
  return typeof words === "function" ? words(problem.circumstances) : words;
}

function hasMinimum(request, session) {
  if (request?.unset?.includes("min_score")) return false;
  return (request?.min_score ?? session?.min_score ?? null) !== null;
}

/** @param {Circumstances} circumstances */
export function outsideTheScale({ session }) {
  const [low, high] = session ? scoreRange(session) : [];
  if (!Number.isFinite(high)) return "This lies outside the scores that can occur.";
  return `This is not on the scale, which runs from ${exact(low)} to ${exact(high)}.`;
}

/** @param {Circumstances} circumstances */
function notPossibleNow({ session, request }) {
  if (!request?.type)
    return "They have dropped out, or have no rating that counts. A drop-out can be taken back under “Actions”.";
  const returns = ["reinstated", "retracted"].includes(request.type) || request.decision === "hire";
  if (returns && session?.state.vacancies === 0)
    return "No position is free for them. Withdraw an offer, or add an opening under “The plan”, first.";
  return request.type === "retracted" && request.id
    ? "The plan has changed since they resigned, and they need a score that fits it. Choose “Correct the score” under “Actions” first."
    : "This no longer applies to them. Cancel, and see where they stand now.";
}

/** @param {Circumstances} circumstances */
function noRoom({ session }) {
  if (!session || session.status === "closed") return "The round is closed for good.";
  if (session.deadline)
    return "The last day has passed. Move it under “The plan”, or start the next round.";
  const room = count(session.state.remaining, "more candidate");
  return `The round has room for ${room}. Raise “Candidates expected” under “The plan” first.`;
}
