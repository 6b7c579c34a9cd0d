// The form for a new session.

import { Problem, get, postOnce, send } from "./api.js";
import { button, card, h, heading, hint } from "./dom.js";
import { count } from "./format.js";
import { field, form, reporting, select, submit } from "./forms.js";

const SOURCES = [
  ["empirical", "I have a file of past scores", "The best choice, if you have one."],
  ["learned", "Learn from the candidates", "The first few are rejected while Hirebar learns."],
  ["uniform", "Spread evenly over a range"],
  ["normal", "A bell curve around an average"],
  ["rank", "Use only the order of the scores", "For scores whose distances mean little."],
  ["ranks", "We rank people, without scores", "List the people in post best first."],
];
const decimal = { inputmode: "decimal" };
const row = (...fields) => h("div", { class: "row" }, fields);
const fault = (name, detail) => new Problem({ detail, errors: [{ pointer: `#/${name}`, detail }] });

export async function createPage() {
  await get("sessions", { limit: 1 }); // so that the key is asked for before the typing, not after
  const post = postOnce("sessions");
  const people = h("div");
  const fileRead = h("p", { class: "success", role: "status" });

  function addPerson() {
    const remove = button("Remove", () => (person.remove(), add.focus()));
    const person = h(
      "div",
      { class: "row person-row" },
      field("Name or id", "id"),
      forSources("!ranks", field("Score", "score", decimal)),
      remove,
    );
    people.append(person);
    showChosen();
    person.querySelector("input").focus();
  }

  function showChosen() {
    const source = element.elements.source.value;
    for (const group of element.querySelectorAll("[data-sources]")) {
      const { sources } = group.dataset;
      group.hidden = group.disabled =
        sources.split(" ").includes(source) === sources.startsWith("! ");
    }
  }

  async function readFile() {
    const { column, sheet, "distribution/scores": picker } = element.elements;
    fileRead.textContent = "";
    if (!picker.files[0])
      throw fault(picker.name, "Choose a file, or another way to describe the scores.");
    const query = new URLSearchParams({ column: column.value, sheet: sheet.value });
    const response = await send(`distributions?${query}`, {
      method: "POST",
      body: picker.files[0],
    }).catch((problem) => {
      throw problem.errors.length ? problem : fault(picker.name, problem.message);
    });
    const read = await response.json();
    const skipped = read.skipped
      ? ` Skipped ${count(read.skipped, "row")} without a score: ${read.skipped_rows.slice(0, 10).join(", ")}.`
      : "";
    fileRead.textContent = `Read ${count(read.count, "score")} from the column “${read.column}”.${skipped}`;
    return read.distribution;
  }

  async function create(named) {
    const { source } = named;
    const body = { distribution: { type: source }, preselection: incumbents(people) };
    for (const name of ["name", "b", "n", "objective", "min_score", "replacement_margin"])
      body[name] = named[name];
    if (source === "empirical") body.distribution = await readFile();
    if (source === "ranks") body.distribution = { type: "rank", input: "rank" };
    for (const name of ["low", "high", "mean", "std"])
      body.distribution[name] = named[`distribution/${name}`];
    if (named["scale/min"] || named["scale/max"])
      body.scale = { min: named["scale/min"], max: named["scale/max"] };
    body.acceptance_rate = fraction(named.acceptance_rate);
    location.hash = `#/sessions/${(await post(body)).id}`;
  }

  const add = button("Add a person", addPerson);
  const file = forSources(
    "empirical",
    field("File of past scores", "distribution/scores", {
      type: "file",
      accept: ".csv,.tsv,.txt,.xlsx",
      help: "CSV or Excel, with all past candidates, hired or not.",
    }),
    fileRead,
    row(field("Column (optional)", "column"), field("Worksheet (optional)", "sheet")),
  );
  file.addEventListener("change", () => reporting(element, readFile));
  const element = form(
    create,
    card(
      "The round",
      field("Name (optional)", "name"),
      row(
        field("Positions in the team", "b", {
          inputmode: "numeric",
          help: "Held and empty together.",
        }),
        field("Candidates you expect", "n", {
          inputmode: "numeric",
          help: "You can change this later.",
        }),
      ),
    ),
    card(
      "The scores",
      h(
        "fieldset",
        { class: "choices", onchange: showChosen },
        h("legend", {}, "What do you know about how candidates score?"),
        SOURCES.map(choice),
      ),
      file,
      forSources(
        "uniform",
        row(field("From", "distribution/low", decimal), field("To", "distribution/high", decimal)),
      ),
      forSources(
        "normal",
        row(
          field("Average", "distribution/mean", decimal),
          field("Standard deviation", "distribution/std", decimal),
        ),
      ),
      forSources(
        "!ranks",
        row(
          field("Lowest possible (optional)", "scale/min", decimal),
          field("Highest possible (optional)", "scale/max", decimal),
          field("A better score is", "objective", {
            control: select([
              ["maximize", "Higher"],
              ["minimize", "Lower"],
            ]),
          }),
        ),
        hint("With the scale given, a mistyped score is refused and not decided."),
      ),
    ),
    card(
      "People already in post",
      hint(
        "The other positions are vacancies. Once those are filled, a hire replaces the weakest person here.",
      ),
      people,
      add,
    ),
    forSources(
      "!rank ranks",
      card(
        "Safeguards (optional)",
        row(
          field("Minimum bar", "min_score", {
            ...decimal,
            help: "A hire must beat it, even if a position stays empty.",
          }),
          field("Margin to replace someone", "replacement_margin", {
            ...decimal,
            help: "In points of score.",
          }),
          field("Offers accepted, in %", "acceptance_rate", {
            ...decimal,
            help: "Below 100 it needs a minimum bar.",
          }),
        ),
      ),
    ),
    h(
      "div",
      { class: "buttons" },
      h("a", { class: "button", href: "#/" }, "Cancel"),
      submit("Create the session"),
    ),
  );
  showChosen();
  return h(
    "div",
    { class: "medium" },
    h("div", { class: "headline" }, heading("New session")),
    element,
  );
}

/** Fields that apply to these sources only or, after a "!", to all the others. */
const forSources = (sources, ...children) =>
  h("fieldset", { "data-sources": sources.replace("!", "! ") }, children);

const choice = ([value, label, help], index) =>
  h(
    "label",
    {},
    h("input", { type: "radio", name: "source", value, checked: index === 0 }),
    h("span", {}, label, help && h("small", {}, help)),
  );

function incumbents(people) {
  const filled = [];
  for (const person of people.children) {
    const [id, score] = person.querySelectorAll("input");
    const given = { id: id.value, score: score.matches(":disabled") ? "" : score.value };
    const path = given.id || given.score ? `preselection/${filled.push(given) - 1}` : "blank";
    [id.name, score.name] = [`${path}/id`, `${path}/score`]; // where the API's errors will point
  }
  return filled;
}

function fraction(percent) {
  if (!percent?.trim()) return null;
  const value = Number(percent.replace("%", "").replace(",", "."));
  if (!(value >= 1 && value <= 100))
    throw fault("acceptance_rate", "Enter a percentage from 1 to 100, such as 70.");
  return value / 100;
}
