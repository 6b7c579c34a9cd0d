// A panel's ratings, and deciding on them.

import { all } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { h, line } from "../lib/dom.js";
import { by, person, score, time } from "../lib/format.js";
import { decimal, field, row, select } from "../lib/forms.js";
import { decisionWords, effect, gist, knownIds, lookalikes, verdict } from "./effects.js";

/** @param {Scorecard} card */
export const scorecardLine = (card) =>
  line(
    person(card.interviewer ?? "An interviewer"),
    [time(card.created_at), by(card.by), card.late && ", after the decision"],
    h("b", {}, card.word ?? score(card.rating)),
  );

/** @param {View} view */
export async function addScorecard(view, id = "") {
  const words = Object.keys(view.session.panel?.ratings ?? {});
  /** @type {Scorecard[]} */
  const earlier = await all(`${view.path}/scorecards`, id ? { candidate_id: id } : {});
  const names = view.waiting.map((each) => h("option", { value: each.candidate_id }));
  const choices = select([["", "Choose"], ...words.map((word) => [word, word])]);

  /** @type {(reply: PanelStatus, request: Values) => unknown} */
  function describe(reply, { interviewer }) {
    const { candidate_id: candidate, decision } = reply;
    const raters = earlier
      .filter((card) => card.candidate_id === candidate)
      .map((card) => card.interviewer);
    return [
      decision
        ? decisionWords(view, decision, candidate)
        : effect("This keeps the rating. ", waits(reply)),
      lookalikes([candidate], knownIds(view)),
      lookalikes([interviewer], raters, "another interviewer"),
    ];
  }

  /** @type {PanelStatus | undefined} */
  const reply = await confirm({
    view,
    title: "Add a scorecard",
    label: "Add",
    path: `${view.path}/scorecards`,
    fields: [
      field("Candidate", "candidate_id", { value: id, list: "waiting" }),
      h("datalist", { id: "waiting" }, names),
      row(
        field("Interviewer", "interviewer", { help: "A new rating replaces their last." }),
        words.length
          ? field("Rating", "rating", { control: choices })
          : decimal("Rating", "rating"),
      ),
    ],
    request: (values) => values,
    gist: ({ decision }) => decision && gist(decision),
    words: describe,
  });
  if (reply) await view.changed(reply.decision ? verdict(reply.decision) : waits(reply));
}

/** @param {PanelStatus} reply */
const waits = ({ candidate_id: id, ratings, needed }) => [
  person(id),
  ` waits, with ${ratings} of ${needed} ratings.`,
];

/** @param {View} view */
export async function decideNow(view, id) {
  const decision = await confirm({
    view,
    gist,
    title: "Decide without the whole panel?",
    label: "Decide",
    path: `${view.path}/candidates`,
    request: () => ({ candidate_id: id, from_scorecards: true }),
    words: (reply) => decisionWords(view, reply, id),
  });
  if (decision) await view.changed(verdict(decision));
}
