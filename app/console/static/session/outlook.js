// What a running session is likely to bring, and what an ended one has brought.

import { get } from "../lib/api.js";
import { button, card, figure, h, hint, line, paragraph, show, warning } from "../lib/dom.js";
import { keepingPlace } from "../lib/follow.js";
import { count, score } from "../lib/format.js";
import { refusalWords } from "../lib/refusals.js";
import { may } from "../lib/role.js";
import { forecastFigures, onScale } from "./forecast.js";
import { change } from "./plan.js";

/**
 * Where nobody is replaced, the colleagues need no scores, and no total counts them.
 * @param {Session} session
 */
const counted = ({ team, replace }) => team.filter((each) => replace || each.origin === "hired");

/**
 * The forecast follows the page, because a large session's takes a moment.
 * @param {View} view
 * @param {HTMLElement} alarm Where to warn that the scores differ from the plan.
 */
export function outlookCard(view, alarm) {
  // The last forecast stays until the next has come, so that the page does not jump.
  const figures = h("div", { class: "stack" }, hint("Working it out…"));
  const element = card("What to expect", figures);

  /** @type {(session: Session, forecast: Forecast) => void} */
  function fill(session, forecast) {
    if (view.session !== session) return;
    const round = {
      ...session.state,
      positions: counted(session).length + session.state.vacancies,
      colleagues: session.state.incumbents,
      scale: session.scale,
      minimum: session.min_score !== null,
      margin: Boolean(session.replacement_margin && session.state.incumbents),
    };
    keepingPlace(() => {
      show(
        figures,
        forecastFigures(forecast, round),
        session.waiting > 0 && hint("This does not count the ratings of those who wait."),
      );
      show(alarm, forecast.scores_differ && scoresDiffer(view, forecast.scores_differ));
    });
  }

  function draw() {
    const { session } = view;
    element.hidden = session.status !== "open" || session.distribution.type === "rank";
    if (element.hidden) show(alarm);
    else
      get(`${view.path}/forecast`).then(
        (forecast) => fill(session, forecast),
        (problem) => show(figures, hint(refusalWords(problem))),
      );
  }
  return { element, draw };
}

const scoresDiffer = (view, { mean, planned_mean: planned }) =>
  warning(
    h("strong", {}, "The scores differ from the plan. "),
    `This round’s average is ${score(mean)}, and the plan expects ${score(planned)}. `,
    `That is unlikely to be chance, so the bar may be too ${mean > planned ? "low" : "high"}. `,
    "Check that both are about the same kind of job, on the same scale. ",
    may("review") &&
      button("Change how candidates score", () => change(view, "distribution"), { class: "small" }),
  );

/** @param {Session} session */
export function resultWords(session) {
  const { outcome, state } = session;
  const members = counted(session);
  const empty =
    state.vacancies > 0 && paragraph(`${count(state.vacancies, "position")} stayed empty.`);
  const more =
    session.status === "finished" &&
    hint(
      `If more candidates come, change ${session.deadline ? "the last day" : "the number expected"} under “The plan”.`,
    );
  const title = h("h2", {}, "The result");
  if (!outcome || !members.length)
    return [title, empty, hint("The round is over, with no scores to look back on."), more];
  const who = members.some((each) => each.origin !== "hired") ? "the team" : "the people you hired";
  return [
    title,
    figure(score(outcome.total / members.length)),
    hint(`The average score of ${who}${onScale(session.scale)}.`),
    empty,
    hindsight(outcome, state.vacancies ? null : members.length),
    more,
  ];
}

/** With a position empty, hindsight's team may be larger, and its size is not known. */
function hindsight({ regret, offline_total: best }, size) {
  if (!regret) return paragraph("Hindsight could not have done better.");
  if (!size)
    return hint(
      "Had you known every score before deciding, the team could have been better or fuller.",
    );
  return [
    h("ul", { class: "lines" }, line("Best in hindsight", null, h("b", {}, score(best / size)))),
    hint(
      `Had you known every score before deciding, the average could have been ${score(regret / size)} better. Some gap is the price of answering at once.`,
    ),
  ];
}
