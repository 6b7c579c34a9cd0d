// An interview day: final scores are decided together, and a panel's ratings become scorecards.

import { write } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { button, h, hint, line, lines, show, warning } from "../lib/dom.js";
import { count, people, person } from "../lib/format.js";
import { fault } from "../lib/forms.js";
import { asStored, lookalikes } from "../lib/names.js";
import { isSummary } from "../lib/paste.js";
import { may } from "../lib/role.js";
import { effect, gist, groupVerdict, groupWords, ratingsIgnored } from "./effects.js";
import { PeopleGrid } from "./people-grid.js";
import { change } from "./plan.js";
import { interviewerList, ratingText } from "./ratings.js";

const SCORES_HELP =
  "Candidates who were seen together are decided together, the best first. Type, or paste names and scores from a spreadsheet into the first box.";
const RATINGS_HELP =
  "A row for each candidate, and a column for each interviewer. Type, or paste your sheet with its headings into the first box. Leave a box empty where there is no rating.";

/** @param {View} view */
export async function enterDay(view) {
  const grid = new PeopleGrid({ rows: 2, panel: view.session.panel });
  const obstacle = h("div");
  let decidedBefore = 0;

  function request() {
    grid.usePanel(view.session.panel);
    const byPanel = grid.holdsRatings();
    const candidates = byPanel ? grid.ratings() : grid.scores("candidates", "candidate_id");
    const blocked = byPanel && candidates.length > 0 && !view.session.panel?.debrief;
    show(obstacle, blocked && needsDebrief(view, grid));
    if (blocked) throw fault("", "These ratings cannot be added yet: see above.");
    if (!candidates.length) throw fault("", "Enter the day’s candidates to see what happens.");
    checkNames(candidates.map((each, i) => [`candidates/${i}/candidate_id`, each.candidate_id]));
    decidedBefore = view.candidates.length;
    return byPanel ? sheetRequest(view, candidates) : { candidates };
  }

  const reply = await confirm({
    view,
    title: "Enter an interview day",
    label: () => (grid.holdsRatings() ? "Add the ratings" : "Decide on all"),
    fields: [
      hint(view.session.panel ? RATINGS_HELP : SCORES_HELP),
      grid.element,
      interviewerList(view),
      obstacle,
    ],
    request,
    write: (body, how) =>
      body.cards ? writeCards(view, body.cards, how) : write(`${view.path}/batches`, body, how),
    gist: ({ decisions }) => decisions?.map(gist),
    words(reply, body) {
      const ids = (body.rows ?? body.candidates).map((each) => each.candidate_id);
      return [
        body.cards
          ? sheetWords(view, body)
          : [groupWords(view, reply.decisions), ids.map((id) => ratingsIgnored(view, id))],
        grid.leftOut(),
        lookalikes(ids, view.knownIds()),
      ];
    },
  });
  if (!reply) return;
  await view.changed(
    reply.decisions
      ? groupVerdict(reply.decisions.filter((each) => each.sequence > decidedBefore))
      : `Added ${count(reply.added, "rating")}. That answers nobody yet.`,
  );
}

/** Each entry is an input's name, and the name of a person that was typed there. */
function checkNames(entries, missing = "Fill this in.") {
  const seen = new Set();
  for (const [input, typed] of entries) {
    const name = asStored(typed);
    if (!name) throw fault(input, missing);
    if (seen.has(name)) throw fault(input, `“${name}” is listed twice.`);
    seen.add(name);
  }
}

/**
 * Without a debrief, a candidate's last rating would decide them, and no dry run could show how.
 * @type {(view: View, grid: PeopleGrid) => HTMLElement}
 */
function needsDebrief(view, grid) {
  const { panel } = view.session;
  async function setUp() {
    await change(view, "panel", { panel: { size: grid.interviewers(), ...panel, debrief: true } });
    grid.element.dispatchEvent(new Event("recheck", { bubbles: true }));
  }
  return warning(
    panel
      ? "This round answers each candidate as their last rating arrives. A whole sheet needs a debrief, so that you see the result before anybody is answered. "
      : "This is a panel’s sheet, and the round has no panel yet. If only one column holds the scores, untick the others. ",
    may("review")
      ? button(panel ? "Turn on the debrief" : "Set up the panel", setUp, { class: "small" })
      : "Ask a reviewer to set up a panel with a debrief, under “The plan”.",
  );
}

/** The scorecards to send. Somebody who has been answered gets no more of them. */
function sheetRequest(view, rows) {
  const all = rows.flatMap(({ candidate_id, ratings }) =>
    ratings.map((each) => ({ candidate_id, ...each })),
  );
  const columns = new Map(all.map((card) => [card.inputs.interviewer, card.interviewer]));
  checkNames([...columns], "Enter the name of the interviewer above each column.");
  for (const [input, name] of columns)
    if (isSummary(name)) throw fault(input, `“${name}” is no interviewer. Untick that column.`);
  return { rows, cards: all.filter((card) => !view.candidate(card.candidate_id)) };
}

/**
 * The API takes one scorecard at a time. The dry run checks them all before any is stored, and
 * each then has its own idempotency key, so that sending again goes on where it stopped.
 * @type {(view: View, cards: any[], how: Attempt) => Promise<{added: number}>}
 */
async function writeCards(view, cards, { dryRun, key, version = 0 }) {
  const fresh = cards.filter((card) => !view.holdsRating(card));
  for (const [index, { inputs, ...card }] of fresh.entries()) {
    // Each scorecard raises the version by one. Any other change makes the next one stale.
    const how = dryRun ? { dryRun, version } : { key: `${key}-${index}`, version: version + index };
    await write(`${view.path}/scorecards`, card, how).catch((problem) => {
      for (const error of problem.errors) error.input = inputs[error.pointer.replace("#/", "")];
      throw problem;
    });
  }
  return { added: fresh.length };
}

/** @type {(view: View, request: any) => unknown} */
function sheetWords(view, { rows, cards }) {
  const fresh = cards.filter((card) => !view.holdsRating(card));
  const interviewers = [...new Set(cards.map((card) => card.interviewer))];
  const answered = rows.map((row) => row.candidate_id).filter((id) => view.candidate(id));

  function ratingWords(candidate_id, card) {
    const old = view.ratingBy(card.interviewer, candidate_id);
    const repeats = view.holdsRating({ candidate_id, ...card });
    const note = repeats ? " (as before)" : old ? ` (replaces ${ratingText(old)})` : "";
    return `${card.interviewer} ${card.rating}${note}`;
  }
  function entry({ candidate_id: id, ratings }) {
    const given = ratings.map((card) => ratingWords(id, card)).join(" · ");
    const left = view.standing(id)?.status === "dropped_out" && "Has dropped out";
    return line(person(id), given || "No rating, so they are not added", left);
  }
  const rated = new Set(fresh.map((card) => card.candidate_id));
  return [
    effect(
      `This adds ${count(fresh.length, "rating")} of ${count(rated.size, "candidate")}. `,
      "Nobody is answered yet.",
    ),
    lines(
      "The day’s candidates",
      rows.filter((row) => !answered.includes(row.candidate_id)).map(entry),
    ),
    answered.length > 0 &&
      warning(
        ["Answered before: ", people(answered, Infinity), ". Their ratings here are not added. "],
        "To mend a rating, use “Actions” in their row.",
      ),
    lookalikes(interviewers, view.interviewers(), "another interviewer"),
  ];
}
