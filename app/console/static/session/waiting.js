// The people who wait for the panel: their ratings side by side, and what today would bring.

import {
  button,
  buttons,
  card,
  h,
  headline,
  hint,
  paragraph,
  rowButton,
  tableHead,
  tableRow,
  warning,
} from "../lib/dom.js";
import { count, outcome, people, person, score, scoresApart } from "../lib/format.js";
import { isErased } from "../lib/names.js";
import { refusalWords } from "../lib/refusals.js";
import { may } from "../lib/role.js";
import { enterDay } from "./day.js";
import { answerAll, answerOne, foresee, partlyRated, takesDebriefs } from "./debriefs.js";
import { personButton } from "./person.js";
import { ratingText } from "./ratings.js";
import { addRating } from "./scorecards.js";

const FIRST_SHOWN = 50;
const MOST_COLUMNS = 6;
const MOST_IN_A_DEBRIEF = 1000;

/** @typedef {{ready?: Decision[], everybody?: Decision[], obstacle?: string}} Prospects */

/**
 * Dry runs of a debrief of those who are ready, and of everybody who has a rating.
 * @type {(view: View) => Promise<Prospects>}
 */
export async function prospectsOf(view) {
  const { session } = view;
  if (!session.waiting || !takesDebriefs(session) || !may("decide")) return {};
  const ready = view.waiting.filter((each) => each.ready).map((each) => each.candidate_id);
  const everybody = [...ready, ...partlyRated(view)];
  const fits = everybody.length > ready.length && everybody.length <= MOST_IN_A_DEBRIEF;
  try {
    return {
      ready: ready.length ? await foresee(view) : undefined,
      // If the round has no room for them all, those who are ready can still be answered.
      everybody: fits ? await foresee(view, everybody).catch(() => undefined) : undefined,
    };
  } catch (problem) {
    problem.circumstances = { session };
    return { obstacle: refusalWords(problem) };
  }
}

/** @param {View} view */
export function waitingCard(view) {
  const { session, undecided, draft } = view;
  const over = session.status === "closed";
  if (!undecided.length && (over || !session.panel)) return null;
  const listed = inOrder(view);
  const left = undecided.filter((each) => each.status === "dropped_out");
  const showAll = () => {
    draft.allWaiting = true;
    view.page.draw();
  };
  const shown = draft.allWaiting ? listed : listed.slice(0, FIRST_SHOWN);
  const element = card(
    null,
    headline(
      h("h2", {}, over ? "Not answered in this round" : "Waiting for the panel"),
      actions(view),
    ),
    !over && summary(view),
    shown.length > 0 && table(view, shown, "Waiting"),
    shown.length < listed.length && button(`Show all ${listed.length}`, showAll),
    session.ready > 0 &&
      session.panel?.min_size &&
      hint(
        `A score from fewer than ${session.panel.size} ratings is less certain, so it is moved a little towards the average candidate’s.`,
      ),
    left.length > 0 && [h("h2", {}, "Dropped out"), table(view, left, "Dropped out")],
  );
  element.classList.add("waiting-list");
  return element;
}

/** @param {View} view */
function actions(view) {
  const { session } = view;
  const answers = may("decide") && session.ready > 0 && takesDebriefs(session);
  const takesSheets = view.takesRatings() && session.distribution.type !== "rank";
  return [
    view.takesRatings() && button("Add a rating", () => addRating(view)),
    takesSheets &&
      button("Enter an interview day", () => enterDay(view), { class: !answers && "primary" }),
    answers &&
      button("Answer all who are ready", () => answerAll(view).catch(view.page.failed), {
        class: "primary",
      }),
  ];
}

/** @param {View} view */
function summary({ session, prospects }) {
  if (!session.waiting)
    return hint("Nobody is waiting. Candidates appear here with their first rating.");
  if (!session.panel)
    return hint("There is no panel now. Under “Actions”, answer each on the ratings so far.");
  const { ready, everybody, obstacle } = prospects;
  if (obstacle) return warning("They cannot all be answered now. ", obstacle);
  const [now, withTheRest] = [ready, everybody].map((decisions) =>
    decisions?.filter((each) => each.decision === "hire").map((each) => each.candidate_id),
  );
  const named = (ids) => (ids.length ? people(ids) : "nobody");
  const differs = JSON.stringify(now?.toSorted()) !== JSON.stringify(withTheRest?.toSorted());
  const sentences = [
    now && ["Answering all who are ready today would hire ", named(now), ". "],
    withTheRest &&
      differs && ["Answering everybody on the ratings so far would hire ", named(withTheRest), "."],
  ].filter(Boolean);
  return sentences.length > 0 && paragraph(sentences);
}

/**
 * Those who are ready, best first, then those who need ratings.
 * @param {View} view
 */
function inOrder({ session, waiting }) {
  const sign = session.objective === "minimize" ? 1 : -1;
  const group = (each) => (each.ready ? 0 : 1);
  return waiting.toSorted(
    (a, b) => group(a) - group(b) || sign * ((a.score ?? 0) - (b.score ?? 0)),
  );
}

/** @type {(view: View, standings: CandidateStanding[], label: string) => HTMLElement} */
function table(view, standings, label) {
  const cards = standings.flatMap((each) => view.ratingsOf(each.candidate_id));
  const interviewers = view
    .interviewers()
    .filter((name) => cards.some((card) => card.interviewer === name));
  const shown = scoresApart(standings.map((each) => each.score));
  const foreseen = new Map(view.prospects.ready?.map((each) => [each.candidate_id, each]));

  /** While there are few interviewers, each has the same place in every row. */
  function ratings(id) {
    const own = view.ratingsOf(id);
    const names =
      interviewers.length > MOST_COLUMNS ? own.map((card) => card.interviewer) : interviewers;
    return names.map((name) => {
      const card = view.ratingBy(name, id);
      if (!card) return h("span", { class: "none" });
      return h(
        "span",
        {},
        h("small", { dir: "auto" }, name),
        " ",
        h("b", {}, ratingText(card)),
        " ",
      );
    });
  }

  /** @param {CandidateStanding} standing */
  function row(standing) {
    const id = standing.candidate_id;
    const cells = [
      person(id),
      h("div", { class: "ratings" }, ratings(id)),
      standing.score === null ? meanSoFar(view.ratingsOf(id)) : h("b", {}, shown(standing.score)),
      state(view, standing, foreseen.get(id)),
      buttons(nextStep(view, standing), personButton(view, id)),
    ];
    return tableRow(cells);
  }

  return h(
    "table",
    { "aria-label": label },
    tableHead("Candidate", "Ratings", "Score", "Now"),
    h("tbody", {}, standings.map(row)),
  );
}

/** @param {Scorecard[]} cards */
function meanSoFar(cards) {
  const values = cards.flatMap((card) => card.rating ?? []);
  const sum = values.reduce((total, each) => total + each, 0);
  return values.length > 0 && [score(sum / values.length), " ", h("small", {}, "mean so far")];
}

/** @type {(view: View, standing: CandidateStanding, foreseen?: Decision) => unknown} */
function state(view, standing, foreseen) {
  const { candidate_id: id, ready, ratings, needed, carried_to: next } = standing;
  if (next) return h("a", { href: `#/sessions/${next}` }, "Went on to the next round");
  if (view.statusOf(id) !== "waiting") return outcome(view.statusOf(id));
  if (isErased(id)) return hint("Erased, so they get no answer");
  const { panel } = view.session;
  if (!ready) {
    const missing = (needed ?? 0) - (ratings ?? 0);
    const isClose = panel?.min_size && (ratings ?? 0) >= panel.min_size && isJudged(view, id);
    return [
      h(
        "span",
        { class: "badge needs" },
        missing > 0 ? `Needs ${count(missing, "more rating")}` : "Waits",
      ),
      isClose && h("small", {}, "Close to the bar"),
    ];
  }
  const hired = foreseen?.decision === "hire";
  const bar = foreseen?.threshold;
  return [
    h("span", { class: "badge open" }, "Ready"),
    foreseen &&
      h(
        "small",
        { class: hired && "success" },
        `Would be ${hired ? "hired" : "rejected"} today`,
        bar != null && `. Their bar is ${scoresApart([foreseen.score, bar])(bar)}`,
      ),
  ];
}

/**
 * Only a new rating is compared with the bar, so those from before this panel have not been.
 * @param {View} view
 */
function isJudged(view, id) {
  const change = view.events.findLast((event) => "panel" in (event.after ?? {}));
  const since = Date.parse((change ?? view.session).created_at);
  return view
    .ratingsOf(id)
    .some((card) => card.rating !== null && Date.parse(card.created_at) >= since);
}

/** @type {(view: View, standing: CandidateStanding) => unknown} */
function nextStep(view, { candidate_id: id, ready }) {
  if (!may("decide") || view.statusOf(id) !== "waiting" || isErased(id)) return null;
  if (ready) return rowButton("Answer", id, () => answerOne(view, id).catch(view.page.failed));
  return view.takesRatings() && rowButton("Add a rating", `of ${id}`, () => addRating(view, id));
}
