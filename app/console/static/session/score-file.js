// A file of past scores: the API reads it, and this shows what it read.

import { Problem, send } from "../lib/api.js";
import { disclosure, h, hint, show, svg, warning } from "../lib/dom.js";
import { count, exact, number, score } from "../lib/format.js";
import { changed, fault, field, row, select, tick } from "../lib/forms.js";
import { extent, linearAxis, plot, roundStep } from "../lib/plot.js";
import { refusalWords } from "../lib/refusals.js";

export const ENOUGH_SCORES = 200; // to go by them alone, as docs/method.md advises

const NAME = "distribution/scores";
const UNREAD = "Choose a file, or another way to describe the scores.";

export const choice = (label, name, ...options) => field(label, name, { control: select(options) });

/** The options that any file may need. */
export const readingFields = () => [
  field("Worksheet", "sheet"),
  choice("Decimal mark", "decimal", ["", "Automatic"], [".", "3.5"], [",", "3,5"]),
  field("Encoding", "encoding", { help: "Such as cp1251." }),
];

export function scoreFile() {
  const picker = h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xls,.ods" });
  const column = select([]);
  const columnField = field("Column with the scores", "column", { control: column });
  const combine = tick("Take each person’s average", { name: "combine", value: "mean" });
  const found = h("div", { class: "stack", role: "status" });
  const reading = h("input", { type: "hidden", name: "reading" }); // so that the form has changed
  const words = wordFields();
  let [scores, trouble, readings] = [null, UNREAD, 0];

  function settle(read, problem) {
    [scores, trouble] = [read, problem];
    reading.value = `${readings} ${problem}`;
    changed(reading);
  }

  async function onchange({ target }) {
    if (target === picker || target.name === "sheet") {
      show(column);
      words.clear();
      columnField.hidden = combine.hidden = true;
      /** @type {HTMLInputElement} */ (combine.control).checked = false;
    }
    const [file, turn] = [picker.files?.[0], ++readings];
    show(found, file && hint("Reading…"));
    settle(null, file ? "The file is still being read." : UNREAD);
    if (!file) return;
    const controls = [...element.querySelectorAll("select, input:not([type]), :checked[name]")];
    const query = new URLSearchParams(
      /** @type {HTMLInputElement[]} */ (controls)
        .filter(({ name, value }) => value && name !== "word")
        .flatMap(({ name, value }) =>
          (name === "keep_row" ? value.split(/[\s,;]+/) : [value]).map((each) => [name, each]),
        ),
    );
    for (const each of words.given()) query.append("word", each);
    const read = await send(`distributions?${query}`, { method: "POST", body: file }).then(
      (response) => response.json(),
      (problem) => problem,
    );
    if (turn !== readings) return;
    offer(read.columns ?? [], read.column);
    if (read.repeated_ids) combine.hidden = false;
    if (read instanceof Problem) {
      words.add(read.words);
      const asks = read.words.length > 0 || read.columns.length > 0;
      const cause = read.words.length
        ? `Some ratings are words: ${read.words.join(", ")}. Give each its number below.`
        : refusalWords(read);
      if (!asks) options.open = true;
      show(found, warning(cause));
      settle(null, "This file has not been read yet: see below.");
    } else {
      show(found, report(read));
      settle(read.distribution.scores, "");
    }
  }

  function offer(columns, used) {
    if (column.options.length || !columns.length) return;
    const prompt = columns.includes(used) ? [] : [["", used ?? "Choose a column"]];
    show(column, [...select([...prompt, ...columns.map((name) => [name, name])]).options]);
    column.value = columns.includes(used) ? used : "";
    columnField.hidden = false;
  }

  const options = disclosure(
    "If the file is not read as you meant",
    row(
      readingFields(),
      choice("85% means", "percent", ["", "0.85"], ["points", "85"]),
      field("Column with the names", "id_column"),
    ),
    field("Rows that are candidates, whatever they look like", "keep_row", {
      help: "Their numbers, such as 12, 40.",
    }),
  );
  const element = h(
    "div",
    { class: "stack", onchange },
    field("File of past scores", NAME, {
      control: picker,
      help: "CSV or a spreadsheet, with all past candidates, hired or not.",
    }),
    columnField,
    found,
    words.element,
    combine,
    options,
    reading,
  );
  columnField.hidden = combine.hidden = true;

  function read() {
    if (!scores) throw fault(NAME, trouble);
    return scores;
  }
  return { element, read };
}

/** A field for each rating in words that the API has found in the file. */
function wordFields() {
  const fields = h("div", { class: "row" });
  const help = hint("Enter a dash for a word that is no rating, such as “No decision”.");
  const element = h("div", { class: "stack", hidden: true }, fields, help);
  /** @type {Map<string, HTMLInputElement>} */
  const inputs = new Map();

  function add(words) {
    for (const word of words.filter((each) => !inputs.has(each))) {
      const control = h("input", { autocomplete: "off" });
      inputs.set(word, control);
      fields.append(field(word, "word", { control }));
    }
    element.hidden = inputs.size === 0;
  }

  function clear() {
    inputs.clear();
    show(fields);
    element.hidden = true;
  }

  /** As the API takes them. A word that is still blank is left out, and so is asked for again. */
  const given = () =>
    [...inputs]
      .filter(([, input]) => input.value.trim())
      .map(([word, input]) => `${word}:${input.value.trim().replace(/^[-–—]$/, "")}`);

  return { element, add, clear, given };
}

/** @param {ScoresRead} read */
function report(read) {
  const { scores } = read.distribution;
  const [least, most] = extent(scores);
  const mean = scores.reduce((sum, each) => sum + each) / scores.length;
  return [
    h(
      "p",
      { class: "success" },
      `Read ${count(read.count, "score")} from the column “${read.column}”: `,
      `from ${exact(least)} to ${exact(most)}, with an average of ${score(mean)}.`,
      read.skipped > 0 && ` Skipped ${count(read.skipped, "row")}.`,
    ),
    histogram(scores, least, most),
    scores.length < ENOUGH_SCORES &&
      hint(
        `Fewer than ${ENOUGH_SCORES} scores give only a rough picture. If the round has a scale, Hirebar adds them to what the scale gives, and goes on learning.`,
      ),
    read.notes?.map((note) => hint(note)),
  ];
}

function histogram(scores, least, most) {
  const width = roundStep((most - least || 1) / 16);
  // Centred, so that a 4 stands above the 4, and with all scores on an edge going the same way.
  const binOf = (value) => Math.round(value / width + 1e-9);
  const counts = new Map();
  for (const bin of scores.map(binOf)) counts.set(bin, (counts.get(bin) ?? 0) + 1);
  const picture = {
    across: linearAxis((binOf(least) - 1) * width, (binOf(most) + 1) * width),
    up: linearAxis(0, Math.max(...counts.values()), Number.isInteger),
    caption: "How many had each score",
    summary: `A histogram of the ${number(scores.length)} scores.`,
    size: "small",
  };
  return plot(picture, ({ x, y, bottom }) =>
    [...counts].map(([bin, many]) => {
      const [from, to] = [x((bin - 0.45) * width), x((bin + 0.45) * width)];
      const box = { x: from, width: to - from, y: y(many), height: bottom - y(many) };
      return svg("rect", { class: "bin", rx: 2, ...box });
    }),
  );
}
