// Adding one rating, or replacing one while the candidate still waits.

import { confirm } from "../lib/confirm.js";
import { h, paragraph } from "../lib/dom.js";
import { count, person, score } from "../lib/format.js";
import { field, row, select } from "../lib/forms.js";
import { asStored, lookalikes } from "../lib/names.js";
import { decisionWords, effect, gist, verdict } from "./effects.js";
import { interviewerList, ratingField, ratingText } from "./ratings.js";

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
        ratingField("Rating", wordsOf(view)),
      ),
      interviewerList(view),
    ],
    request: (values) => ({ candidate_id: id, ...values }),
  });
}

/** @param {View} view */
export function replaceRating(view, id) {
  const options = view
    .ratingsOf(id)
    .map((card) => [card.interviewer ?? "", `${card.interviewer}: ${ratingText(card)}`]);
  return sendScorecard(view, {
    title: ["Correct a rating of ", person(id)],
    label: "Correct",
    fields: row(
      field("Whose rating", "interviewer", { control: select(options) }),
      ratingField("The right rating", wordsOf(view)),
    ),
    request: (values) => ({ candidate_id: id, ...values }),
  });
}

/** @param {View} view */
const wordsOf = (view) => Object.keys(view.session.panel?.ratings ?? {});

/** @type {(view: View, step: Omit<Confirmation, "words">) => Promise<void>} */
async function sendScorecard(view, step) {
  /** @type {PanelStatus | undefined} */
  const reply = await confirm({
    ...step,
    view,
    path: `${view.path}/scorecards`,
    gist: ({ decision }) => decision && gist(decision),
    words: (status, card) => [
      cardWords(view, status, card),
      lookalikes([status.candidate_id], view.knownIds()),
      lookalikes([card.interviewer], view.interviewers(), "another interviewer"),
    ],
  });
  if (!reply) return;
  const isNew = reply.decision && !view.candidate(reply.candidate_id);
  const saved = reply.status === "waiting" && "Saved. ";
  await view.changed(
    reply.decision && isNew ? verdict(reply.decision) : [saved, standingWords(view, reply)],
  );
}

/** @type {(view: View, status: PanelStatus, card: any) => unknown} */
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
  const change = view.holdsRating({ candidate_id: id, interviewer, rating: card.rating })
    ? ["This changes nothing: ", whose, ` is ${card.rating} already.`]
    : old
      ? ["This replaces ", whose, ` of ${ratingText(old)} with ${card.rating}.`]
      : ["This adds ", whose, ` of ${card.rating}.`];
  return [
    effect(change),
    decision ? decisionWords(view, decision, id) : paragraph(standingWords(view, status)),
  ];
}

/** @type {(view: View, status: PanelStatus) => unknown} */
function standingWords(view, { candidate_id: id, status, ratings, needed, ready, score: result }) {
  if (status === "decided") return [person(id), " has been answered already, and that stands."];
  if (status === "dropped_out") return [person(id), " has dropped out, and gets no answer."];
  if (ready) return [person(id), ` is ready for an answer, with a score of ${score(result)}.`];
  const isClose = ratings >= (view.session.panel?.min_size ?? Infinity);
  return [
    person(id),
    isClose && " is still close to the bar, and",
    ` needs ${count(needed - ratings, "more rating")}.`,
  ];
}
