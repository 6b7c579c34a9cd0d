// How numbers, times, names and statuses are written.

import { h } from "./dom.js";

const toDigits = (digits) =>
  new Intl.NumberFormat("en", {
    maximumSignificantDigits: digits,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
  }).format;
const [roughly, rounded, precisely] = [3, 4, 6].map(toDigits);
const moment = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const day = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });

export const number = (value) => (value == null ? "–" : rounded(value));
export const score = (value) => (value == null ? "–" : precisely(value));
export const average = roughly;
export const time = (text) => moment.format(new Date(text));
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
export const by = (name) => (name ? `, by ${name}` : "");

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

/** A threshold a hair inside the top mark must not read as the top mark itself. */
export function threshold(value) {
  if (value == null) return number(value);
  const near = Number(value.toPrecision(4));
  if (near === value || Math.abs(near - value) > 1e-9 * Math.abs(value)) return number(value);
  return `just ${value < near ? "under" : "over"} ${number(near)}`;
}

export const person = (id) => h("bdi", { class: "person" }, id);

/** "A, B and C", or the first few and how many more. */
export function people(ids, most = 8) {
  const named = ids.slice(0, most).map(person);
  if (ids.length > most) named.push(count(ids.length - most, "other"));
  return named.map((each, i) => [i === 0 ? "" : i < named.length - 1 ? ", " : " and ", each]);
}

/** @param {Session} session */
export const title = ({ name, reference, id }) => name ?? `Session ${reference ?? id.slice(0, 8)}`;

/** @param {Session} session */
export function progress(session) {
  const done = number(session.state.interviewed);
  return session.deadline
    ? `${done} interviewed · until ${deadline(session.deadline)}`
    : `${done} of ${number(session.n)} interviewed`;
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
  waiting: { series: "rejected", label: "Waits for scorecards" },
};
const SYMBOLS = { hired: "▲", forced: "■", overridden: "◆", rejected: "○", gone: "✕" };

/** @param {Decision & Partial<Candidate>} candidate Without a status, as it was decided. */
export function outcomeOf({ decision, reason, overridden, status }) {
  if ((status ?? (decision === "hire" ? "hired" : "rejected")) !== "hired")
    return status ?? "rejected";
  return overridden ? "overridden" : reason === "must_fill" ? "forced" : "hired";
}

export function outcome(name) {
  const { series, label } = OUTCOMES[name];
  const symbol = h("span", { "aria-hidden": "true" }, SYMBOLS[series]);
  return h("span", { class: `outcome ${series}` }, symbol, label);
}
