// An export of ratings from another system. The API reads it, and is told which columns to take.

import { write } from "../lib/api.js";
import { confirm, recheck } from "../lib/confirm.js";
import { button, disclosure, h, hint, line, lines, show } from "../lib/dom.js";
import { count, title } from "../lib/format.js";
import { fault, field, row, select, when } from "../lib/forms.js";
import { asKnown } from "../lib/names.js";
import { plainly, refusalWords } from "../lib/refusals.js";
import { may } from "../lib/role.js";
import { effect, gist, groupVerdict, groupWords } from "./effects.js";
import { change } from "./plan.js";
import { ratingText, whoseRating } from "./ratings.js";
import { choice, readingFields } from "./score-file.js";

const MEMORY = "hirebar-export";
const UNKNOWN_WORD = /^'(.+)' is unknown/;
const NO_FILE = "Choose a file to see what changes.";

/** @param {View} view */
export async function uploadExport(view) {
  const path = `${view.path}/imports`;
  const picker = h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xls,.ods,.json" });
  const [choices, wayOut] = [h("div", { class: "stack" }), h("div")];
  const reading = disclosure(
    "If the file is not read as you meant",
    row(
      readingFields(),
      choice("03/04 means", "dates", ["", "Automatic"], ["dmy", "3 April"], ["mdy", "March 4"]),
    ),
  );
  const jobMemory = `${MEMORY}:${view.session.reference ?? title(view.session)}`;
  /** @type {Values} */
  let chosen = {
    ...JSON.parse(localStorage.getItem(MEMORY) ?? "{}"),
    job: localStorage.getItem(jobMemory) ?? view.session.reference ?? "",
  };
  const controls = /** @type {HTMLInputElement[]} */ ([...reading.querySelectorAll("[name]")]);
  for (const control of controls) control.value = chosen[control.name] ?? "";
  let [file, trouble] = [new Blob(), NO_FILE];

  async function findColumns() {
    const picked = picker.files?.[0];
    [file, trouble] = [picked ?? new Blob(), picked ? "The file is being read." : NO_FILE];
    show(choices);
    recheck();
    if (!picked) return;
    // Asked for a column that the file does not have, the API lists those that it has.
    const given = controls.filter(({ value }) => value).map(({ name, value }) => [name, value]);
    const options = [["id_column", "no such column"], ...given];
    const found = await write(path, picked, { dryRun: true, options }).catch((problem) => problem);
    if (file !== picked) return;
    trouble = found.columns?.length ? "" : refusalWords(found) || "The file has no columns.";
    if (trouble) reading.open = true;
    else show(choices, columnFields(view.session, found.columns, chosen));
    recheck();
  }
  for (const each of [picker, reading]) each.addEventListener("change", findColumns);

  /** @param {Values} values */
  function request(values) {
    show(wayOut);
    if (trouble) throw fault("", trouble);
    chosen = { ...chosen, ...values };
    for (const name of ["id_column", "interviewer_column", "column", "job", "stage"])
      if (values[name]?.trim() === "") throw fault(name, "Fill this in.");
    const { file: _, job, job_of, stage, stage_of, ...options } = values;
    const filters = [job && `${job_of}:${job}`, stage && `${stage_of}:${stage}`];
    const all = [...Object.entries(options), ...filters.map((each) => ["where", each])];
    return all.filter(([, value]) => value);
  }

  function refused(problem) {
    const words = problem.errors.flatMap(({ detail }) => UNKNOWN_WORD.exec(detail)?.[1] ?? []);
    // Rows have no fields here, and the message names the first of them.
    if (problem.errors[0]?.pointer.startsWith("#/rows/")) problem.errors = [];
    if (!words.length) throw problem;
    show(wayOut, wordsButton(view, words));
    throw fault("", `The panel has no numbers for these words: ${[...new Set(words)].join(", ")}.`);
  }

  const reply = await confirm({
    view,
    title: "Upload an export",
    label: "Import",
    fields: [
      field("The export", "file", {
        control: picker,
        help: "CSV or a spreadsheet from your applicant tracking system, with a row for each rating. You can upload it again as it grows.",
      }),
      choices,
      reading,
      wayOut,
    ],
    request,
    write: (options, how) => write(path, file, { ...how, options }).catch(refused),
    gist: ({ decisions }) => decisions.map(gist),
    words: (found) => [
      importWords(view, found),
      found.added > 0 &&
        view.session.panel &&
        view.candidates.length > 0 &&
        hint("A new rating of somebody who has been answered is kept, and does not count."),
    ],
  });
  if (!reply) return;
  const { job, file: _, ...forAnyJob } = chosen;
  localStorage.setItem(MEMORY, JSON.stringify(forAnyJob));
  localStorage.setItem(jobMemory, job);
  await view.changed(() => importVerdict(view, reply));
}

/** @type {(session: Session, columns: string[], chosen: Values) => unknown} */
function columnFields({ panel }, columns, chosen) {
  function column(label, name, none = "Choose a column") {
    // A remembered column that is gone stays chosen, so that it is refused and not just dropped.
    const names = [...new Set([...columns, chosen[name]])].filter(Boolean);
    const options = [["", none], ...names.map((each) => [each, each])];
    return field(label, name, { control: select(options, { chosen: chosen[name] }) });
  }
  const filter = (name, label) =>
    row(
      column(`Column of the ${name} (optional)`, `${name}_of`, "None: take all rows"),
      when((values) => values[`${name}_of`], field(label, name, { value: chosen[name] })),
    );
  return [
    row(
      column("Candidate", "id_column"),
      panel && column("Interviewer", "interviewer_column"),
      column(panel ? "Rating" : "Score", "column"),
      column("Date (optional)", "time_column", "None"),
    ),
    filter("job", "This job, as the file has it"),
    filter("stage", "The final stage, as the file has it"),
  ];
}

/** @type {(view: View, unknown: string[]) => unknown} */
function wordsButton(view, unknown) {
  const { panel } = view.session;
  if (!panel || !may("review")) return null;
  const ratings = { ...panel.ratings, ...Object.fromEntries(unknown.map((word) => [word, null])) };
  const edit = () => change(view, "panel", { panel: { ...panel, ratings } });
  return button("Give each word its number", edit);
}

/**
 * What an import would do. Changes come first, because they are easily overlooked.
 * @type {(view: View, reply: Imported) => unknown}
 */
export function importWords(view, { added, changed, changes = [], unchanged, notes, decisions }) {
  const what = view.session.panel ? "rating" : "score";
  const known = view.knownIds();
  const entries = changes.map(({ candidate_id: id, interviewer, rating }) => {
    const old = view.ratingBy(interviewer, asKnown(id, known)) ?? {};
    return line(whoseRating(interviewer, id), null, h("b", {}, `${ratingText(old)} → ${rating}`));
  });
  return [
    changed > 0 && [effect(`This changes ${count(changed, what)}:`), lines("Changes", entries)],
    effect(`This adds ${count(added, what)}. `, !decisions.length && "Nobody is answered yet."),
    decisions.length > 0 && groupWords(view, decisions),
    unchanged > 0 && hint(`Held already, or corrected since: ${count(unchanged, what)}.`),
    notes.map((note) => hint(plainly(note))),
  ];
}

/** @type {(view: View, reply: Imported) => unknown} */
export const importVerdict = (view, { added, changed, skipped, decisions }) => [
  `Added ${count(added, view.session.panel ? "rating" : "score")}`,
  changed > 0 && `, changed ${changed}`,
  skipped > 0 && `, skipped ${skipped}`,
  ". ",
  decisions.length ? groupVerdict(view, decisions) : "That answers nobody yet.",
];
