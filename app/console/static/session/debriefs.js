// Answering those who wait for the panel: one of them, or all who are ready.

import { write } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { hint, warning } from "../lib/dom.js";
import { count, people, person } from "../lib/format.js";
import { isErased } from "../lib/names.js";
import { decisionWords, effect, gist, groupVerdict, groupWords, verdict } from "./effects.js";
import { paceWarning } from "./pace.js";

/** @param {Session} session */
export const takesDebriefs = ({ panel, distribution }) =>
  Boolean(panel) && distribution.type !== "rank";

/**
 * Those who could be answered today, though their ratings are not complete.
 * @param {View} view
 */
export const partlyRated = (view) =>
  view.waiting
    .filter((each) => !each.ready && each.ratings && !isErased(each.candidate_id))
    .map((each) => each.candidate_id);

/** @param {View} view */
export async function answerOne(view, id) {
  const compared = takesDebriefs(view.session);
  const decisionIn = (reply) => (compared ? reply.decisions[0] : reply);
  function words(reply) {
    const { ready, ratings } = view.standing(id) ?? {};
    return [
      decisionWords(view, decisionIn(reply), id),
      ready === false &&
        warning(
          `The ratings are not complete. This goes by the ${count(ratings, "rating")} so far.`,
        ),
      compared && notCompared(view, [decisionIn(reply)]),
      beforeAnswering(view),
    ];
  }
  const reply = await confirm({
    view,
    title: ["Answer ", person(id), "?"],
    label: "Answer",
    path: `${view.path}/${compared ? "debriefs" : "candidates"}`,
    request: () =>
      compared ? { candidate_ids: [id] } : { candidate_id: id, from_scorecards: true },
    gist: (reply) => gist(decisionIn(reply)),
    words,
  });
  if (reply) await view.changed(verdict(decisionIn(reply)));
}

/** @param {View} view */
export async function answerAll(view) {
  const reply = await confirm({
    view,
    title: "Answer all who are ready?",
    label: "Answer all",
    path: `${view.path}/debriefs`,
    request: () => ({}),
    gist: ({ decisions }) => decisions.map(gist),
    words: ({ decisions }) =>
      decisions.length
        ? [groupWords(view, decisions), notCompared(view, decisions), beforeAnswering(view)]
        : effect("This changes nothing: nobody is ready."),
  });
  if (reply) await view.changed(groupVerdict(reply.decisions));
}

/** @param {View} view */
const beforeAnswering = (view) => [
  paceWarning(view, "To change that first, cancel and choose “Say how many more”."),
  hint("An answer stands, unless somebody overrides it under “Actions” and says why."),
];

/**
 * A hire may take the position that somebody who still needs a rating would have won.
 * @type {(view: View, decisions: Decision[]) => unknown}
 */
function notCompared(view, decisions) {
  const answered = decisions.map((each) => each.candidate_id);
  const others = partlyRated(view).filter((id) => !answered.includes(id));
  return (
    others.length > 0 &&
    decisions.some((each) => each.decision === "hire") &&
    warning("No position is kept for those who still need ratings: ", people(others), ".")
  );
}

/**
 * What a debrief would answer now, of those named or else of all who are ready.
 * @type {(view: View, ids?: string[]) => Promise<Decision[]>}
 */
export async function foresee(view, ids) {
  const reply = await write(`${view.path}/debriefs`, { candidate_ids: ids }, { dryRun: true });
  return reply.decisions;
}
