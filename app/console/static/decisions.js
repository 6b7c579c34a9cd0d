// The decisions, newest first, a page at a time.

import { button, h, hint, show } from "./dom.js";
import { number, outcome, outcomeOf, person, score, threshold } from "./format.js";

const PAGE = 15;

export function decisionsCard(decisions, exportButton) {
  const title = h("h2", {}, "Decisions");
  if (!decisions.length)
    return h(
      "section",
      { class: "card decisions" },
      title,
      hint("Each decision appears here, with its reason."),
    );

  const body = h("tbody");
  const position = h("span", { class: "hint", "aria-live": "polite" });
  const search = h("input", {
    type: "search",
    placeholder: "Find a candidate",
    "aria-label": "Find a candidate",
    oninput: () => turnTo(0),
  });
  const hiresOnly = h("input", { type: "checkbox", onchange: () => turnTo(0) });
  const newer = button("Newer", () => turnTo(start - PAGE));
  const older = button("Older", () => turnTo(start + PAGE));
  let start = 0;

  function turnTo(first) {
    const wanted = search.value.trim().toLowerCase();
    const matches = decisions
      .filter(
        (each) =>
          each.candidate_id.toLowerCase().includes(wanted) &&
          (!hiresOnly.checked || each.decision === "hire"),
      )
      .reverse();
    start = first;
    show(body, matches.slice(start, start + PAGE).map(row));
    const end = Math.min(start + PAGE, matches.length);
    position.textContent = end
      ? `${number(start + 1)}–${number(end)} of ${number(matches.length)}`
      : "Nobody matches.";
    [newer.disabled, older.disabled] = [start === 0, end === matches.length];
    newer.hidden = older.hidden = matches.length <= PAGE;
  }

  turnTo(0);
  const columns = [
    "No.",
    "Candidate",
    decisions[0].rank ? "Rank" : "Score",
    "Bar",
    "Decision",
    "Why",
  ];
  return h(
    "section",
    { class: "card decisions" },
    h(
      "div",
      { class: "headline" },
      title,
      h(
        "div",
        { class: "buttons" },
        search,
        h("label", { class: "tick" }, hiresOnly, "Hires only"),
        exportButton,
      ),
    ),
    h(
      "table",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          columns.map((name) => h("th", { scope: "col" }, name)),
        ),
      ),
      body,
    ),
    h("div", { class: "buttons" }, position, newer, older),
  );
}

function row(decision) {
  const cells = [
    number(decision.sequence),
    person(decision.candidate_id),
    score(decision.rank ?? decision.score),
    threshold(decision.threshold),
    outcome(outcomeOf(decision)),
    decision.explanation,
  ];
  return h(
    "tr",
    {},
    cells.map((cell) => h("td", {}, cell)),
  );
}
