// The panel as a setting: its fields, its part of a request, and its value in words.

import { disclosure, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { fault, field, tick, when, whole } from "../lib/forms.js";

/** @param {Pick<Session, "panel">} session */
export function panelWords({ panel }) {
  if (!panel) return "None";
  const { size, min_size: fewest } = panel;
  const ratings = fewest && fewest < size ? `${fewest} to ${size} ratings` : count(size, "rating");
  const words = Object.entries(panel.ratings ?? {}).map(([w, n]) => `${w} = ${n ?? "no rating"}`);
  return [
    `${ratings} for each candidate, ${panel.debrief ? "with" : "without"} a debrief`,
    words.length ? ` (${words.join(", ")})` : "",
  ].join("");
}

/**
 * `hasDistances` tells whether scores count for more than their order, as the options need.
 * @type {(session: Partial<Session>, hasDistances?: (values: Values) => boolean) => unknown}
 */
export function panelFields({ panel, distribution }, hasDistances) {
  const withHelp = (label, help) => h("span", {}, label, h("small", {}, help));
  const words = Object.entries(panel?.ratings ?? {}).map(wordLine);
  const inWords = disclosure(
    "They rate in words",
    field("Each word and its number", "panel/ratings", {
      control: h("textarea", { rows: 5 }, words.join("\n")),
      help: "One on each line, such as “strong yes = 5”. With nothing after the =, the word does not count.",
    }),
  );
  inWords.open = words.length > 0;
  return [
    whole("Interviewers for each candidate", "panel/size", {
      value: panel?.size,
      help: "The most who rate one candidate: 4 suits most teams. Hirebar works out the score, and advises you. Leave this empty if you enter one final score.",
    }),
    when(
      (values) => Boolean(values["panel/size"]?.trim()),
      when(
        hasDistances ?? (() => distribution?.type !== "rank"),
        tick(
          withHelp(
            "Hold a debrief",
            "Candidates wait until you answer them, and Hirebar advises whom to answer when. Without it, the last rating decides at once.",
          ),
          { name: "panel/debrief", checked: panel ? Boolean(panel.debrief) : true },
        ),
        when(
          (values) => Number(values["panel/size"]) > 2 || Boolean(panel?.min_size),
          tick(
            withHelp(
              "Ask for more ratings only when it is close",
              "A clear case is settled on fewer ratings, which saves interviews.",
            ),
            { name: "whenClose", checked: panel ? Boolean(panel.min_size) : true },
          ),
          when(
            (values) => "whenClose" in values,
            whole("Ratings that settle a clear case", "panel/min_size", {
              value: panel?.min_size ?? 2,
            }),
          ),
        ),
      ),
      inWords,
    ),
  ];
}

/** @type {(values: Values, session: Partial<Session>) => object | null} */
export function readPanel(values, { panel }) {
  const size = values["panel/size"]?.trim();
  if (!size) return null;
  const fewest = values["panel/min_size"]?.trim();
  if (fewest === "") throw fault("panel/min_size", "Fill this in.");
  const words = readWords(values);
  // An empty list drops the old words. Where there are none, it would be recorded as a change.
  const ratings = Object.keys(words).length || panel?.ratings ? words : undefined;
  return { size, min_size: fewest, debrief: "panel/debrief" in values, ratings };
}

/** @param {Values} values */
function readWords(values) {
  const lines = values["panel/ratings"].split("\n").filter((line) => line.trim());
  const words = lines.map((line) => {
    const [, word, number] = /^(.+)[=:\t](.*)$/.exec(line.trimStart()) ?? [];
    if (!word) throw fault("panel/ratings", `“${line.trim()}” needs = and its number.`);
    return [word.trim(), number.trim()];
  });
  if (new Map(/** @type {any} */ (words)).size < words.length)
    throw fault("panel/ratings", "List each word once.");
  return Object.fromEntries(words);
}

const wordLine = ([word, value]) => `${word} = ${value ?? ""}`.trim();
