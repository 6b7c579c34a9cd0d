// Sending one rating of a candidate who has not been answered.

import { confirm } from "../lib/confirm.js";
import { h, paragraph } from "../lib/dom.js";
import { count, person, score } from "../lib/format.js";
import { field, row } from "../lib/forms.js";
import { asInterviewer, asStored, lookalikes } from "../lib/names.js";
import { decisionWords, effect, gist, verdict } from "./effects.js";
import { interviewerList, panelWordsOf, ratingField, ratingText } from "./ratings.js";

/** @param {View} view */
export function addRating(view, id = "") {
  const names = view.waiting.map((each) => h("option", { value: each.candidate_id }));
  return sendScorecard(view, {
    title: id ? ["Add a rating of ", person(id)] : "Add a rating",
    label: "Add",
    fields: [
      !id && field("Candidate", "candidate_id", { list: "waiting" }),
      h("datalist", { id: "waiting" }, names),
      row(
        field("Interviewer", "interviewer", { list: "interviewers" }),
        ratingField("Rating", panelWordsOf(view)),
      ),
      interviewerList(view),
    ],
    request: (values) => ({ candidate_id: id, ...values }),
  });
}

/** @type {(view: View, step: Omit<Confirmation, "words">) => Promise<void>} */
export async function sendScorecard(view, step) {
  /** @type {PanelStatus | undefined} */
  const reply = await confirm({
    ...step,
    view,
    path: `${view.path}/scorecards`,
    gist: ({ decision }) => decision && gist(decision),
    words: (status, card) => [
      cardWords(view, status, card),
      lookalikes([status.candidate_id], view.knownIds()),
      lookalikes(
        [asInterviewer(card.interviewer, view.interviewers())],
        view.interviewers(),
        "another interviewer",
      ),
    ],
  });
  if (!reply) return;
  const made = !view.candidate(reply.candidate_id) && reply.decision;
  const saved = reply.status === "waiting" && "Saved. ";
  await view.changed(() => (made ? verdict(view, made) : [saved, standingWords(reply)]));
}

/** @type {(view: View, status: PanelStatus & {isRepeat: boolean}, card: any) => unknown} */
function cardWords(view, status, card) {
  const { candidate_id: id, decision } = status;
  if (view.candidate(id))
    return [
      effect(person(id), " has been answered already, so this rating does not count."),
      paragraph("To mend a rating, choose “Correct a rating” under “Actions” in their row."),
    ];
  const interviewer = asStored(card.interviewer);
  const old = view.ratingBy(interviewer, id);
  const whose = [person(interviewer), "’s rating"];
  function change() {
    if (status.isRepeat) return ["This changes nothing: ", whose, " is as you want it already."];
    if (!old) return ["This adds ", whose, ` of ${card.rating ?? "none"}.`];
    if (card.abstain) return ["This removes ", whose, ` of ${ratingText(old)}.`];
    return ["This replaces ", whose, ` of ${ratingText(old)} with ${card.rating}.`];
  }
  return [
    effect(change()),
    decision ? decisionWords(view, decision, id) : paragraph(standingWords(status)),
  ];
}

/** @param {PanelStatus} status */
function standingWords({ candidate_id: id, status, ratings, needed, ready, score: result }) {
  if (status === "decided") return [person(id), " has been answered already, and that stands."];
  if (status === "dropped_out") return [person(id), " has dropped out, and gets no answer."];
  if (ready) return [person(id), ` is ready for an answer, with a score of ${score(result)}.`];
  return [person(id), ` needs ${count(needed - ratings, "more rating")}.`];
}
