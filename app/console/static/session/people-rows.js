// Rows of names and scores: the colleagues in post, or the candidates of an interview day.

import { button, h } from "../lib/dom.js";
import { changed, decimal, field, when } from "../lib/forms.js";

/**
 * @param {string} list Its name in the request.
 * @param {string} idField
 * @param {{rows?: number, scored?: (values: any) => boolean}} options
 */
export function peopleRows(list, idField, { rows = 0, scored = () => true } = {}) {
  const people = h("div", { class: "stack" });

  function addRow() {
    const score = decimal("Score", "blank");
    const person = h(
      "div",
      { class: "row person-row" },
      field("Name or id", "blank"),
      when(scored, score),
      button("Remove", () => {
        person.remove();
        add.focus();
        changed(people);
      }),
    );
    person.addEventListener("paste", (event) => paste(event, person));
    people.append(person);
    return person;
  }

  /** Two columns that were copied from a spreadsheet fill a row each. */
  function paste(event, first) {
    const text = event.clipboardData.getData("text/plain");
    if (!text.includes("\t")) return;
    event.preventDefault();
    let person = first;
    for (const copied of text.split(/\r?\n/).filter((each) => each.trim())) {
      person ??= addRow();
      const [id, score] = person.querySelectorAll("input");
      [id.value, score.value = ""] = copied.split("\t");
      person = person.nextElementSibling;
    }
    changed(people);
  }

  function read() {
    const filled = [];
    for (const person of people.children) {
      const [id, score] = person.querySelectorAll("input");
      const given = { [idField]: id.value, score: score.matches(":disabled") ? "" : score.value };
      const blank = !id.value.trim() && !given.score.trim();
      const path = blank ? "blank" : `${list}/${filled.push(given) - 1}`;
      [id.name, score.name] = [`${path}/${idField}`, `${path}/score`]; // where errors will point
    }
    return filled;
  }

  const add = button("Add a person", () => {
    addRow().querySelector("input")?.focus();
    changed(people);
  });
  Array.from({ length: rows }, addRow);
  return { fields: [people, add], read };
}
