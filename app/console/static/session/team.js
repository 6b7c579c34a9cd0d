// Who is in post, who was replaced, and who still waits for scorecards.

import { button, card, h, hint, line, lines, rowButton } from "../lib/dom.js";
import { count, number, person, score } from "../lib/format.js";
import { may } from "../lib/role.js";
import { callBackButton, reinstate } from "./events.js";
import { personButton } from "./person.js";
import { addScorecard } from "./scorecards.js";

/** @param {View} view */
export function teamCard(view) {
  const { team, replaced, state, b, status, replace, preselection } = view.session;
  const fillable = state.vacancies > 0 && status !== "closed" && may("review");
  const entry = (who, note, action = personButton(view, who.id)) =>
    line(person(who.id), note, who.score !== null && h("b", {}, score(who.score)), action);
  const overridden = new Set(
    view.candidates.filter((each) => each.overridden).map((each) => each.candidate_id),
  );
  const origin = ({ id, origin }) =>
    origin !== "hired"
      ? "Already in post"
      : overridden.has(id)
        ? "Hired after all"
        : "Hired in this round";
  const successor = successors(view);
  const lostAHire = view.candidates.some((each) => !["hired", "rejected"].includes(each.status));
  // Where nobody can be replaced, the colleagues were never listed, so this is not the whole team.
  const title = replace && preselection.length ? "The team" : "Positions filled";
  return card(
    `${title}: ${number(team.length)} of ${number(b)}`,
    lines(
      "Team",
      team.map((member) => entry(member, origin(member))),
    ),
    state.vacancies > 0 && h("p", { class: "vacancy" }, count(state.vacancies, "opening")),
    (lostAHire || status === "finished") && callBackButton(view, "full"),
    replaced.length > 0 && [
      h("h3", {}, "Replaced"),
      fillable && hint("A position is empty, so you can reinstate them."),
      lines(
        "Replaced",
        replaced.map((who) =>
          entry(
            who,
            successor.has(who.id) && ["by ", person(successor.get(who.id))],
            fillable ? rowButton("Reinstate", who.id, () => reinstate(view, who.id)) : undefined,
          ),
        ),
      ),
    ],
  );
}

/**
 * For each colleague who was replaced, the last hire to take their position.
 * @param {View} view
 */
function successors({ candidates, events }) {
  const hires = candidates
    .filter((each) => each.replaces)
    .map((each) => ({ left: each.replaces?.id, came: each.candidate_id, at: each.sequence }));
  const overrides = events
    .filter((each) => each.replaces_id)
    .map((each) => ({
      left: each.replaces_id,
      came: each.candidate_id,
      at: each.state.interviewed,
    }));
  const inOrder = [...hires, ...overrides].sort((a, b) => a.at - b.at);
  return new Map(inOrder.map(({ left, came }) => [left, came]));
}

/** @param {View} view */
export function waitingCard(view) {
  const { panel, next } = view.session;
  if (!panel && !view.waiting.length) return null;
  /** @param {CandidateStanding} standing */
  const entry = ({ candidate_id: id, ratings }) =>
    line(
      person(id),
      panel ? `${ratings} of ${panel.size} ratings` : count(ratings, "rating"),
      personButton(view, id),
    );
  const add = () => addScorecard(view).catch(view.page.failed);
  return card(
    "Waiting for scorecards",
    view.waiting.length ? lines("Waiting", view.waiting.map(entry)) : hint("Nobody is waiting."),
    panel && next && may("decide") && button("Add a scorecard", add),
  );
}
