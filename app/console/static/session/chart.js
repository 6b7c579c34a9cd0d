// The bar that each candidate faced, where they stand now, and the bar ahead.
// Each series is a single path, which keeps ten thousand decisions quick to draw.

import { h, hint, show, svg } from "../lib/dom.js";
import { count, number, OUTCOMES, outcome, outcomeOf, person } from "../lib/format.js";
import { calendarAxis, linearAxis, plot, rankAxis, scoreAxis, text } from "../lib/plot.js";
import { reasonFor } from "../lib/wording.js";

const MARKERS = {
  rejected: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  gone: () => "m-5 -5l10 10m0 -10l-10 10",
  forced: () => "m-5 -5h10v10h-10z",
  overridden: () => "m0 -8l7 8l-7 8l-7 -8z",
  hired: () => "m0 -7l7 12h-14z",
};

/** @param {View} view */
export function chart(view) {
  const { session, candidates, events } = view;
  const byRank = session.distribution.type === "rank";
  const course = session.deadline ? byCalendar(view) : byArrival(view);
  const points = candidates.map((each) => ({
    each,
    at: course.place(each),
    value: byRank ? (each.rank ?? 0) : each.mark,
    name: outcomeOf(each),
  }));
  const minimum = session.min_score;
  const values = [
    ...points.flatMap(({ each, value }) => [value, each.threshold]),
    ...course.ahead.map(([, bar]) => bar),
    minimum,
  ].filter((value) => value !== null);
  const readout = h(
    "p",
    { class: "hint readout" },
    candidates.length > 0 && "Point at a candidate to see the reason for their decision.",
  );

  function draw(frame) {
    const { x, y, left, right, top, bottom } = frame;
    const radius = points.length > 2000 ? 1 : points.length > 200 ? 2 : 3.5;
    const spots = points.map((point) => ({ ...point, cx: x(point.at), cy: y(point.value) }));
    if (session.deadline && spots.length <= 200) spread(spots, frame);
    const series = (name) =>
      svg("path", {
        class: name === "rejected" && radius < 3 ? "rejected dense" : name,
        d: spots
          .filter((point) => OUTCOMES[point.name].series === name)
          .map(({ cx, cy }) => `M${cx} ${cy}${MARKERS[name](radius)}`)
          .join(""),
      });
    // Broken where there is no bar.
    const trace = (name, bars) =>
      svg("path", {
        class: name,
        d: bars
          .map(([at, bar], i) =>
            bar === null ? "" : `${bars[i - 1]?.[1] == null ? "M" : "L"}${x(at)} ${y(bar)}`,
          )
          .join(""),
      });

    const cursor = svg("circle", { class: "cursor", r: 10, visibility: "hidden" });
    function onpointermove({ offsetX, offsetY }) {
      const distance = ({ cx, cy }) => Math.hypot(cx - offsetX, cy - offsetY);
      if (!points.length) return;
      const { each, cx, cy, name } = spots.reduce((best, point) =>
        distance(point) < distance(best) ? point : best,
      );
      for (const entry of Object.entries({ cx, cy, visibility: "visible" }))
        cursor.setAttribute(...entry);
      const since = view.eventsAbout(each.candidate_id).length ? "When answered: " : "";
      show(readout, person(each.candidate_id), " ", outcome(name), " ", since, reasonFor(each));
    }

    const moments = events.map((event) => `M${x(course.moment(event))} ${top}V${bottom}`);
    const whole = { width: "100%", height: "100%", class: "surface" };
    return [
      course.bands.map((each) => band(frame, each)),
      svg("path", { class: "event", d: moments.join("") }),
      minimum !== null && svg("path", { class: "minimum", d: `M${left} ${y(minimum)}H${right}` }),
      series("rejected"),
      trace("faced", course.faced),
      trace("ahead", course.ahead),
      ["gone", "forced", "overridden", "hired"].map(series),
      cursor,
      svg("rect", { ...whole, onpointermove, onpointerdown: onpointermove }),
    ];
  }

  const hires = points.filter(({ each }) => each.status === "hired").length;
  const summary = `The bar and the scores: ${count(points.length, "candidate")}, ${number(hires)} hired. The table of candidates has the same figures.`;
  const up = values.length && (byRank ? rankAxis(values) : scoreAxis(values, session.scale));
  const shown = new Set(["hired", "rejected", ...points.map(({ name }) => name)]);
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
      Object.keys(OUTCOMES)
        .filter((name) => shown.has(name))
        .map(outcome),
      key("faced", "Bar faced"),
      course.ahead.length > 0 && key("ahead", "Bar ahead, if nobody else is hired"),
      minimum !== null && key("minimum", "Minimum bar"),
      events.length > 0 && key("event", "Change"),
    ),
    up
      ? plot({ across: course.axis, up, caption: course.caption, summary }, draw)
      : h("div", { class: "plot" }, hint("The chart begins with the first candidate.")),
    readout,
  );
}

/** Moves a marker that would hide another towards the middle, as with one day’s candidates. */
function spread(spots, { left, right }) {
  for (const [i, spot] of spots.entries()) {
    const step = spot.cx < (left + right) / 2 ? 4 : -4;
    const hides = ({ cx, cy }) => Math.hypot(cx - spot.cx, cy - spot.cy) < 12;
    while (spots.slice(0, i).some(hides) && spot.cx + step > left && spot.cx + step < right)
      spot.cx += step;
  }
}

/** @param {View} view */
function byArrival({ session, candidates, ahead }) {
  const last = Math.max(session.n, 1);
  const step = (at, bar) => [
    [at - 0.5, bar],
    [at + 0.5, bar],
  ];
  const span = (rows, label) =>
    rows.length ? [[rows[0].sequence - 0.5, rows.at(-1).sequence + 0.5, label]] : [];
  const learning = candidates.filter((each) => each.reason === "learning");
  const forced = ahead.filter((each) => each.thresholds[0] === null);
  return {
    axis: linearAxis(0.5, last + 0.5, Number.isInteger),
    caption: "Candidate, in the order of their answers",
    place: (candidate) => candidate.sequence,
    moment: (event) => event.state.interviewed + 0.5,
    faced: candidates.flatMap((each) => step(each.sequence, each.threshold)),
    ahead: ahead.flatMap(({ sequence, thresholds: [bar] }, i) =>
      (i ? [sequence] : [sequence - 0.5, sequence]).map((at) => [at, bar]),
    ),
    bands: [...span(learning, "learning"), ...span(forced, "hired whatever the score")],
  };
}

/** @param {View} view */
function byCalendar({ session, candidates, ahead }) {
  const [start, end] = [session.created_at, session.deadline ?? ""].map(Date.parse);
  const within = (text) => Math.min(Math.max(Date.parse(text), start), end);
  const now = within(new Date().toISOString());
  const coming = ahead.map(({ at, thresholds: [bar] }) => [Math.max(within(at), now), bar]);
  return {
    axis: calendarAxis(start, end),
    caption: "Date of the decision",
    place: (candidate) => within(candidate.decided_at),
    moment: (event) => within(event.created_at),
    faced: candidates.map((each) => [within(each.decided_at), each.threshold]),
    ahead: coming.length ? [...coming, [end, coming[coming.length - 1][1]]] : [],
    bands: session.next ? [[now, now, "today"]] : [],
  };
}

function band({ x, left, right, top, bottom }, span) {
  const [first, last, label] = span;
  const [from, to] = [x(first), x(last)];
  const atEnd = to > (left + right) / 2;
  const width = Math.max(to - from, 3);
  return [
    svg("rect", { class: "band", x: from, width, y: top, height: bottom - top }),
    text(label, atEnd ? to : from, top - 7, atEnd ? "end" : "start"),
  ];
}
