// How numbers, times, names and statuses are written.

import { h } from "./dom.js";

const toDigits = (digits) =>
  new Intl.NumberFormat("en", {
    maximumSignificantDigits: digits,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
  }).format;
const [rounded, precisely] = [4, 6].map(toDigits);
// From two decimals to twelve.
const SCORE_FORMATS = Array.from(
  { length: 11 },
  (_, i) => new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 + i }),
);
const moment = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const day = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });

export const number = (value) => (value == null ? "–" : rounded(value));
/** A number that somebody typed, such as a rating or a setting. */
export const exact = (value) => (value == null ? "–" : precisely(value));
export const score = (value) => scoresApart([value])(value);
export const time = (text) => moment.format(new Date(text));
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
/** The API's name for a key that came with the server's settings, and so is nobody's own. */
export const SHARED_KEY = "environment";
export const keyHolder = (name) =>
  name === SHARED_KEY ? "somebody with the shared admin key" : name;
export const by = (name) => (name ? `, by ${keyHolder(name)}` : "");

/** Only a certainty reads 0% or 100%. */
export function chance(value) {
  if (value > 0 && value < 0.01) return "under 1%";
  return value < 1 && value > 0.99 ? "over 99%" : `${Math.round(value * 100)}%`;
}

/** The day alone, where the time is that day's end here. */
export function deadline(text) {
  const at = new Date(text);
  return at.getHours() === 23 && at.getMinutes() === 59 ? day.format(at) : time(text);
}

/** A function that writes these scores with two decimals, or as many as tell them apart. */
export function scoresApart(scores) {
  // Zero is among them, so that a small score does not read as none.
  const distinct = [...new Set([0, ...scores.filter(Number.isFinite)].map(withoutHair))];
  const separates = ({ format }) => new Set(distinct.map(format)).size === distinct.length;
  const { format } = SCORE_FORMATS.find(separates) ?? SCORE_FORMATS[0];
  return (value) => {
    if (value == null) return "–";
    // A bar a hair inside the top mark must not read as the top mark itself.
    const near = withoutHair(value);
    if (near === value || !scores.includes(near)) return format(value);
    return `just ${value < near ? "under" : "over"} ${format(near)}`;
  };
}

const withoutHair = (value) => Number(value.toPrecision(9));

/**
 * The lowest and the highest score that a session takes.
 * @param {Session} session
 */
export function scoreRange({ scale, distribution }) {
  if (scale) return [scale.min, scale.max];
  if ("low" in distribution) return [distribution.low, distribution.high];
  return [-Infinity, Infinity];
}

export const person = (id) => h("bdi", { class: "person" }, id);

/** "A, B and C", or the first few and how many more. */
export function people(ids, most = 8) {
  const named = ids.slice(0, most).map(person);
  if (ids.length > most) named.push(count(ids.length - most, "other"));
  return named.map((each, i) => [i === 0 ? "" : i < named.length - 1 ? ", " : " and ", each]);
}

/** @param {Pick<Session, "name" | "reference" | "id">} session */
export const title = ({ name, reference, id }) =>
  name ?? (reference ? `Job ${reference}` : `Round ${id.slice(0, 8)}`);

/** @param {Session} session */
export function progress(session) {
  const done = number(session.state.interviewed);
  const waiting = session.waiting ? ` · ${number(session.waiting)} waiting` : "";
  return session.deadline
    ? `${done} answered${waiting} · until ${deadline(session.deadline)}`
    : `${done} of ${number(session.n)} answered${waiting}`;
}

export const STATUSES = { open: "Open", filled: "Filled", finished: "Finished", closed: "Closed" };

/** @param {Session} session */
export const status = (session) =>
  h("span", { class: `badge ${session.status}` }, STATUSES[session.status]);

/** Each has the mark of one series of the chart. */
export const OUTCOMES = {
  hired: { series: "hired", label: "Hired" },
  forced: { series: "forced", label: "Hired with no bar" },
  overridden: { series: "overridden", label: "Hired after all" },
  rejected: { series: "rejected", label: "Rejected" },
  declined: { series: "gone", label: "Declined" },
  withdrawn: { series: "gone", label: "Offer withdrawn" },
  resigned: { series: "gone", label: "Resigned" },
  replaced: { series: "gone", label: "Replaced" },
  in_post: { series: "hired", label: "In post" },
  waiting: { series: "rejected", label: "Waits for the panel" },
  dropped_out: { series: "gone", label: "Dropped out" },
  carried: { series: "rejected", label: "Went on to the next round" },
  unanswered: { series: "rejected", label: "Not answered before the round closed" },
};
const SYMBOLS = { hired: "▲", forced: "■", overridden: "◆", rejected: "○", gone: "✕" };

/** @param {Decision & Partial<Candidate>} candidate Without a status, as it was decided. */
export const statusOf = ({ status, decision }) =>
  status ?? (decision === "hire" ? "hired" : "rejected");

/** @param {Decision & Partial<Candidate>} candidate */
export function outcomeOf(candidate) {
  const { reason, overridden } = candidate;
  if (statusOf(candidate) !== "hired") return statusOf(candidate);
  return overridden ? "overridden" : reason === "must_fill" ? "forced" : "hired";
}

export function outcome(name) {
  const { series, label } = OUTCOMES[name];
  const symbol = h("span", { "aria-hidden": "true" }, SYMBOLS[series]);
  return h("span", { class: `outcome ${series}` }, symbol, label);
}
