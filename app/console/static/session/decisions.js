// The candidates and where they stand now, newest first, a page at a time.

import { button, buttons, h, headline, hint, show, tableHead, tableRow } from "../lib/dom.js";
import { keyHolder, number, outcome, outcomeOf, person, scoresApart } from "../lib/format.js";
import { tick } from "../lib/forms.js";
import { matches } from "../lib/names.js";
import { reasonFor } from "../lib/wording.js";
import { eventEntry } from "./history.js";
import { takesRanks } from "./knowledge.js";
import { personButton } from "./person.js";

const PAGE = 15;

/**
 * The search is made once and never drawn again, so that it keeps what is being typed.
 * @param {View} view
 */
export function decisionsCard(view, exportButton) {
  let start = 0;
  const body = h("tbody");
  const position = h("span", { class: "hint", "aria-live": "polite" });
  const search = h("input", {
    type: "search",
    placeholder: "Find a candidate",
    "aria-label": "Find a candidate",
    oninput: () => turnTo(0),
  });
  const hiresOnly = tick("Hires only", { onchange: () => turnTo(0) });
  const newer = button("Newer", () => turnTo(start - PAGE));
  const older = button("Older", () => turnTo(start + PAGE));

  function turnTo(first) {
    const wanted = search.value.trim();
    const onlyHires = hiresOnly.querySelector("input")?.checked;
    const found = view.candidates
      .filter((each) => !wanted || matches(each.candidate_id, wanted))
      .filter((each) => !onlyHires || each.status === "hired")
      .reverse();
    start = first < found.length ? first : 0;
    const end = Math.min(start + PAGE, found.length);
    show(
      body,
      found.slice(start, end).map((each) => row(view, each)),
    );
    position.textContent = end
      ? `${number(start + 1)}–${number(end)} of ${number(found.length)}`
      : "Nobody matches.";
    [newer.disabled, older.disabled] = [start === 0, end === found.length];
    newer.hidden = older.hidden = found.length <= PAGE;
  }

  const mark = takesRanks(view.session) ? "Rank" : "Score";
  const empty = [h("h2", {}, "Candidates"), hint("Each decision appears here, with its reason.")];
  const filled = [
    headline(h("h2", {}, "Candidates"), search, hiresOnly, exportButton),
    h("table", {}, tableHead("No.", "Candidate", mark, "Bar", "Now", "Why"), body),
    buttons(position, newer, older),
  ];
  const element = h("section", { class: "card decisions" });

  function draw() {
    turnTo(start);
    show(element, view.candidates.length ? filled : empty);
  }
  return { element, draw };
}

/** @type {(view: View, candidate: Candidate) => HTMLElement} */
function row(view, candidate) {
  const { candidate_id: id, replaces } = candidate;
  const events = view.eventsAbout(id);
  const first = events.length > 0 && `The answer was to ${candidate.decision}. `;
  const shown = scoresApart([candidate.mark, candidate.threshold]);
  const cells = [
    number(candidate.sequence),
    person(id),
    takesRanks(view.session) ? number(candidate.mark) : shown(candidate.mark),
    [
      candidate.rank !== null && candidate.threshold !== null && "rank ",
      shown(candidate.threshold),
    ],
    outcome(outcomeOf(candidate)),
    [
      first,
      reasonFor(candidate),
      replaces && [" That was ", person(replaces.id), "."],
      candidate.by && h("small", {}, `Entered by ${keyHolder(candidate.by)}`),
      events.map((event) => eventEntry(view.session, event)),
    ],
    personButton(view, id),
  ];
  return tableRow(cells);
}
