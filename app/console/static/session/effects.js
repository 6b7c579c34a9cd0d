// What a dry run found, in words that name the people.

import { h, hint, line, lines, paragraph, warning } from "../lib/dom.js";
import {
  count,
  outcome,
  outcomeOf,
  people,
  person,
  score,
  scoresApart,
  statusOf,
} from "../lib/format.js";
import { asStored } from "../lib/names.js";
import { reasonFor } from "../lib/wording.js";
import { ratingsText } from "./ratings.js";

export const effect = (...words) => h("p", { class: "effect" }, words);

/** @param {Decision} decision */
export const gist = ({ decision, replaces }) => [decision, replaces?.id];

/**
 * @param {View} view
 * @param {Decision} decision
 * @param {string} typed The name. Without one, the dry run's id is not the one that will be given.
 */
export function decisionWords(view, decision, typed) {
  const who = typed.trim() ? person(decision.candidate_id) : `candidate ${decision.sequence}`;
  const earlier = view.candidate(decision.candidate_id);
  if (earlier)
    return [
      effect("This changes nothing: ", who, " has been decided already."),
      paragraph(outcome(outcomeOf(earlier))),
    ];
  const { replaces } = decision;
  const replacing = replaces && [
    " and replaces ",
    person(replaces.id),
    replaces.score !== null && ` (score ${score(replaces.score)})`,
  ];
  const verb = decision.decision === "hire" ? "hires" : "rejects";
  return [
    effect(`This ${verb} `, who, replacing, "."),
    hint(reasonFor(decision)),
    unmeasured(view.session, [decision]),
  ];
}

/** @param {Session} session How to be spared a hire who faces no bar. */
export function wayOut({ distribution }) {
  const minimum = distribution.type === "rank" ? "" : "set a minimum bar or ";
  return `To keep the choice, first ${minimum}expect more candidates, under “The plan”.`;
}

/** @type {(session: Session, decisions: Decision[]) => unknown} */
const unmeasured = (session, decisions) =>
  decisions.some((each) => each.reason === "must_fill") &&
  warning("Too few candidates are left, so this hires whatever the score. ", wayOut(session));

/**
 * Somebody else may have overridden it since, so a notice goes by where the candidate stands now.
 * @type {(view: View, decision: Decision) => Decision & Partial<Candidate>}
 */
const asItStands = (view, decision) => view.candidates[decision.sequence - 1] ?? decision;

/** @type {(view: View, decision: Decision) => unknown} */
export const verdict = (view, decision) => [
  outcome(outcomeOf(asItStands(view, decision))),
  " ",
  person(decision.candidate_id),
  decision.replaces && [", who replaces ", person(decision.replaces.id)],
  h("br"),
  reasonFor(decision),
];

/**
 * A warning for a score that is entered for somebody who waits for the panel.
 * @type {(view: View, typed: string) => unknown}
 */
export function ratingsIgnored(view, typed) {
  const id = asStored(typed);
  return (
    view.standing(id) &&
    warning(
      [person(id), " is waiting for the panel. This score ignores their ratings: "],
      `${ratingsText(view.ratingsOf(id))}. To use the ratings, cancel and answer them from the waiting list.`,
    )
  );
}

/** @param {(Decision & Partial<Candidate>)[]} decisions */
function sorted(decisions) {
  const ids = (wanted) =>
    decisions.filter((each) => statusOf(each) === wanted).map((each) => each.candidate_id);
  const replaced = decisions.flatMap((each) => each.replaces?.id ?? []);
  return { hired: ids("hired"), rejected: ids("rejected"), replaced };
}

/**
 * For several who are decided together.
 * @type {(view: View, decisions: Decision[]) => unknown}
 */
export function groupWords(view, decisions) {
  const fresh = decisions.filter((each) => each.sequence > view.candidates.length);
  if (!fresh.length) return effect("This changes nothing: there is nobody new to answer.");
  const { hired, replaced, rejected } = sorted(fresh);
  const entry = (decision) => {
    const earlier = view.candidates[decision.sequence - 1];
    const note = earlier ? "Decided before, which stands" : reasonWithScore(decision);
    return line(person(decision.candidate_id), note, outcome(outcomeOf(earlier ?? decision)));
  };
  const shown = scoresApart(fresh.map((each) => each.score));
  const reasonWithScore = (decision) =>
    decision.threshold === null
      ? `Score ${shown(decision.score)}. ${reasonFor(decision)}`
      : reasonFor(decision);
  return [
    effect(
      ["This hires ", hired.length ? people(hired, Infinity) : "nobody"],
      replaced.length > 0 && [" and replaces ", people(replaced, Infinity)],
      ".",
      rejected.length > 0 && [" It rejects ", people(rejected), "."],
    ),
    unmeasured(view.session, fresh),
    h("div", {}, lines("The candidates", decisions.map(entry))),
    fresh.length > 1 &&
      hint("They are compared with each other, so their bars differ from a single candidate’s."),
  ];
}

/** @type {(view: View, decisions: Decision[]) => unknown} */
export function groupVerdict(view, decisions) {
  if (!decisions.length) return "Nobody was answered.";
  const { hired, replaced, rejected } = sorted(decisions.map((each) => asItStands(view, each)));
  return [
    hired.length ? ["Hired ", people(hired)] : "Hired nobody",
    replaced.length > 0 && [", replaced ", people(replaced), ","],
    [" and rejected ", rejected.length ? people(rejected) : "nobody", "."],
  ];
}

/** @type {(before: Session, after: Session) => unknown} What else an event changes. */
export function consequences(before, after) {
  const ids = (list) => list.map(({ id }) => id);
  const back = ids(after.team).filter((id) => ids(before.replaced).includes(id));
  const { vacancies } = after.state;
  const [old, next] = [before, after].map((each) => score(each.next?.threshold));
  const sentences = [
    back.length > 0 && [people(back), " is back in the team. "],
    vacancies !== before.state.vacancies &&
      (vacancies ? `That leaves ${count(vacancies, "opening")}. ` : "No opening is left. "),
    after.ready !== before.ready &&
      after.waiting === before.waiting &&
      `Candidates ready for an answer: ${before.ready} → ${after.ready}. `,
    !before.next && after.next && "The round takes candidates again. ",
    before.next && after.status === "finished" && "No more candidates are expected. ",
    after.next?.must_fill && "The next candidate must be hired, whatever their score. ",
    after.next?.threshold != null &&
      old !== next &&
      (before.next?.threshold == null
        ? `The next candidate’s bar is ${next}.`
        : `The next candidate’s bar moves from ${old} to ${next}.`),
  ].filter(Boolean);
  return sentences.length > 0 && paragraph(sentences);
}
