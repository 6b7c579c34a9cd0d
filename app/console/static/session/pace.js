// With a deadline, the number still expected follows the clock, however many candidates come.

import { warning } from "../lib/dom.js";
import { count } from "../lib/format.js";

/**
 * Whether the guess at how many come by the deadline has been used up, and not been renewed.
 * @param {Session} session
 */
export const allCameEarly = ({ deadline, status, state, n }) =>
  Boolean(deadline) &&
  status === "open" &&
  (state.interviewed > n || (state.interviewed === n && state.remaining > 0));

/** @param {Happening[]} events */
export const lastGuess = (events) =>
  events.findLast(
    ({ type, after }) =>
      type === "candidates_changed" || (after && ("n" in after || "deadline" in after)),
  );

/**
 * How many of these candidates came after the guess. One comes with their first rating.
 * @type {(guess: Happening | undefined, candidates: any[], scorecardsOf: (id: string) => Scorecard[] | undefined) => number}
 */
export function arrivalsSince(guess, candidates, scorecardsOf) {
  const arrival = (each) => scorecardsOf(each.candidate_id)?.[0]?.created_at ?? each.decided_at;
  return candidates.filter(
    (each) => !guess || Date.parse(arrival(each)) > Date.parse(guess.created_at),
  ).length;
}

/** @type {(session: Session, guess: Happening | undefined, arrivals: number) => boolean} */
export function isAhead(session, guess, arrivals) {
  const foreseen = Math.max((guess?.state.remaining ?? session.n) - session.state.remaining, 0);
  // Arrivals at random stray from their mean by about its square root.
  return arrivals - foreseen >= Math.max(3, 2 * Math.sqrt(foreseen));
}

/** @param {View} view */
export function paceWarning(view, wayOut) {
  const { session } = view;
  if (!session.deadline || session.status !== "open") return null;
  const guess = lastGuess(view.events);
  const all = [...view.candidates, ...view.waiting];
  const arrivals = arrivalsSince(guess, all, (id) => view.scorecardsOf(id));
  return (
    (isAhead(session, guess, arrivals) || allCameEarly(session)) &&
    warning(
      `${count(all.length, "candidate has", "candidates have")} come, more than the plan foresaw by now. `,
      `The bar still counts on about ${session.state.remaining} more. If fewer will come, it is too strict. `,
      wayOut,
    )
  );
}
