// An interview day: final scores are decided together, and a panel's ratings are one import.

import { write } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { button, h, hint, show, warning } from "../lib/dom.js";
import { fault } from "../lib/forms.js";
import { asInterviewer, asKnown, checkNames, lookalikes } from "../lib/names.js";
import { may } from "../lib/role.js";
import { gist, groupVerdict, groupWords, ratingsIgnored } from "./effects.js";
import { importVerdict } from "./imports.js";
import { PeopleGrid } from "./people-grid.js";
import { change } from "./plan.js";
import { interviewerList } from "./ratings.js";
import { importSheet, sheetRequest, sheetWords } from "./sheet.js";

const SCORES_HELP =
  "Candidates who were seen together are decided together, the best first. Type, or paste names and scores from a spreadsheet into the first box.";
const RATINGS_HELP =
  "Type, or paste your sheet with its headings into the first box. It can have a column for each interviewer, or a row for each rating. Leave a box empty where there is no rating.";

/** @param {View} view */
export async function enterDay(view) {
  const knows = (name) => view.interviewers().includes(asInterviewer(name, view.interviewers()));
  const grid = new PeopleGrid({ rows: 2, panel: view.session.panel, knows });
  const obstacle = h("div");

  function request() {
    grid.usePanel(view.session.panel);
    const byPanel = grid.holdsRatings();
    /** @type {any[]} */
    const candidates = byPanel ? grid.ratings() : grid.scores("candidates", "candidate_id");
    const blocked = byPanel && candidates.length > 0 && !view.session.panel?.debrief;
    show(obstacle, blocked && needsDebrief(view, grid));
    if (blocked) throw fault("", "These ratings cannot be added yet: see above.");
    if (!candidates.length) throw fault("", "Enter the day’s candidates to see what happens.");
    if (!grid.interviewers() && grid.leftOut()) throw fault("", grid.leftOut());
    const known = view.knownIds();
    for (const each of candidates) each.candidate_id = asKnown(each.candidate_id, known);
    checkNames(candidates.map((each, i) => [`candidates/${i}/candidate_id`, each.candidate_id]));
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
      body.cards ? importSheet(view, body.cards, how) : write(`${view.path}/batches`, body, how),
    gist: ({ decisions }) => decisions.map(gist),
    words(reply, body) {
      const ids = (body.rows ?? body.candidates).map((each) => each.candidate_id);
      return [
        body.cards
          ? sheetWords(view, reply, body)
          : [groupWords(view, reply.decisions), ids.map((id) => ratingsIgnored(view, id))],
        grid.leftOut() && warning(grid.leftOut()),
        lookalikes(ids, view.knownIds()),
      ];
    },
  });
  if (!reply) return;
  const fresh = reply.decisions.filter((each) => each.sequence > view.candidates.length);
  await view.changed(() =>
    "added" in reply ? importVerdict(view, reply) : groupVerdict(view, fresh),
  );
}

/**
 * Without a debrief, the order of the sheet's rows would decide who is hired.
 * @type {(view: View, grid: PeopleGrid) => HTMLElement}
 */
function needsDebrief(view, grid) {
  const { panel } = view.session;
  const setUp = () =>
    change(view, "panel", { panel: { size: grid.interviewers(), ...panel, debrief: true } });
  return warning(
    panel
      ? "This round answers each candidate as their last rating arrives. A whole sheet needs a debrief, so that you see the result before anybody is answered. "
      : "This is a panel’s sheet, and the round has no panel yet. If only one column holds the scores, untick the others. ",
    may("review")
      ? button(panel ? "Turn on the debrief" : "Set up the panel", setUp, { class: "small" })
      : "Ask a reviewer to set up a panel with a debrief, under “The plan”.",
  );
}
