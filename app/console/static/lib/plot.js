// What the charts share: axes, a frame, and drawing at the width that there is.

import { h, show, svg } from "./dom.js";
import { number } from "./format.js";

const MARGIN = { top: 22, right: 22, bottom: 42 };
const HOUR = 3_600_000;

/** @typedef {{share(value: number): number, ticks(wanted: number): number[], label(tick: number): string}} Axis */

/** `draw` gets a frame, and returns what goes into it. */
export function plot({ across, up, caption, summary, size = "" }, draw) {
  const element = h("div", { class: `plot ${size}` });
  function redraw() {
    const { clientWidth: width, clientHeight: height } = element;
    if (!width) return;
    const levels = up.ticks(height / 70 + 1);
    const left = 16 + 7 * Math.max(1, ...levels.map((tick) => up.label(tick).length));
    const [top, right, bottom] = [MARGIN.top, width - MARGIN.right, height - MARGIN.bottom];
    const x = (value) => +(left + across.share(value) * (right - left)).toFixed(1);
    const y = (value) => +(bottom - up.share(value) * (bottom - top)).toFixed(1);
    const picture = svg(
      "svg",
      { width, height, role: "img", "aria-label": summary },
      levels.map((tick) => [
        svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }),
        text(up.label(tick), left - 8, y(tick) + 4, "end"),
      ]),
      across
        .ticks(Math.max(width / 110, 3))
        .map((tick) => text(across.label(tick), x(tick), bottom + 18)),
      text(caption, (left + right) / 2, height - 4),
      draw({ x, y, left, right, top, bottom }),
    );
    show(element, picture);
  }
  new ResizeObserver(redraw).observe(element);
  return element;
}

export const text = (words, x, y, anchor = "middle") =>
  svg("text", { x, y, "text-anchor": anchor }, words);

export const extent = (values) => [
  values.reduce((a, b) => Math.min(a, b)),
  values.reduce((a, b) => Math.max(a, b)),
];

/** @returns {Axis} */
export const linearAxis = (low, high, allowed = (_tick) => true) => ({
  share: (value) => (value - low) / (high - low),
  ticks: (wanted) => roundNumbers(low, high, wanted).filter(allowed),
  label: (tick) => tick.toLocaleString("en", { maximumSignificantDigits: 10 }),
});

export function scoreAxis(values, scale) {
  const [least, most] = extent(values);
  const padding = (most - least) * 0.08 || Math.abs(most) * 0.1 || 1;
  const possible = (tick) => !scale || (tick >= scale.min && tick <= scale.max);
  return linearAxis(least - padding, most + padding, possible);
}

/**
 * Best at the top, and logarithmic, because the decisions fall among the first few ranks.
 * @returns {Axis}
 */
export function rankAxis(values) {
  const worst = Math.max(extent(values)[1], 2) * 1.15;
  const all = [1, 2, 5, 10, 20, 50, 100, 500, 1e3, 5e3, 1e4, 1e5];
  return {
    share: (rank) => 1 - Math.log1p(rank) / Math.log1p(worst),
    ticks: () => all.filter((tick) => tick <= worst),
    label: number,
  };
}

/**
 * Ticks at local midnights, or at full hours or minutes where there are too few days.
 * @returns {Axis}
 */
export function calendarAxis(from, to) {
  const days = (to - from) / (24 * HOUR);
  /** @type {Intl.DateTimeFormatOptions} */
  const style =
    days < 3
      ? { weekday: "short", hour: "2-digit", minute: "2-digit" }
      : days < 730
        ? { day: "numeric", month: "short" }
        : { month: "short", year: "numeric" };
  function ticks(wanted) {
    const unit = days >= 3 ? 24 * HOUR : days > 0.2 ? HOUR : HOUR / 60;
    const step = Math.ceil((to - from) / unit / wanted) * unit;
    const start = new Date(from).setHours(0, 0, 0, 0);
    const found = [];
    for (let at = start + Math.ceil((from - start) / unit) * unit; at <= to; at += step)
      found.push(days >= 3 ? new Date(at + 2 * HOUR).setHours(0, 0, 0, 0) : at); // summer time
    return found;
  }
  const { format } = new Intl.DateTimeFormat("en-GB", style);
  return { share: (at) => (at - from) / (to - from || 1), ticks, label: format };
}

export function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough * 0.75) ?? 10);
}

function roundNumbers(low, high, wanted) {
  const step = roundStep((high - low) / wanted);
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.floor(high / step) - first + 1 },
    (_, i) => (first + i) * step + 0,
  );
}
