// A table to type or paste into: a row for each person, and a column for their score or for
// each interviewer. It serves the colleagues in post, and the candidates of an interview day.

import { button, buttons, h, hint, show } from "../lib/dom.js";
import { changed, decimal, fault, field, tick, when } from "../lib/forms.js";
import { cellsIn, headsNames, isRating, isSummary, ratingIn, sheetOf } from "../lib/paste.js";

/**
 * @typedef {{th: HTMLElement, heading: HTMLInputElement, counts: HTMLInputElement}} Column
 * @typedef {{tr: HTMLElement, name: HTMLInputElement, cells: HTMLInputElement[]}} Row
 */

const inputIn = (element) => /** @type {HTMLInputElement} */ (element.querySelector("input"));

export class PeopleGrid {
  /** @type {Column[]} */ #columns = [];
  /** @type {Row[]} */ #rows = [];
  /** @type {Session["panel"]} */ panel = null;
  /** @type {string[]} */ words = [];
  #head = h("tr", {}, h("th", { scope: "col" }, "Name or id"), h("td"));
  #body = h("tbody");
  #table = h("table", {}, h("thead", {}, this.#head), this.#body);
  #setAside = h("div", { class: "stack", role: "status" });
  #add = button("Add a person", () => {
    this.#addRow().name.focus();
    changed(this.#table);
  });

  /**
   * @param {{rows?: number, panel?: Session["panel"], scored?: (values: Values) => boolean, knows?: (heading: string) => boolean}} options
   *   A pasted column waits for its tick, unless the grid `knows` its heading as an interviewer's.
   */
  constructor({ rows = 0, panel = null, scored = () => true, knows = () => true }) {
    this.usePanel(panel);
    this.scored = scored;
    this.knows = knows;
    for (let i = 0; i < Math.min(panel?.min_size ?? panel?.size ?? 1, 6); i++) this.#addColumn();
    for (let i = 0; i < rows; i++) this.#addRow().name.autofocus = i === 0;
    this.#table.addEventListener("paste", (event) => this.#paste(event));
    const addInterviewer = button("Add an interviewer", () => {
      this.#addColumn().heading.focus();
      changed(this.#table);
    });
    this.element = h(
      "div",
      { class: "stack", oninput: () => this.#label() },
      h("div", { class: "people-grid" }, this.#table),
      this.#setAside,
      buttons(this.#add, panel && addInterviewer),
    );
  }

  /** @param {Session["panel"]} panel */
  usePanel(panel) {
    this.panel = panel;
    this.words = Object.keys(panel?.ratings ?? {});
  }

  /** How many columns count. */
  interviewers() {
    return this.#used().length;
  }

  /** Whether the table holds interviewers' ratings, and not one score for each person. */
  holdsRatings() {
    const [first, ...more] = this.#used();
    return more.length > 0 || Boolean(this.panel && !(first && isSummary(first.heading.value)));
  }

  /**
   * The people and their scores, as the `list` of a request. The inputs get that list's paths as
   * their names, so that the API's errors find them.
   */
  scores(list, idField) {
    const [column, second] = this.#used();
    if (second)
      throw fault("", "Several columns have numbers. Tick “Include” only for the scores’ column.");
    return this.#filled().map(({ name, cells }, i) => {
      const cell = cells[this.#columns.indexOf(column)] ?? cells[0];
      [name.name, cell.name] = [`${list}/${i}/${idField}`, `${list}/${i}/score`];
      const score = !column || cell.matches(":disabled") ? "" : ratingIn(cell.value, []);
      return { [idField]: name.value, score };
    });
  }

  /** The people and their ratings. Each rating has the names of its three inputs, for errors. */
  ratings() {
    const used = this.#used();
    return this.#filled().map(({ name, cells }, row) => {
      name.name = `candidates/${row}/candidate_id`;
      const ratings = used.map((column, i) => {
        const cell = cells[this.#columns.indexOf(column)];
        [column.heading.name, cell.name] = [`interviewers/${i}`, `candidates/${row}/${i}`];
        return {
          interviewer: column.heading.value,
          rating: ratingIn(cell.value, this.words),
          inputs: { candidate_id: name.name, interviewer: column.heading.name, rating: cell.name },
        };
      });
      return { candidate_id: name.value, ratings: ratings.filter((each) => each.rating) };
    });
  }

  /** Words on the columns that hold something and do not count. */
  leftOut() {
    const names = this.#columns
      .filter((column) => !column.counts.checked && this.#hasValues(column))
      .map((column) => `“${this.#titleOf(column)}”`);
    const advice =
      "Tick “Include” above a column if it holds an interviewer’s ratings, or the scores.";
    return names.length > 0 && `Not counted: ${names.join(", ")}. ${advice}`;
  }

  #used = () => this.#columns.filter((each) => each.counts.checked && this.#hasValues(each));

  #hasValues(column) {
    const index = this.#columns.indexOf(column);
    return this.#rows.some(({ cells }) => ratingIn(cells[index].value, this.words));
  }

  #titleOf = (column) =>
    column.heading.value.trim() || `column ${this.#columns.indexOf(column) + 2}`;

  /** The rows that hold something. The names of an earlier reading are taken off the inputs. */
  #filled() {
    for (const input of this.#table.querySelectorAll("input")) input.name = "unused";
    return this.#rows.filter((row) => !isBlank(row));
  }

  #addColumn() {
    const heading = field("Interviewer", "unused", {
      placeholder: this.panel ? "Interviewer" : "Heading",
      list: this.panel ? "interviewers" : null,
    });
    const counts = tick("Include", { name: "unused", checked: true });
    const title = when(this.scored, h("span", { class: "plain" }, "Score"), heading, counts);
    const th = h("th", { scope: "col" }, title);
    const column = { th, heading: inputIn(heading), counts: inputIn(counts) };
    this.#columns.push(column);
    this.#head.lastElementChild?.before(th);
    for (const row of this.#rows) this.#addCell(row);
    this.#label();
    return column;
  }

  #addRow() {
    const name = field("Name or id", "unused");
    const remove = button("Remove", () => this.#remove(row), { class: "small" });
    const tr = h("tr", {}, h("td", {}, name), h("td", {}, remove));
    /** @type {Row} */
    const row = { tr, name: inputIn(name), cells: [] };
    for (const _ of this.#columns) this.#addCell(row);
    this.#rows.push(row);
    this.#body.append(tr);
    this.#label([row]);
    return row;
  }

  /** @param {Row} row */
  #addCell(row) {
    const cell = (this.words.length ? field : decimal)("Score", "unused");
    row.tr.lastElementChild?.before(h("td", {}, when(this.scored, cell)));
    row.cells.push(inputIn(cell));
  }

  #remove(row) {
    this.#rows.splice(this.#rows.indexOf(row), 1);
    row.tr.remove();
    this.#add.focus();
    changed(this.#table);
  }

  /** Say whose each cell is, for screen readers and for errors. */
  #label(rows = this.#rows) {
    const headed = Boolean(this.panel) || this.#columns.length > 1;
    this.#table.classList.toggle("headed", headed);
    for (const column of this.#columns)
      column.counts.ariaLabel = `Include ${this.#titleOf(column)}`;
    for (const { name, cells } of rows)
      for (const [i, cell] of cells.entries()) {
        const column = this.#columns[i];
        const label = /** @type {HTMLElement} */ (cell.previousElementSibling);
        label.textContent = headed ? `Rating: ${this.#titleOf(column)}` : "Score";
        cell.dataset.subject = [name.value.trim(), headed ? this.#titleOf(column) : "score"]
          .filter(Boolean)
          .join(", ");
        cell.classList.toggle("unused", !column.counts.checked);
      }
  }

  /** @param {ClipboardEvent} event */
  #paste(event) {
    const cells = cellsIn(event.clipboardData?.getData("text/plain") ?? "");
    if (cells.flat().length < 2 || !cells.flat().some(Boolean)) return;
    event.preventDefault();
    const target = /** @type {HTMLInputElement} */ (event.target);
    const heading = this.#columns.findIndex((each) => each.heading === target);
    const row = this.#rows.findIndex((each) => each.cells.includes(target));
    const nameless = (rows) =>
      rows.every(([first]) => !ratingIn(first, []) || isRating(first, this.words));
    if (row >= 0 && nameless(cells))
      this.#fillFrom(row, this.#rows[row].cells.indexOf(target), cells);
    else if (heading >= 0 && nameless(cells.slice(1)) && !headsNames(cells[0][0])) {
      for (const [i, name] of cells[0].entries()) {
        const column = this.#columns[heading + i] ?? this.#addColumn();
        [column.heading.value, column.counts.checked] = [name, this.knows(name)];
      }
      if (cells.length > 1) this.#fillFrom(0, heading, cells.slice(1));
    } else this.#addSheet(sheetOf(cells, this.words));
    this.#table.classList.add("pasted");
    changed(this.#table);
  }

  /** Ratings without names go beside the names that are there, as in a spreadsheet. */
  #fillFrom(top, left, cells) {
    while (this.#columns.length < left + cells[0].length) this.#addColumn();
    for (const [down, values] of cells.entries()) {
      const row = this.#rows[top + down] ?? this.#addRow();
      for (const [across, value] of values.entries()) row.cells[left + across].value = value;
    }
  }

  /**
   * People go into empty rows, so that nothing that was typed is overwritten.
   * @param {import("../lib/paste.js").Sheet} sheet
   */
  #addSheet({ columns, people, headings, others }) {
    /** @type {Column[]} */
    const targets = [];
    const hasOneColumn = columns.filter((each) => each.counts).length === 1;
    for (const { heading, counts } of columns) {
      const column = this.#columnFor(heading, targets);
      const holdsScores = hasOneColumn && (!this.panel || isSummary(heading));
      const isTyped = column.heading.value === heading; // or is still to be typed
      if (!this.#hasValues(column))
        column.counts.checked = counts && (holdsScores || isTyped || this.knows(heading));
      column.heading.value ||= heading;
      targets.push(column);
    }
    const blanks = this.#rows.filter(isBlank);
    for (const [name, ...values] of people) {
      const row = blanks.shift() ?? this.#addRow();
      row.name.value = name;
      for (const [i, column] of targets.entries())
        row.cells[this.#columns.indexOf(column)].value = values[i];
    }
    const quoted = (cells) => `“${cells.filter(Boolean).join(", ")}”`;
    show(
      this.#setAside,
      [...this.#setAside.children],
      headings.length > 0 && hint(`Taken as headings: ${quoted(headings)}.`),
      others.map((cells) => hint(`Left out, as it is not a person: ${quoted(cells)}.`)),
    );
  }

  /** The column with this heading, or else a free one. Without a heading, simply the next. */
  #columnFor(heading, taken) {
    const open = this.#columns.filter((each) => !taken.includes(each));
    if (!heading) return open[0] ?? this.#addColumn();
    const bothScores = !this.panel && this.#columns.length === 1 && isSummary(heading);
    const isFree = (each) => !each.heading.value && (!this.#hasValues(each) || bothScores);
    const same = open.find((each) => each.heading.value.trim() === heading);
    return same ?? open.find(isFree) ?? this.#addColumn();
  }
}

/** @param {Row} row */
const isBlank = ({ name, cells }) => [name, ...cells].every((input) => !input.value.trim());
