// How numbers, times, names and statuses are written.

import { h } from "./dom.js";

const rounded = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 4,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
});
const moment = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const number = (value) => (value == null ? "–" : rounded.format(value));
export const score = (value) =>
  value.toLocaleString("en", {
    maximumSignificantDigits: 6,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
  });
export const time = (text) => moment.format(new Date(text));
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
export const person = (id) => h("bdi", { class: "person" }, id);
export const title = (session) => session.name ?? `Session ${session.id.slice(0, 8)}`;

/** A threshold a hair inside the top mark must not read as the top mark itself. */
export function threshold(value) {
  const near = value == null ? null : Number(value.toPrecision(4));
  if (near === value || Math.abs(near - value) > 1e-9 * Math.abs(value)) return number(value);
  return `just ${value < near ? "under" : "over"} ${number(near)}`;
}

export const STATUSES = { open: "Open", filled: "Filled", finished: "Finished", closed: "Closed" };
export const status = (session) =>
  h("span", { class: `badge ${session.status}` }, STATUSES[session.status]);

export const OUTCOMES = {
  hired: { symbol: "▲", label: "Hired" },
  forced: { symbol: "■", label: "Forced hire" },
  rejected: { symbol: "○", label: "Rejected" },
};

export function outcomeOf(decision) {
  if (decision.reason === "must_fill") return "forced";
  return decision.decision === "hire" ? "hired" : "rejected";
}

export const outcome = (name) =>
  h(
    "span",
    { class: `outcome ${name}` },
    h("span", { "aria-hidden": "true" }, OUTCOMES[name].symbol),
    OUTCOMES[name].label,
  );
