// Answering those who wait for the panel: one of them, those advised, or all who are ready.

import { confirm } from "../lib/confirm.js";
import { hint, warning } from "../lib/dom.js";
import { count, people, person } from "../lib/format.js";
import { may } from "../lib/role.js";
import { decisionWords, gist, groupVerdict, groupWords, verdict } from "./effects.js";

/** @param {Session} session */
export const takesDebriefs = ({ panel, distribution }) =>
  Boolean(panel) && distribution.type !== "rank";

/**
 * Where there are no debriefs, somebody who waits is answered on their ratings alone.
 * @type {(view: View, standing: CandidateStanding) => unknown}
 */
export const mayAnswer = ({ session }, { actions, ratings, erased }) =>
  takesDebriefs(session) ? actions?.includes("debrief") : may("decide") && ratings && !erased;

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
      !reply.isRepeat && beforeAnswering(view, [id], reply),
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
  if (!reply) return;
  const wasAnswered = view.candidate(id);
  await view.changed(() =>
    wasAnswered ? "Nothing was changed." : verdict(view, decisionIn(reply)),
  );
}

/** @type {(view: View, whom: {advised: boolean}) => Promise<void>} Or else all who are ready. */
export async function answerMany(view, { advised }) {
  const idsOf = (decisions) => decisions.map((each) => each.candidate_id);
  const reply = await confirm({
    view,
    title: advised ? "Answer those advised?" : "Answer all who are ready?",
    label: advised ? "Answer them" : "Answer all",
    path: `${view.path}/debriefs`,
    request: () => ({ advised }),
    gist: ({ decisions }) => [idsOf(decisions), decisions.map(gist)],
    words: (reply) => [
      groupWords(view, reply.decisions),
      reply.decisions.length > 0 && beforeAnswering(view, idsOf(reply.decisions), reply),
    ],
  });
  if (reply) await view.changed(() => groupVerdict(view, reply.decisions));
}

/** @type {(view: View, ids: string[], reply: {passed_over?: string[]}) => unknown} */
function beforeAnswering(view, ids, { passed_over: passedOver = [] }) {
  const pace = view.needs.find((each) => each.kind === "ahead_of_pace");
  const early = view.advice
    .filter((each) => ["hold", "rate"].includes(each.advice) && ids.includes(each.candidate_id))
    .map((each) => each.candidate_id);
  return [
    early.length > 0 && warning("The advice is not to answer ", people(early), " yet."),
    passedOver.length > 0 &&
      warning(
        "Better so far, but still in need of ratings: ",
        people(passedOver),
        ". No position is kept for them.",
      ),
    pace && warning(pace.explanation, " To change that, cancel and choose “Say how many more”."),
    hint("An answer stands, unless somebody overrides it under “Actions” and says why."),
  ];
}
