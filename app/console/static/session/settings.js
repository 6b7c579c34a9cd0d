// Each setting once: its field in a form, its part of a request, and its value in words.

import { deadline, exact, number } from "../lib/format.js";
import { decimal, endOfDay, fault, field, select, wholeNumber } from "../lib/forms.js";
import { basis } from "./knowledge.js";
import { panelFields, panelWords, readPanel } from "./panel.js";

/**
 * @typedef {object} Setting
 * @property {string} label
 * @property {(session: Session) => string} words
 * @property {(session: Partial<Session>) => unknown} [field]
 * @property {(typed: string, session: Partial<Session>) => unknown} [read] Default: as typed.
 */

/** @satisfies {Record<string, Setting>} */
export const SETTINGS = {
  b: { label: "Positions", words: ({ b }) => number(b) },
  n: { label: "Candidates expected", words: ({ n }) => number(n) },
  deadline: {
    label: "Last day",
    words: (session) => (session.deadline ? deadline(session.deadline) : "None"),
    field: (session) =>
      field("By when (optional)", "deadline", {
        type: "date",
        value: session.deadline && localDay(session.deadline),
        help: "The bar then sinks with the calendar, until the end of that day. It needs a minimum bar.",
      }),
    read(day, session) {
      if (session.deadline && day === localDay(session.deadline)) return session.deadline;
      return endOfDay(day, "deadline");
    },
  },
  min_score: {
    label: "Minimum bar",
    words: ({ min_score: bar }) => (bar === null ? "None" : exact(bar)),
    field: (session) =>
      decimal("Minimum bar (optional)", "min_score", {
        value: session.min_score,
        help: "A hire must beat this score, even if a position stays empty. Without it, the last candidates may have to be hired whatever they score.",
      }),
  },
  replace: {
    label: "Replacing colleagues",
    words: ({ replace }) =>
      replace ? "A better candidate may replace one" : "No, only the openings are filled",
    field: (session) =>
      field("May a better candidate replace a colleague?", "replace", {
        control: select(
          [
            ["false", "No, only fill the openings"],
            ["true", "Yes, the weakest may have to go"],
          ],
          { chosen: String(Boolean(session.replace)) },
        ),
      }),
    read: (typed) => typed === "true",
  },
  replacement_margin: {
    label: "Margin to replace someone",
    words: ({ replacement_margin: margin }) => (margin ? `${exact(margin)} in score` : "None"),
    field: (session) =>
      decimal("Margin to replace someone", "replacement_margin", {
        value: session.replacement_margin,
        help: "A candidate must be better than the colleague by at least this much.",
      }),
  },
  acceptance_rate: {
    label: "Offers accepted",
    words: ({ acceptance_rate: rate }) => (rate === null ? "Taken to be all" : `${percent(rate)}%`),
    field: ({ acceptance_rate: rate }) =>
      decimal("Offers accepted, in %", "acceptance_rate", {
        value: rate && percent(rate),
        help: "The more decline, the lower the bar. Below 100 it needs a minimum bar.",
      }),
    read(typed) {
      const value = Number(typed.replace("%", "").replace(",", "."));
      if (!(value >= 1 && value <= 100))
        throw fault("acceptance_rate", "Enter a percentage from 1 to 100, such as 70.");
      return Number((value / 100).toPrecision(12));
    },
  },
  panel: { label: "Panel", words: panelWords, field: panelFields },
  distribution: { label: "How candidates score", words: basis },
  name: {
    label: "Name",
    words: ({ name }) => name ?? "None",
    field: ({ name }) =>
      field("Name (optional)", "name", { value: name, placeholder: "Such as the job’s title" }),
  },
};

/**
 * The named settings as a request gives them. One that is blank or hidden is null.
 * @param {Values} values
 * @param {Partial<Session>} session
 */
export function readSettings(names, values, session = {}) {
  const read = (name) => {
    if (name === "panel") return readPanel(values, session);
    const typed = values[name]?.trim();
    return typed ? (SETTINGS[name].read?.(typed, session) ?? typed) : null;
  };
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}

/** Where a request changes a session, null means "as before", and not "none". */
export const withUnset = (settings) => ({
  ...Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== null)),
  unset: Object.keys(settings).filter((name) => settings[name] === null),
});

/** Managers think in openings. The API's `b` counts the people in post too. */
export function positions(openings, inPost) {
  const total = wholeNumber(openings, "b") + inPost;
  if (!total) throw fault("b", "There must be at least one.");
  return total;
}

/** @param {Partial<Session>} session */
export const scaleFields = ({ scale }) => [
  decimal("Lowest score", "scale/min", { value: scale?.min, placeholder: "Such as 1" }),
  decimal("Highest score", "scale/max", { value: scale?.max, placeholder: "Such as 5" }),
];

/** @param {Values} values */
export function readScale(values) {
  const [min, max] = [values["scale/min"]?.trim(), values["scale/max"]?.trim()];
  if (!min && !max && values.source !== "scale") return null;
  if (!min) throw fault("scale/min", "Enter the lowest score that you can give.");
  if (!max) throw fault("scale/max", "Enter the highest score that you can give.");
  return { min, max };
}

/** @param {Partial<Session>} session */
export const objectiveField = ({ objective }) =>
  field("A better score is", "objective", {
    control: select(
      [
        ["maximize", "Higher"],
        ["minimize", "Lower"],
      ],
      { chosen: objective },
    ),
  });

const percent = (fraction) => Number((fraction * 100).toPrecision(12));

function localDay(text) {
  const at = new Date(text);
  return new Date(at.getTime() - at.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
