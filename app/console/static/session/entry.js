// The bar for the next candidate, and entering candidates: alone, or an interview day together.

import { confirm } from "../lib/confirm.js";
import { button, card, figure, h, hint, line, lines } from "../lib/dom.js";
import {
  count,
  number,
  outcome,
  outcomeOf,
  people,
  person,
  score,
  threshold,
} from "../lib/format.js";
import { decimal, fault, field, form, row, submit } from "../lib/forms.js";
import { may } from "../lib/role.js";
import { inPlainWords } from "../lib/wording.js";
import {
  decisionWords,
  effect,
  gist,
  knownIds,
  lookalikes,
  unmeasured,
  verdict,
  wayOut,
} from "./effects.js";
import { takesRanks } from "./knowledge.js";
import { peopleRows } from "./people-rows.js";

/** @param {View} view */
export function barCard(view) {
  const { session } = view;
  const together = session.distribution.type !== "rank" && session.status === "open";
  return card(
    `The bar for candidate ${number(session.next?.sequence)}`,
    figure(bar(session)),
    hint(inPlainWords(session.next_explanation ?? ""), " ", why(session)),
    may("decide") && [
      candidateForm(view),
      together && button("Enter an interview day", () => enterBatch(view), { class: "full" }),
    ],
  );
}

/** @param {Session} session */
function bar({ next, status, distribution }) {
  if (next?.must_fill) return "Must hire";
  if (status === "filled") return "All filled";
  if (next?.threshold == null) return "Learning";
  return `${distribution.type === "rank" ? "Rank " : ""}${threshold(next.threshold)}`;
}

/** @param {Session} session */
function why(session) {
  const { next, min_score: minimum, deadline, state, status } = session;
  if (next?.must_fill) return wayOut(session);
  if (status === "filled") return "Once the offers are accepted, you can close the round.";
  if (next?.threshold == null || next.threshold === minimum || state.remaining < 2) return null;
  return `That is about what you can get by waiting, so the bar eases as ${deadline ? "time runs" : "candidates run"} out.`;
}

/** @param {View} view */
function candidateForm(view) {
  const { session, draft } = view;
  const mark = takesRanks(session) ? "rank" : "score";

  /** @param {Values} values */
  async function decide(values) {
    if (!values[mark].trim()) throw fault(mark, `Enter the ${mark}.`);
    const decision = await confirm({
      view,
      gist,
      title: "Decide on this candidate?",
      label: "Decide",
      path: `${view.path}/candidates`,
      request: () => values,
      words: (reply) => [
        decisionWords(view, reply, values.candidate_id),
        lookalikes([values.candidate_id], knownIds(view)),
      ],
    });
    if (!decision) return;
    Object.assign(draft, { candidate_id: "", mark: "", start: 0 });
    await view.changed(verdict(decision), { focus: ".next input" });
  }

  const known = (session.replace ? session.preselection.length : 0) + view.candidates.length + 1;
  const help = mark === "rank" && `1 is the best of all ${number(known)} so far.`;
  const element = form(
    decide,
    row(
      field("Name or id", "candidate_id", { value: draft.candidate_id }),
      decimal(mark === "rank" ? "Rank" : "Score", mark, { value: draft.mark, help }),
    ),
    submit("Enter the candidate"),
  );
  element.addEventListener("input", () => {
    const [id, given] = element.querySelectorAll("input");
    Object.assign(draft, { candidate_id: id.value, mark: given.value });
  });
  return element;
}

/** @param {View} view */
async function enterBatch(view) {
  const rows = peopleRows("candidates", "candidate_id", { rows: 2 });
  function request() {
    const candidates = rows.read();
    if (!candidates.length) throw fault("", "Enter the day’s candidates to see who is hired.");
    const nameless = candidates.findIndex((each) => !each.candidate_id.trim());
    if (nameless >= 0) throw fault(`candidates/${nameless}/candidate_id`, "Fill this in.");
    return { candidates };
  }
  const reply = await confirm({
    view,
    title: "Enter an interview day",
    label: "Decide on all",
    path: `${view.path}/batches`,
    fields: [
      hint(
        "Candidates who were seen together are decided together, the best first. You can paste names and scores from a spreadsheet.",
      ),
      rows.fields,
    ],
    request,
    gist: ({ decisions }) => decisions.map(gist),
    words: ({ decisions }) => batchWords(view, decisions),
  });
  if (!reply) return;
  const { hired, replaced, rejected } = sorted(view, reply.decisions);
  await view.changed([
    hired.length ? ["Hired ", people(hired)] : "Hired nobody",
    replaced.length > 0 && [", replaced ", people(replaced), ","],
    ` and rejected ${count(rejected.length, "candidate")}.`,
  ]);
}

/** @type {(view: View, decisions: Decision[]) => {fresh: Decision[], hired: string[], rejected: string[], replaced: string[]}} */
function sorted(view, decisions) {
  const fresh = decisions.filter((each) => each.sequence > view.candidates.length);
  const ids = (wanted) =>
    fresh.filter((each) => each.decision === wanted).map((each) => each.candidate_id);
  const replaced = fresh.flatMap((each) => each.replaces?.id ?? []);
  return { fresh, hired: ids("hire"), rejected: ids("reject"), replaced };
}

/** @type {(view: View, decisions: Decision[]) => unknown} */
function batchWords(view, decisions) {
  const { fresh, hired, replaced } = sorted(view, decisions);
  const each = (decision) => {
    const earlier = view.candidates[decision.sequence - 1];
    const note = earlier ? "Decided before, which stands" : `Score ${score(decision.score)}`;
    return line(person(decision.candidate_id), note, outcome(outcomeOf(earlier ?? decision)));
  };
  return [
    effect(
      ["This hires ", hired.length ? people(hired, Infinity) : "nobody"],
      replaced.length > 0 && [" and replaces ", people(replaced, Infinity)],
      ".",
    ),
    unmeasured(view.session, fresh),
    lookalikes(
      decisions.map((decision) => decision.candidate_id),
      knownIds(view),
    ),
    h("div", {}, lines("The day’s candidates", decisions.map(each))),
  ];
}
