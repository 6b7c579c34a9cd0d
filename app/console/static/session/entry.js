// The bar for the next candidate, and entering one candidate with their final score.

import { confirm } from "../lib/confirm.js";
import { button, card, disclosure, figure, h, hint, show } from "../lib/dom.js";
import { count, deadline, number, scoreRange, scoresApart } from "../lib/format.js";
import { decimal, fault, field, form, row, submit } from "../lib/forms.js";
import { lookalikes } from "../lib/names.js";
import { may } from "../lib/role.js";
import { inOurTerms } from "../lib/wording.js";
import { enterDay } from "./day.js";
import { decisionWords, gist, ratingsIgnored, verdict, wayOut } from "./effects.js";
import { uploadExport } from "./imports.js";
import { takesRanks } from "./knowledge.js";
import { resultWords } from "./outlook.js";

/**
 * The form is made once and never drawn again, so that it keeps what is being typed.
 * @param {View} view
 */
export function barCard(view) {
  const element = card(null);
  element.classList.add("next");
  const rankHelp = h("span");
  const entry = candidateForm(view, rankHelp);
  const folded = disclosure("Enter a final score, without the panel");

  function draw() {
    const { session } = view;
    const known = (session.replace ? session.preselection.length : 0) + view.candidates.length + 1;
    rankHelp.textContent = `1 is the best of all ${number(known)} so far.`;
    const inUse =
      entry.contains(document.activeElement) ||
      [...entry.querySelectorAll("input")].some((input) => input.value);
    const folds = session.panel && (folded.contains(entry) || !inUse);
    if (folds) show(folded.lastElementChild, entry);
    const together = session.distribution.type !== "rank" && session.status === "open";
    show(
      element,
      session.next ? barWords(session) : resultWords(session),
      may("decide") && [
        (session.next || inUse) && (folds ? folded : entry),
        together &&
          !session.panel && [
            button("Enter an interview day", () => enterDay(view), { class: "full" }),
            button("Upload an export", () => uploadExport(view), { class: "full" }),
          ],
      ],
    );
  }
  return { element, draw };
}

/** @param {Session} session */
const barWords = (session) => [
  h(
    "h2",
    {},
    session.panel?.debrief
      ? "The bar for one candidate alone"
      : `The bar for candidate ${number(session.next?.sequence)}`,
  ),
  figure(bar(session)),
  session.panel?.debrief &&
    hint("Those who are ready are compared with each other, so each has a bar of their own."),
  hint(whatIsNeeded(session), " ", why(session)),
];

/** @param {Session} session */
function bar(session) {
  const { next, status, distribution } = session;
  if (next?.must_fill) return "Must hire";
  if (status === "filled") return "All filled";
  if (next?.threshold == null) return "Learning";
  const shown = scoresApart([next.threshold, ...scoreRange(session)])(next.threshold);
  return distribution.type === "rank" ? `Rank ${shown}` : shown;
}

/** @param {Session} session */
function whatIsNeeded(session) {
  const { next, state, distribution } = session;
  const learning = distribution.type === "learned" && !session.fit;
  if (next?.threshold == null || learning || distribution.type === "rank")
    return inOurTerms(session.next_explanation ?? "");
  const side = session.objective === "minimize" ? "below" : "above";
  const openings = state.vacancies ? count(state.vacancies, "opening") : "no opening";
  const toCome = session.deadline
    ? `about ${count(state.remaining, "more candidate")} expected by ${deadline(session.deadline)}`
    : `${count(state.remaining - 1, "candidate")} to come after them${session.waiting ? ", counting those who wait" : ""}`;
  return `${session.panel?.debrief ? "A candidate alone" : "The next candidate"} needs a score ${side} this, with ${openings} and ${toCome}.`;
}

/** @param {Session} session */
function why(session) {
  const { next, min_score: minimum, state, status } = session;
  if (next?.must_fill) return wayOut(session);
  if (status === "filled") return "Once the offers are accepted, you can close the round.";
  if (next?.threshold == null) return null;
  if (next.threshold === minimum) return "It is your minimum bar.";
  if (state.remaining < 2) return null;
  return `That is about what you can get by waiting, so the bar eases as ${session.deadline ? "time runs" : "candidates run"} out.`;
}

/** @type {(view: View, rankHelp: HTMLElement) => HTMLFormElement} */
function candidateForm(view, rankHelp) {
  const mark = takesRanks(view.session) ? "rank" : "score";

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
        ratingsIgnored(view, reply.candidate_id),
        lookalikes([values.candidate_id], view.knownIds()),
      ],
    });
    if (!decision) return;
    element.reset();
    // Without the focus, the form leaves the page if that was the round's last candidate.
    /** @type {HTMLElement} */ (document.activeElement).blur();
    const isRepeat = view.candidate(decision.candidate_id);
    const words = () => (isRepeat ? "Nothing was changed." : verdict(view, decision));
    await view.changed(words, { focus: ".next input" });
  }

  const element = form(
    decide,
    row(
      field("Name or id", "candidate_id"),
      mark === "rank" ? decimal("Rank", mark, { help: rankHelp }) : decimal("Score", mark),
    ),
    submit("Enter the candidate"),
  );
  return element;
}
