// The candidates and where they stand now, newest first, a page at a time.

import { button, buttons, h, headline, hint, show } from "../lib/dom.js";
import { number, outcome, outcomeOf, person, score, threshold } from "../lib/format.js";
import { tick } from "../lib/forms.js";
import { reasonFor } from "../lib/wording.js";
import { eventEntry } from "./history.js";
import { personButton } from "./person.js";

const PAGE = 15;

/** @param {View} view */
export function decisionsCard(view, exportButton) {
  const { candidates, draft } = view;
  const title = h("h2", {}, "Candidates");
  const section = (...children) => h("section", { class: "card decisions" }, children);
  if (!candidates.length)
    return section(title, hint("Each decision appears here, with its reason."));

  const body = h("tbody");
  const position = h("span", { class: "hint", "aria-live": "polite" });
  const filter = (change) => {
    Object.assign(draft, change);
    turnTo(0);
  };
  const search = h("input", {
    type: "search",
    value: draft.search,
    placeholder: "Find a candidate",
    "aria-label": "Find a candidate",
    oninput: () => filter({ search: search.value }),
  });
  const hiresOnly = tick("Hires only", {
    checked: draft.hiresOnly,
    onchange: ({ target }) => filter({ hiresOnly: target.checked }),
  });
  const newer = button("Newer", () => turnTo(draft.start - PAGE));
  const older = button("Older", () => turnTo(draft.start + PAGE));

  function turnTo(first) {
    const wanted = draft.search.trim().toLowerCase();
    const matches = candidates
      .filter((each) => each.candidate_id.toLowerCase().includes(wanted))
      .filter((each) => !draft.hiresOnly || each.status === "hired")
      .reverse();
    const start = first < matches.length ? first : 0;
    const end = Math.min(start + PAGE, matches.length);
    draft.start = start;
    show(
      body,
      matches.slice(start, end).map((each) => row(view, each)),
    );
    position.textContent = end
      ? `${number(start + 1)}–${number(end)} of ${number(matches.length)}`
      : "Nobody matches.";
    [newer.disabled, older.disabled] = [start === 0, end === matches.length];
    newer.hidden = older.hidden = matches.length <= PAGE;
  }

  turnTo(draft.start);
  const mark = candidates[0].score === null ? "Rank" : "Score";
  const actions = h("span", { class: "unseen" }, "Actions");
  const columns = ["No.", "Candidate", mark, "Bar", "Now", "Why", actions].map((name) =>
    h("th", { scope: "col" }, name),
  );
  return section(
    headline(title, search, hiresOnly, exportButton),
    h("table", {}, h("thead", {}, h("tr", {}, columns)), body),
    buttons(position, newer, older),
  );
}

/** @type {(view: View, candidate: Candidate) => HTMLElement} */
function row(view, candidate) {
  const { candidate_id: id, replaces } = candidate;
  const events = view.eventsAbout(id);
  const first =
    events.length > 0 &&
    `${candidate.decision === "hire" ? "Hired" : "Rejected"} at the interview. `;
  const cells = [
    number(candidate.sequence),
    person(id),
    score(candidate.mark),
    [
      candidate.rank !== null && candidate.threshold !== null && "rank ",
      threshold(candidate.threshold),
    ],
    outcome(outcomeOf(candidate)),
    [
      first,
      reasonFor(candidate),
      replaces && [" That was ", person(replaces.id), "."],
      candidate.by && h("small", {}, `Entered by ${candidate.by}`),
      events.map((event) => eventEntry(view.session, event)),
    ],
    personButton(view, id),
  ];
  return h(
    "tr",
    {},
    cells.map((cell) => h("td", {}, cell)),
  );
}
