// The people who wait for the panel: the advice on each, and their ratings side by side.

import {
  button,
  buttons,
  card,
  h,
  headline,
  hint,
  rowButton,
  tableHead,
  tableRow,
} from "../lib/dom.js";
import { count, outcome, people, person, score, scoresApart } from "../lib/format.js";
import { may } from "../lib/role.js";
import { inOurTerms } from "../lib/wording.js";
import { enterDay } from "./day.js";
import { answerMany, answerOne, mayAnswer, takesDebriefs } from "./debriefs.js";
import { uploadExport } from "./imports.js";
import { personButton } from "./person.js";
import { ratingText } from "./ratings.js";
import { addRating } from "./scorecards.js";

const FIRST_SHOWN = 50;
const MOST_COLUMNS = 4;
/** In the order of the list. */
const ADVICE = {
  offer: "Make an offer",
  release: "Let go",
  rate: "Get a rating",
  hold: "Keep waiting",
};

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
      entering(view),
    ),
    !over && [summary(view), may("decide") && answering(view)],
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
function entering(view) {
  const isMain = !view.advice.some(isToBeAnswered);
  return (
    view.takesRatings() && [
      button("Add a rating", () => addRating(view)),
      view.session.distribution.type !== "rank" &&
        button("Enter an interview day", () => enterDay(view), { class: isMain && "primary" }),
      button("Upload an export", () => uploadExport(view)),
    ]
  );
}

/** @param {View} view */
function answering(view) {
  const { session, advice } = view;
  const answer = (advised) => () => answerMany(view, { advised }).catch(view.page.failed);
  return buttons(
    advice.some(isToBeAnswered) &&
      button("Answer those advised", answer(true), { class: "primary" }),
    session.ready > 0 &&
      takesDebriefs(session) &&
      button("Answer all who are ready", answer(false)),
  );
}

const isToBeAnswered = ({ advice }) => ["offer", "release"].includes(advice);
const badge = (advice) => h("span", { class: `badge ${advice}` }, ADVICE[advice]);

/** @param {View} view */
function summary({ session, advice }) {
  if (!session.waiting)
    return hint("Nobody is waiting. Candidates appear here with their first rating.");
  if (!session.panel)
    return hint("There is no panel now. Under “Actions”, answer each on the ratings so far.");
  const groups = Object.keys(ADVICE).map((kind) => {
    const ids = advice.filter((each) => each.advice === kind).map((each) => each.candidate_id);
    return ids.length > 0 && h("li", {}, badge(kind), " ", h("span", {}, people(ids)));
  });
  return advice.length > 0 && h("ul", { class: "advice", "aria-label": "The advice" }, groups);
}

/**
 * By their advice. Within that, those who are ready come first, the best first.
 * @param {View} view
 */
function inOrder({ session, waiting, advice }) {
  const sign = session.objective === "minimize" ? 1 : -1;
  const kinds = Object.keys(ADVICE);
  const places = new Map(advice.map((each) => [each.candidate_id, kinds.indexOf(each.advice)]));
  const group = (each) =>
    2 * (places.get(each.candidate_id) ?? kinds.length) + (each.ready ? 0 : 1);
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
  const advice = new Map(view.advice.map((each) => [each.candidate_id, each]));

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
      state(view, standing, advice.get(id)),
      buttons(nextStep(view, standing, advice.get(id)), personButton(view, id)),
    ];
    return tableRow(cells);
  }

  return h(
    "table",
    { "aria-label": label },
    tableHead(
      "Candidate",
      "Ratings",
      "Score",
      advice.size && label === "Waiting" ? "Advice" : "Now",
    ),
    h("tbody", {}, standings.map(row)),
  );
}

/** @param {Scorecard[]} cards */
function meanSoFar(cards) {
  const values = cards.flatMap((card) => card.rating ?? []);
  const sum = values.reduce((total, each) => total + each, 0);
  return values.length > 0 && [score(sum / values.length), " ", h("small", {}, "mean so far")];
}

/** @type {(view: View, standing: CandidateStanding, advice?: Advice) => unknown} */
function state(view, standing, advice) {
  const { candidate_id: id, ready, ratings, needed, erased, carried_to: next } = standing;
  if (next) return h("a", { href: `#/sessions/${next}` }, "Went on to the next round");
  if (view.statusOf(id) !== "waiting") return outcome(view.statusOf(id));
  if (erased) return hint("Erased, so they get no answer");
  if (advice) return [badge(advice.advice), " ", h("small", {}, inOurTerms(advice.explanation))];
  if (ready) return h("span", { class: "badge open" }, "Ready");
  const missing = (needed ?? 0) - (ratings ?? 0);
  return h(
    "span",
    { class: "badge rate" },
    missing > 0 ? `Needs ${count(missing, "more rating")}` : "Waits",
  );
}

/** @type {(view: View, standing: CandidateStanding, advice?: Advice) => unknown} */
function nextStep(view, standing, advice) {
  const { candidate_id: id, ready, erased } = standing;
  if (view.statusOf(id) !== "waiting" || erased) return null;
  if (advice ? advice.advice === "rate" : !ready)
    return view.takesRatings() && rowButton("Add a rating", `of ${id}`, () => addRating(view, id));
  return (
    Boolean(mayAnswer(view, standing)) &&
    rowButton("Answer", id, () => answerOne(view, id).catch(view.page.failed))
  );
}
