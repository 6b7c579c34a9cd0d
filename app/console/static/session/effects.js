// What a dry run found, in words that name the people.

import { h, hint, paragraph, warning } from "../lib/dom.js";
import { count, outcome, outcomeOf, people, person, score, threshold } from "../lib/format.js";
import { reasonFor } from "../lib/wording.js";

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
export const unmeasured = (session, decisions) =>
  decisions.some((each) => each.reason === "must_fill") &&
  warning("Too few candidates are left, so this hires whatever the score. ", wayOut(session));

/** @param {Decision} decision */
export const verdict = (decision) => [
  outcome(outcomeOf(decision)),
  " ",
  person(decision.candidate_id),
  decision.replaces && [", who replaces ", person(decision.replaces.id)],
  h("br"),
  reasonFor(decision),
];

const folded = (id) => id.normalize("NFKC").toLowerCase().replace(/\s/g, "");
const asStored = (id) => id.normalize("NFC").trim();

/** Warnings for names that the API takes for new people, but that look like earlier ones. */
export function lookalikes(typed, known, what = "somebody else") {
  const exact = new Set(known);
  const earlier = new Map(known.map((id) => [folded(id), id]));
  return typed.map(asStored).map((id) => {
    const twin = earlier.get(folded(id));
    if (twin === undefined && id) earlier.set(folded(id), id);
    if (twin === undefined || exact.has(id)) return null;
    return warning(
      ["There is already ", person(twin), ", which differs from ", person(id)],
      ` only in capitals or spaces. Go on only if this is ${what}.`,
    );
  });
}

/** @param {View} view */
export const knownIds = ({ session, candidates, waiting }) => [
  ...session.preselection.map(({ id }) => id),
  ...[...candidates, ...waiting].map((each) => each.candidate_id),
];

/** @type {(before: Session, after: Session) => unknown} What else an event changes. */
export function consequences(before, after) {
  const ids = (list) => list.map(({ id }) => id);
  const back = ids(after.team).filter((id) => ids(before.replaced).includes(id));
  const { vacancies } = after.state;
  const [old, next] = [before, after].map((each) => threshold(each.next?.threshold));
  const sentences = [
    back.length > 0 && [people(back), " is back in the team. "],
    vacancies !== before.state.vacancies &&
      (vacancies ? `That leaves ${count(vacancies, "opening")}. ` : "No opening is left. "),
    !before.next && after.next && "The round takes candidates again. ",
    before.next && after.status === "finished" && "No more candidates are expected. ",
    after.next?.must_fill && "The next candidate must be hired, whatever their score. ",
    after.next?.threshold != null &&
      old !== next &&
      (before.next?.threshold == null
        ? `The bar is ${next}.`
        : `The bar moves from ${old} to ${next}.`),
  ].filter(Boolean);
  return sentences.length > 0 && paragraph(sentences);
}
