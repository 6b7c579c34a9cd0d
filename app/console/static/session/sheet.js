// A sheet of ratings as one import, and where it differs from what the round holds.

import { write } from "../lib/api.js";
import { h, hint, line, lines, rowButton, warning } from "../lib/dom.js";
import { people } from "../lib/format.js";
import { asInterviewer, checkNames, lookalikes } from "../lib/names.js";
import { changeRating } from "./corrections.js";
import { importWords } from "./imports.js";
import { counting, isAsTyped, ratingText, whoseRating } from "./ratings.js";

const COLUMN_AT_FAULT = /^(candidate_id|interviewer|rating): /;

/** The ratings to send. Somebody who has been answered gets no more of them. */
export function sheetRequest(view, rows) {
  const known = view.interviewers();
  const all = rows.flatMap(({ candidate_id, ratings }) =>
    ratings.map((each) => ({ candidate_id, ...each })),
  );
  for (const card of all) card.interviewer = asInterviewer(card.interviewer, known);
  const columns = new Map(all.map((card) => [card.inputs.interviewer, card.interviewer]));
  checkNames([...columns], "Enter the name of the interviewer above each column.");
  return { rows, cards: all.filter((card) => !view.candidate(card.candidate_id)) };
}

/**
 * The API names a rating by its place in the list, which the sheet does not show.
 * @type {(view: View, cards: any[], how: Attempt) => Promise<Imported>}
 */
export async function importSheet(view, cards, how) {
  const list = cards.map(({ inputs, ...card }) => card);
  const reply = await write(`${view.path}/imports`, list, how).catch((problem) => {
    for (const error of problem.errors) {
      const column = COLUMN_AT_FAULT.exec(error.detail)?.[1] ?? "rating";
      error.input = cards[error.pointer.replace("#/rows/", "") - 1]?.inputs[column];
      error.detail = error.detail.replace(COLUMN_AT_FAULT, "");
    }
    throw problem;
  });
  const notes = reply.notes.map((note) => note.replace(" row", " rating").split(/ Rows?: /)[0]);
  return { ...reply, notes };
}

/** @type {(view: View, reply: Imported, request: any) => unknown} */
export function sheetWords(view, reply, { rows, cards }) {
  const ids = (wanted) => rows.filter(wanted).map((row) => row.candidate_id);
  const answered = ids((row) => view.candidate(row.candidate_id));
  const unrated = ids((row) => !row.ratings.length && !view.scorecardsOf(row.candidate_id).length);
  const changing = reply.changes?.map((each) => cards[each.row - 1]) ?? [];
  const interviewers = [...new Set(cards.map((card) => card.interviewer))];

  /** @param {Scorecard} held */
  function difference(held) {
    const { candidate_id: id, interviewer } = held;
    const typed = cards.find(
      (card) => card.candidate_id === id && card.interviewer === interviewer,
    );
    const agrees = typed
      ? changing.includes(typed) || isAsTyped(held, typed.rating)
      : held.rating === null;
    if (agrees) return [];
    const why = typed ? `The sheet’s ${typed.rating} was corrected since` : "Not in this sheet";
    const mend = () => changeRating(view, id ?? "", { remove: true, interviewer });
    const remove = !typed && rowButton("Remove", `${interviewer}’s rating of ${id}`, mend);
    return line(whoseRating(interviewer, id), why, h("b", {}, ratingText(held)), remove);
  }
  const differences = ids((row) => view.standing(row.candidate_id))
    .flatMap((id) => counting(view.scorecardsOf(id)))
    .flatMap(difference);
  return [
    importWords(view, reply),
    differences.length > 0 && [
      warning("These ratings stay as they are, though the sheet differs:"),
      lines("Ratings that stay", differences),
    ],
    unrated.length > 0 && hint("Without a rating, and so not added: ", people(unrated), "."),
    answered.length > 0 &&
      warning(
        ["Answered before: ", people(answered, Infinity), ". Their ratings here are not added. "],
        "To mend a rating, use “Actions” in their row.",
      ),
    lookalikes(interviewers, view.interviewers(), "another interviewer"),
  ];
}
