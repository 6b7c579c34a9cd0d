// Reading text that was copied from a spreadsheet or a mail: its cells, its headings, and which
// of its columns hold ratings. Whatever is set aside here is shown to the person who pasted it.

const NUMBER = /^[-+−]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
const NUMBERED_WORD = /^(\d+(?:[.,]\d+)?)\s*[-–—:)]\s*\p{L}\D*$/u; // as in "4 - Strong Yes"
const FULL_WIDTH = /[０-９．，]/g;
const NOTHING = /^(|[-–—]+|#?n\/a)$/i;
const NAME_THEN_NUMBERS = /^(.*?[^\s,;:])\s*[:=]?((?:\s+(?:\d+(?:[.,]\d+)?|[-–—]))+)$/;

const NAME_HEADING =
  /^((full |candidate.?s? )?name|name or id|(candidate|applicant|colleague)s?)$/i;
const LABEL_HEADING = /^(#|no\.?|nr\.?|(candidate.)?id|date|time|e-?mail|phone|notes?|comments?)$/i;
const SUMMARY = /^(average|avg\.?|mean|total|sum|overall|(final |total |average )?score)$/i;

/** Whether a heading or a row's label stands for a result, and not for a person. */
export const isSummary = (text) => SUMMARY.test(text.trim());

/** Whether a heading is that of the people's names or ids. */
export const headsNames = (text) => !text || NAME_HEADING.test(text) || LABEL_HEADING.test(text);

/** A cell as the API takes it, or "" if it holds no rating. `words` are the panel's. */
export function ratingIn(cell, words) {
  const text = cell.trim().replace(FULL_WIDTH, (digit) => digit.normalize("NFKC"));
  if (isWord(text, words)) return text;
  return NOTHING.test(text) ? "" : (NUMBERED_WORD.exec(text)?.[1] ?? text);
}

export const isRating = (cell, words) => isWord(cell, words) || NUMBER.test(ratingIn(cell, words));

export const foldedWord = (word) =>
  word
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, " ");
const isWord = (cell, words) => words.map(foldedWord).includes(foldedWord(cell));

/**
 * The rows of cells, all of one length.
 * @returns {string[][]}
 */
export function cellsIn(pasted) {
  const text = pasted.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
  const rows = split(text.replace(/\n$/, "")).map((cells) => cells.map((cell) => cell.trim()));
  const width = Math.max(...rows.map((cells) => cells.findLastIndex(Boolean) + 1), 1);
  return rows.map((cells) => Array.from({ length: width }, (_, i) => cells[i] ?? ""));
}

function split(text) {
  if (text.includes("\t") || !text.includes("\n")) return splitAt("\t", text);
  const holdsNumbers = (rows) => rows.some((cells) => cells.slice(1).some((c) => isRating(c, [])));
  // A column of numbers with decimal commas is not two columns.
  const lines = text.split("\n").map((line) => line.trim());
  if (lines.every((line) => NUMBER.test(line) || NOTHING.test(line))) return splitAt("\t", text);
  const readings = [splitAt(";", text), splitAtSpaces(lines), splitAt(",", text)];
  return readings.find(holdsNumbers) ?? splitAt("\t", text);
}

/** A spreadsheet puts quotes around a cell that holds the separator, a line break or a quote. */
function splitAt(separator, text) {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\\n]*))(${separator}|\\n|$)`, "g");
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(cell)) {
    rows[rows.length - 1].push(quoted?.replaceAll('""', '"').replaceAll("\n", " ") ?? plain);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

/** For "Omar Ali 5 2 2". Gives no rows if the numbers are part of names, as in "Candidate 1". */
function splitAtSpaces(lines) {
  const headings = NAME_HEADING.test(lines[0].split(" ")[0]) ? lines[0].split(/\s+/) : [];
  const rows = lines.map((line, index) => {
    const [, name, numbers] = NAME_THEN_NUMBERS.exec(line) ?? [];
    if (!name) return index === 0 && headings.length ? headings : [line];
    const cells = numbers.trim().split(/\s+/);
    // The dash in "Ann Lee - 4.5" is no cell, unless there is a heading for it.
    return [
      name,
      ...(NOTHING.test(cells[0]) && cells.length >= headings.length ? cells.slice(1) : cells),
    ];
  });
  const names = rows.map(([name]) => name).filter(Boolean);
  return new Set(names).size === names.length ? rows : [];
}

/**
 * @typedef {object} Sheet
 * @property {{heading: string, counts: boolean}[]} columns Those beside the names.
 * @property {string[][]} people Each a name, and a cell for each column.
 * @property {string[]} headings The row that was taken for them, if any.
 * @property {string[][]} others Titles and totals.
 */

/** @type {(cells: string[][], words: string[]) => Sheet} */
export function sheetOf(cells, words) {
  const rows = cells.filter((row) => row.some(Boolean));
  const top = headingsRow(rows, words);
  const headings = rows[top] ?? [];
  const namesFirst = arrangement(headings);
  const body = rows.slice(top + 1).map(namesFirst);
  const people = body.filter(([name]) => !isSummary(name));
  const titles = rows.slice(0, Math.max(top, 0));
  const names = namesFirst(rows[top] ?? rows[0].map(() => "")).slice(1);
  const counting = countingColumns(names, people, words);
  const columns = names.map((heading, i) => ({ heading, counts: counting.includes(i) }));
  return {
    ...(fromRowsOfRatings(columns, people, words) ?? { columns, people }),
    headings,
    others: [...titles, ...body.filter(([name]) => isSummary(name))],
  };
}

/**
 * A sheet with a row for each rating, turned into one with a column for each interviewer.
 * Null for any other sheet, and if it is not plain which columns are meant.
 * @type {(columns: Sheet["columns"], rows: string[][], words: string[]) => Pick<Sheet, "columns" | "people"> | null}
 */
function fromRowsOfRatings(columns, rows, words) {
  const all = [...columns.keys()];
  const headed = (pattern, among) => among.find((i) => pattern.test(columns[i].heading));
  const only = (among) => (among.length === 1 ? among[0] : undefined);
  const texts = all.filter((i) => rows.every((row) => row[i + 1] && !isRating(row[i + 1], words)));
  const byName = Map.groupBy(rows, ([name]) => name);
  const by = headed(/^interviewer$/i, texts) ?? only(byName.size < rows.length ? texts : []);
  const others = all.filter((i) => i !== by);
  const rating =
    headed(/^(rating|score)$/i, others) ?? only(others.filter((i) => columns[i].counts));
  if (by === undefined || rating === undefined) return null;
  const interviewers = [...new Set(rows.map((row) => row[by + 1]))];
  const ratingBy = (own, name) => own.findLast((row) => row[by + 1] === name)?.[rating + 1] ?? "";
  return {
    columns: interviewers.map((heading) => ({ heading, counts: true })),
    people: [...byName].map(([name, own]) => [
      name,
      ...interviewers.map((each) => ratingBy(own, each)),
    ]),
  };
}

/** Its index, or -1 if the sheet has no headings. */
function headingsRow(rows, words) {
  const rated = (row) => row.some((cell) => isRating(cell, words));
  const firstRated = rows.findIndex(rated);
  const above = firstRated < 0 ? rows : rows.slice(0, firstRated + 1);
  const named = above.findIndex((row) => row.some((cell) => NAME_HEADING.test(cell)));
  if (named >= 0) return named;
  const isFull = (row) => row.filter(Boolean).length > 1;
  const index = Math.max(rows.findIndex(isFull), 0); // a title has only one cell
  const row = rows[index];
  const hasText = row.slice(1).some((cell) => !NOTHING.test(cell));
  return hasText && !rated(row) && rows.slice(index + 1).some(rated) ? index : -1;
}

/** A function that puts a row's name first, wherever the headings say that it is. */
function arrangement(headings) {
  const find = (pattern) => headings.findIndex((heading) => pattern.test(heading));
  const parts = [find(/^(first|given) name$/i), find(/^(last name|family name|surname)$/i)];
  const name = parts.includes(-1) ? [Math.max(find(NAME_HEADING), 0)] : parts;
  return (row) => [
    name
      .map((i) => row[i])
      .join(" ")
      .trim(),
    ...row.filter((_, i) => !name.includes(i)),
  ];
}

/** The indexes of the columns that look like ratings, or of all if none does. */
function countingColumns(headings, people, words) {
  const all = [...headings.keys()];
  const cellsOf = (i) => people.map((row) => row[i + 1]).filter((cell) => ratingIn(cell, words));
  // A column of "4+" or "4/5" is meant as ratings, and is better refused than set aside.
  const mayBeRating = (cell) => isRating(cell, words) || /^\d/.test(cell);
  const isText = (i) => cellsOf(i).length > 0 && !cellsOf(i).some(mayBeRating);
  const rated = all.filter((i) => !isText(i) && !LABEL_HEADING.test(headings[i]));
  if (!rated.some((i) => cellsOf(i).length)) return all;
  const interviewers = rated.filter((i) => !isSummary(headings[i]));
  return interviewers.length > 1 ? interviewers : rated;
}
