// Who is in post, and the colleagues who were replaced or have resigned.

import { card, h, hint, line, lines, rowButton } from "../lib/dom.js";
import { count, number, person, scoresApart } from "../lib/format.js";
import { isErased } from "../lib/names.js";
import { callBackButton, reinstate } from "./events.js";
import { personButton } from "./person.js";

/** @param {View} view */
export function teamCard(view) {
  const { team, replaced, state, b, status, replace, preselection } = view.session;
  const fillable = view.mayFill();
  const listed = new Set([...team, ...replaced].map(({ id }) => id));
  const resigned = preselection.filter(({ id }) => !listed.has(id));
  const score = scoresApart([...team, ...replaced, ...resigned].map((who) => who.score));
  const entry = (who, note, action = personButton(view, who.id)) =>
    line(person(who.id), note, who.score !== null && h("b", {}, score(who.score)), action);
  const overridden = new Set(
    view.candidates.filter((each) => each.overridden).map((each) => each.candidate_id),
  );
  function origin({ id, origin }) {
    if (view.statusOf(id) === "resigned") return "Resigned before the next round";
    if (origin !== "hired") return "Already in post";
    return overridden.has(id) ? "Hired after all" : "Hired in this round";
  }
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
            fillable && !isErased(who.id)
              ? rowButton("Reinstate", who.id, () => reinstate(view, who.id))
              : undefined,
          ),
        ),
      ),
    ],
    resigned.length > 0 && [
      h("h3", {}, "Resigned"),
      lines(
        "Resigned",
        resigned.map((who) => entry(who)),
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
