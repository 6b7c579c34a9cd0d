// A forecast, as figures for each person on the session's own scale.

import { figure, h, hint, line, svg } from "../lib/dom.js";
import { chance, count, number, score } from "../lib/format.js";
import { linearAxis, plot, scoreAxis } from "../lib/plot.js";

/**
 * @param {Forecast} forecast
 * @param {{positions: number, interviewed: number, remaining: number, colleagues: number, scale: any, minimum: boolean, margin: boolean}} round
 *   `positions` are those whose scores count, and `colleagues` those who could be replaced.
 */
export function forecastFigures(forecast, round) {
  const { chance_all_filled: filled, expected_team_total: total } = forecast;
  if (filled == null || total == null)
    return hint("There is no forecast while too few scores are known, or only their order counts.");
  const size = forecast.expected_team_size ?? 0;
  const who = round.colleagues ? "the team" : "the people you hire";
  const odds = (label, value) => line(label, null, h("b", {}, chance(value)));
  return [
    size > 0.001 && [
      figure(score(total / size)),
      hint(`The average score to expect of ${who}${onScale(round.scale)}.`),
    ],
    h(
      "ul",
      { class: "lines" },
      odds("Chance of an empty position", 1 - filled),
      round.colleagues > 0 &&
        odds("Chance that somebody is replaced", forecast.chance_of_replacement),
    ),
    curve(forecast.by_candidates ?? [], round),
  ];
}

export const onScale = (scale) =>
  scale ? `, on your scale of ${number(scale.min)} to ${number(scale.max)}` : "";

function curve(totals, { positions, interviewed, remaining, scale, minimum, margin }) {
  const points = totals.map((each) => [
    interviewed + each.remaining,
    each.expected_total / positions,
  ]);
  if (points.length < 2) return null;
  const [[least], [most, best]] = [points[0], points.at(-1)];
  const planned = points.find(([candidates]) => candidates === interviewed + remaining);
  const gain = planned && most > planned[0] && best - planned[1];
  const picture = {
    across: linearAxis(least, most, Number.isInteger),
    up: scoreAxis(
      points.map(([, value]) => value),
      scale,
    ),
    caption: "Candidates interviewed",
    summary: `The average score to expect, for ${number(least)} to ${count(most, "candidate")}.`,
    size: "small",
  };
  return [
    h("h3", {}, "With more or fewer interviews"),
    plot(picture, ({ x, y }) => [
      svg("path", {
        class: "curve",
        d: `M${points.map(([at, value]) => `${x(at)} ${y(value)}`).join("L")}`,
      }),
      planned && svg("circle", { class: "planned", cx: x(planned[0]), cy: y(planned[1]), r: 5 }),
    ]),
    hint(
      "The dot is your plan. ",
      gain ? `With ${number(most)} interviews, the average would be about ${gap(gain)}. ` : null,
      minimum && "The curve counts an empty position as the minimum bar. ",
      margin && "It adds the margin to each colleague who stays.",
    ),
  ];
}

const gap = (value) =>
  `${Math.abs(value).toLocaleString("en", { maximumSignificantDigits: 2 })} ${value > 0 ? "higher" : "lower"}`;
