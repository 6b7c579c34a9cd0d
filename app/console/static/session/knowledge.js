// What is known of the scores: the choice in a form, and the same in words.

import { disclosure, h } from "../lib/dom.js";
import { count, exact } from "../lib/format.js";
import { decimal, row, when } from "../lib/forms.js";
import { ENOUGH_SCORES, scoreFile } from "./score-file.js";

const SOURCES = [
  ["scale", "Only the scale", "Hirebar starts from it, and learns from each candidate."],
  [
    "empirical",
    "I have a file of past scores",
    "Hirebar starts from how earlier candidates scored.",
  ],
  ["uniform", "Spread evenly over a range"],
  ["normal", "A bell curve around an average"],
  ["learned", "Nothing, not even a scale", "The first few are rejected while Hirebar learns."],
  ["rank", "Use only the order of the scores", "For scores whose distances mean little."],
  ["ranks", "We rank people, without scores", "You say where each stands among the others."],
];
const USUAL = ["kept", "scale", "empirical"];
const PARAMETERS = { uniform: ["low", "high"], normal: ["mean", "std"] };

/**
 * The choice among the `offered`. Where there is a session, to keep what it has comes first.
 * @param {Session} [session]
 */
export function knowledge(session, offered = (_source) => true) {
  const file = scoreFile();
  const kept = session ? [["kept", "As it is", basis(session)]] : [];
  const choices = [...kept, ...SOURCES.filter(([source]) => offered(source))];
  const group = (some) =>
    h(
      "div",
      { class: "choices" },
      some.map((each) => choice(each, each === choices[0])),
    );
  const only = (source, ...fields) => when((values) => values.source === source, fields);
  const part = (label, name) => decimal(label, `distribution/${name}`);
  const fields = [
    h(
      "fieldset",
      {},
      h("legend", {}, "What do you know about how candidates score?"),
      group(choices.filter(([source]) => USUAL.includes(source))),
      disclosure("Other ways", group(choices.filter(([source]) => !USUAL.includes(source)))),
    ),
    only("empirical", file.element),
    only("uniform", row(part("From", "low"), part("To", "high"))),
    only("normal", row(part("Average", "mean"), part("Standard deviation", "std"))),
  ];

  /** @param {Values} values */
  function read(values, scale) {
    const { source } = values;
    if (source === "kept") return undefined;
    if (source === "empirical") return fromPastScores(file.read(), scale);
    // The paper's rule does badly in small rounds.
    if (source === "rank") return { type: "rank", rule: "relative" };
    if (source === "ranks") return { type: "rank", rule: "relative", input: "rank" };
    if (source === "scale") return learnedOver(scale);
    const given = (PARAMETERS[source] ?? []).map((name) => [name, values[`distribution/${name}`]]);
    return { type: source, ...Object.fromEntries(given) };
  }
  return { fields, read };
}

const learnedOver = ({ min, max }) => ({
  type: "learned",
  prior: { type: "uniform", low: min, high: max },
});

/** A few past scores are too rough a picture on their own, so they are added to the scale's. */
const fromPastScores = (scores, scale) =>
  scale && scores.length < ENOUGH_SCORES
    ? { ...learnedOver(scale), history: scores }
    : { type: "empirical", scores };

/** @type {(source: string[], checked: boolean) => HTMLElement} */
const choice = ([value, label, help], checked) =>
  h(
    "label",
    {},
    h("input", { type: "radio", name: "source", value, checked }),
    h("span", {}, label, help && h("small", {}, help)),
  );

/** @param {Pick<Session, "distribution">} session */
export const takesRanks = ({ distribution }) =>
  distribution.type === "rank" && distribution.input === "rank";

/** @param {Pick<Session, "distribution">} session */
export function basis({ distribution }) {
  // The record of a change gives a long list by its count.
  const past = (list) => count(list.count ?? list.length, "past score");
  switch (distribution.type) {
    case "empirical":
      return `Taken from ${past(distribution.scores)}`;
    case "learned":
      return distribution.history.length === 0
        ? "Learned from the candidates"
        : `Learned from the candidates and ${past(distribution.history)}`;
    case "rank":
      return distribution.input === "rank" ? "Ranks, without scores" : "Only their order counts";
    case "uniform":
      return `Spread evenly from ${exact(distribution.low)} to ${exact(distribution.high)}`;
    case "normal":
      return `A bell curve around ${exact(distribution.mean)}`;
    default:
      return `A known spread (${distribution.type})`;
  }
}
