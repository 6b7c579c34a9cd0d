// What a person can record or decide between candidates. Each is one event of the API.

import { confirm } from "../lib/confirm.js";
import { button, hint, paragraph, warning } from "../lib/dom.js";
import { count, people, person, scoresApart } from "../lib/format.js";
import { field, select, whole, wholeNumber } from "../lib/forms.js";
import { consequences, effect } from "./effects.js";
import { eventWords } from "./history.js";
import { takesRanks } from "./knowledge.js";

/** @type {Record<string, (event: any, before: Session, after: Session) => unknown>} */
const WORDS = {
  offer_declined: (event) =>
    effect("This records that ", person(event.candidate_id), " declined the offer."),
  resigned: (event) => effect("This records that ", person(event.id), " resigned."),
  dropped_out: (event) => [
    effect("This records that ", person(event.candidate_id), " dropped out."),
    paragraph("They get no answer, and do not count among the candidates."),
  ],
  retracted({ candidate_id, id = candidate_id }, before, after) {
    const leaver = newlyReplaced(before, after);
    const inPost = after.team.some((each) => each.id === id);
    if (inPost && candidate_id) return effect(person(id), " counts as hired again", leaver, ".");
    if (inPost) return effect(person(id), " is in the team again", leaver, ".");
    const waits = after.waiting > before.waiting;
    return effect(person(id), waits ? " waits for the panel again." : " counts as replaced again.");
  },
  reinstated: (event) => effect("This gives ", person(event.id), " the empty position."),
  candidates_changed: (_, before, after) =>
    after.deadline
      ? stillToCome(before, after)
      : effect(`This plans for ${count(after.n, "candidate")} in all.`),
  closed: (_, before) => [
    effect("This closes the round for good."),
    paragraph(
      "Nothing more can be recorded in it, not even a declined offer, so wait for open offers first. ",
      before.state.vacancies > 0 && `It leaves ${count(before.state.vacancies, "position")} empty.`,
    ),
    before.waiting > 0 &&
      warning(
        `${count(before.waiting, "candidate is", "candidates are")} still waiting for an answer, and cannot get one in a closed round.`,
      ),
  ],
  overridden({ candidate_id: id, decision }, before, after) {
    if (decision === "reject" && after.waiting < before.waiting)
      return effect("This turns down ", person(id), ", whatever their ratings.");
    if (decision === "reject") return effect("This withdraws the offer to ", person(id), ".");
    return effect("This hires ", person(id), newlyReplaced(before, after), ".");
  },
};

/** @type {(before: Session, after: Session) => unknown} */
function newlyReplaced(before, after) {
  const ids = after.replaced
    .map(({ id }) => id)
    .filter((id) => before.team.some((member) => member.id === id));
  return ids.length > 0 && [" and replaces ", people(ids)];
}

/**
 * `followUp` adds to the notice that tells what was recorded.
 * @param {View} view
 * @param {Omit<Confirmation, "path" | "words"> & {words?: typeof WORDS[string], followUp?: () => unknown}} step
 */
export async function record(view, { words, followUp, ...step }) {
  /** @type {(after: Session, event: any) => unknown} */
  function describe(after, event) {
    const before = view.session;
    if (after.version === before.version) return hint("As it stands, this changes nothing.");
    return [(words ?? WORDS[event.type])(event, before, after), consequences(before, after)];
  }
  const path = `${view.path}/events`;
  const after = await confirm({ view, path, note: "required", words: describe, ...step });
  if (!after) return;
  if (after.version === view.session.version) return view.changed("Nothing was changed.");
  const own = view.events.length; // it was recorded right after those that the page had
  await view.changed(() => [eventWords(view.session, view.events[own]), ". ", followUp?.()]);
}

/** A report of what somebody did. Nobody has to answer for it, so it needs no note. */
const report = (view, title, event, followUp) =>
  record(view, { title, label: "Record", note: "optional", request: () => event, followUp });

export const decline = (view, id) =>
  report(view, "Record a declined offer", { type: "offer_declined", candidate_id: id }, () =>
    refill(view),
  );

export const resign = (view, id) => report(view, "Record a resignation", { type: "resigned", id });

export const dropOut = (view, id) =>
  report(view, "Record a drop-out", { type: "dropped_out", candidate_id: id });

/** @param {View} view */
export function retract(view, id) {
  const subject = view.candidate(id) || view.standing(id) ? "candidate_id" : "id";
  return record(view, {
    title: "Take back what was recorded by mistake",
    label: "Take back",
    request: () => ({ type: "retracted", [subject]: id }),
  });
}

/** @param {View} view */
export function override(view, id, decision) {
  const hires = decision === "hire";
  const [title, label] = view.standing(id)
    ? ["Decide for the panel", hires ? "Hire" : "Turn down"]
    : [hires ? "Hire after all" : "Withdraw the offer", hires ? "Hire" : "Withdraw"];
  return record(view, {
    title,
    label,
    request: () => ({ type: "overridden", candidate_id: id, decision }),
    followUp: () => view.candidate(id)?.status === "withdrawn" && refill(view),
  });
}

export const reinstate = (view, id) =>
  record(view, {
    title: "Reinstate a colleague",
    label: "Reinstate",
    request: () => ({ type: "reinstated", id }),
  });

export const close = (view) =>
  record(view, {
    title: "Close the round",
    label: "Close for good",
    danger: true,
    note: "optional",
    request: () => ({ type: "closed" }),
  });

/** @type {(view: View) => unknown} Those who wait come before those who were rejected. */
const refill = (view) =>
  view.session.waiting ? "Look first at those who still wait." : callBackButton(view, "small");

/** @param {View} view */
export const callBackButton = (view, size) =>
  view.mayFill() &&
  view.rejected().length > 0 &&
  button("Call back a candidate", () => callBack(view), { class: size });

/** @param {View} view */
function callBack(view) {
  const sign = view.session.objective === "minimize" ? 1 : -1;
  const scored = !takesRanks(view.session); // ranks on arrival do not compare
  const rejected = view.rejected();
  const offered = scored ? rejected.sort((a, b) => sign * (a.mark - b.mark)) : rejected.reverse();
  const best = offered.slice(0, 30);
  const shown = scoresApart(best.map((each) => each.mark));
  const minimum = view.session.min_score;
  const options = best.map(({ candidate_id: id, mark }) => {
    const misses = minimum !== null && sign * (mark - minimum) >= 0;
    const facts = `score ${shown(mark)}${misses ? ", misses your minimum bar" : ""}`;
    return [id, scored ? `${id} (${facts})` : id];
  });
  return record(view, {
    title: "Call back a candidate",
    label: "Hire",
    fields: field("Who", "candidate_id", {
      control: select(options),
      help: `Those who were rejected, the ${scored ? "best" : "latest"} first. Ask them before you record it.`,
    }),
    request: ({ candidate_id }) => ({ type: "overridden", candidate_id, decision: "hire" }),
  });
}

/** @param {View} view */
export const changeTotal = (view) =>
  record(view, {
    title: "Change the number of candidates",
    label: "Change",
    note: "optional",
    fields: whole("Candidates in all", "n", {
      value: view.session.n,
      help: `Include those who have come already: ${view.session.state.interviewed + view.session.waiting} so far.`,
    }),
    request: ({ n }) => ({ type: "candidates_changed", n }),
  });

/** @param {View} view */
export const expectMore = (view) =>
  record(view, {
    title: "Say how many more will come",
    label: "Change",
    note: "optional",
    fields: moreField(),
    request: (values) => ({ type: "candidates_changed", n: readTotal(values, view.session) }),
  });

/** It starts empty, since a number that was merely left standing would set the bar. */
export const moreField = () =>
  whole("How many more candidates do you expect?", "n", {
    help: "Only new ones, from now until the end. A guess will do.",
  });

/**
 * With a deadline, all that `n` has left is taken as new arrivals, so it leaves out those who wait.
 * @type {(values: Values, session: Session, hasDeadline?: boolean) => number}
 */
export function readTotal({ n: more }, { state, waiting }, hasDeadline = true) {
  return state.interviewed + (hasDeadline ? 0 : waiting) + wholeNumber(more, "n");
}

/** @type {(before: Session, after: Session) => unknown} */
export const stillToCome = (before, after) =>
  effect(`Candidates still to come: ${before.state.remaining} → ${after.state.remaining}.`);
