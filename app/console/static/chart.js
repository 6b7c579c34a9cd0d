// The bar that each candidate faced, their scores, and the bar ahead.
// Each series is a single path, which keeps ten thousand decisions quick to draw.

import { h, hint, show, svg } from "./dom.js";
import { OUTCOMES, count, number, outcome, outcomeOf, person } from "./format.js";

const MARGIN = { top: 22, right: 22, bottom: 42 };
const MARKERS = {
  rejected: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  forced: () => "m-5 -5h10v10h-10z",
  hired: () => "m0 -7l7 12h-14z",
};
const markOf = (decision) => decision.rank ?? decision.score;

export function chart(session, decisions, rows, events) {
  const byRank = session.distribution.type === "rank";
  const faced = decisions.map((each) => [each.sequence, each.threshold]);
  const ahead = rows.map((each) => [each.sequence, each.thresholds[0]]);
  const values = [...decisions.map(markOf), ...[...faced, ...ahead].map(([, bar]) => bar)].filter(
    (value) => value !== null,
  );
  const plot = h("div", { class: "plot" });
  const readout = h(
    "p",
    { class: "hint readout" },
    decisions.length > 0 && "Point at a candidate to see the reason for their decision.",
  );

  function draw(width, height) {
    const axis = byRank ? rankAxis(values) : scoreAxis(values, session.scale);
    const left = 24 + 7 * Math.max(...axis.ticks.map((tick) => axis.label(tick).length));
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const step = (right - left) / Math.max(session.n, 1);
    const x = (sequence) => +(left + (sequence - 0.5) * step).toFixed(1);
    const y = (value) => +(bottom - axis.share(value) * (bottom - MARGIN.top)).toFixed(1);

    // A step for each candidate, broken where there was no bar.
    const steps = (bars) =>
      bars
        .map(([at, bar], i) =>
          bar === null
            ? ""
            : `${bars[i - 1]?.[1] == null ? "M" : "L"}${x(at - 0.5)} ${y(bar)}H${x(at + 0.5)}`,
        )
        .join("");
    const radius = decisions.length > 2000 ? 1 : decisions.length > 200 ? 2 : 3.5;
    const points = (name) =>
      decisions
        .filter((each) => outcomeOf(each) === name)
        .map((each) => `M${x(each.sequence)} ${y(markOf(each))}${MARKERS[name](radius)}`);
    const band = (sequences, label) => {
      if (!sequences.length) return null;
      const [from, to] = [x(sequences[0] - 0.5), x(sequences.at(-1) + 0.5)];
      const atEnd = to > (left + right) / 2;
      return [
        svg("rect", {
          class: "band",
          x: from,
          width: Math.max(to - from, 1),
          y: MARGIN.top,
          height: bottom - MARGIN.top,
        }),
        svg(
          "text",
          { x: atEnd ? to : from, y: MARGIN.top - 7, "text-anchor": atEnd ? "end" : "start" },
          label,
        ),
      ];
    };

    const cursor = svg("circle", { class: "cursor", r: 10, visibility: "hidden" });
    function onpointermove({ clientX, clientY }) {
      const box = plot.getBoundingClientRect();
      const distance = (each) =>
        Math.hypot(x(each.sequence) - clientX + box.x, y(markOf(each)) - clientY + box.y);
      const nearest = decisions.reduce(
        (best, each) => (distance(each) < distance(best) ? each : best),
        decisions[0],
      );
      if (!nearest) return;
      for (const [name, value] of [
        ["cx", x(nearest.sequence)],
        ["cy", y(markOf(nearest))],
        ["visibility", "visible"],
      ])
        cursor.setAttribute(name, value);
      show(readout, person(nearest.candidate_id), ` · ${nearest.explanation}`);
    }

    const hires = decisions.filter((each) => each.decision === "hire").length;
    const summary = `The bar and the scores: ${count(decisions.length, "candidate")}, ${number(hires)} hired. The table of decisions has the same figures.`;
    const sequences = ticks(1, Math.max(session.n, 2), width / 110).filter(
      (tick) => Number.isInteger(tick) && tick <= session.n,
    );
    return svg(
      "svg",
      {
        width,
        height,
        role: "img",
        "aria-label": summary,
        onpointermove,
        onpointerdown: onpointermove,
      },
      band(
        decisions.filter((each) => each.reason === "learning").map((each) => each.sequence),
        "learning",
      ),
      band(
        ahead.filter(([, bar]) => bar === null).map(([at]) => at),
        "must hire",
      ),
      axis.ticks.map((tick) => [
        svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }),
        svg("text", { x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, axis.label(tick)),
      ]),
      sequences.map((tick) =>
        svg("text", { x: x(tick), y: bottom + 18, "text-anchor": "middle" }, number(tick)),
      ),
      svg(
        "text",
        { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" },
        "Candidate, in order of arrival",
      ),
      svg("path", {
        class: "event",
        d: events
          .map(({ state }) => `M${x(state.interviewed + 0.5)} ${MARGIN.top}V${bottom}`)
          .join(""),
      }),
      svg("path", {
        class: `rejected${radius < 3 ? " dense" : ""}`,
        d: points("rejected").join(""),
      }),
      svg("path", { class: "faced", d: steps(faced) }),
      svg("path", {
        class: "ahead",
        d: ahead
          .map(([at, bar], i) =>
            bar === null ? "" : `${i ? "L" : `M${x(at - 0.5)} ${y(bar)}L`}${x(at)} ${y(bar)}`,
          )
          .join(""),
      }),
      ["forced", "hired"].map((name) => svg("path", { class: name, d: points(name).join("") })),
      cursor,
    );
  }

  if (values.length)
    new ResizeObserver(
      () => plot.clientWidth && show(plot, draw(plot.clientWidth, plot.clientHeight)),
    ).observe(plot);
  else show(plot, hint("The chart begins with the first candidate."));
  const key = (name, label) => h("span", {}, h("i", { class: name }), label);
  const unit = byRank
    ? "Ranks and the bar (1 is the best so far)"
    : `Scores and the bar${session.objective === "minimize" ? " (lower is better)" : ""}`;
  return h(
    "section",
    { class: "card chart" },
    h("h2", {}, unit),
    h(
      "div",
      { class: "legend" },
      Object.keys(OUTCOMES).map(outcome),
      key("faced", "Bar faced"),
      ahead.length > 0 && key("ahead", "Bar ahead, if nobody else is hired"),
      events.length > 0 && key("event", "Event"),
    ),
    plot,
    readout,
  );
}

function extent(values) {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

function scoreAxis(values, scale) {
  const [least, most] = extent(values);
  const padding = (most - least) * 0.08 || Math.abs(most) * 0.1 || 1;
  const [low, high] = [least - padding, most + padding];
  const possible = (tick) => !scale || (tick >= scale.min && tick <= scale.max);
  const label = (tick) => tick.toLocaleString("en", { maximumSignificantDigits: 10 });
  return {
    ticks: ticks(low, high, 6).filter(possible),
    label,
    share: (value) => (value - low) / (high - low),
  };
}

/** Best at the top, and logarithmic, because the decisions fall among the first few ranks. */
function rankAxis(values) {
  const worst = Math.max(extent(values)[1], 2) * 1.15;
  const all = [1, 2, 5, 10, 20, 50, 100, 500, 1e3, 5e3, 1e4, 1e5];
  return {
    ticks: all.filter((tick) => tick <= worst),
    label: number,
    share: (rank) => 1 - Math.log1p(rank) / Math.log1p(worst),
  };
}

function ticks(low, high, wanted) {
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.75);
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.floor(high / step) - first + 1 },
    (_, i) => (first + i) * step + 0,
  );
}
