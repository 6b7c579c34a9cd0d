// People's names and ids: which are the same, which only look alike, and which were erased.

import { warning } from "./dom.js";
import { person } from "./format.js";
import { fault } from "./forms.js";

/** As the API will keep it. */
export const asStored = (id) =>
  id
    .replace(/\p{Zs}/gu, " ")
    .replace(/[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g, "")
    .normalize("NFC")
    .trim();

/** The spelling under which a round holds this name. Capitals count, unless `anyCase`. */
export function asKnown(typed, known, anyCase = typed.includes("@")) {
  const id = asStored(typed);
  const isSame = (each) => anyCase && each.toLowerCase() === id.toLowerCase();
  return known.includes(id) ? id : (known.find(isSame) ?? id);
}

/** With a digit it is likelier a system's id than a name, so capitals count. */
export const asInterviewer = (typed, known) => asKnown(typed, known, /@|^\D*$/.test(typed));

/** Each entry is an input's name, and the name of a person that was typed there. */
export function checkNames(entries, missing = "Fill this in.") {
  const seen = new Set();
  for (const [input, name] of entries) {
    if (!name) throw fault(input, missing);
    if (seen.has(name)) throw fault(input, `“${name}” is listed twice.`);
    seen.add(name);
  }
}

export const isErased = (id) => /^erased-[0-9a-f]{16}$/.test(id);

const unaccented = (id) =>
  id
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\s\p{M}]/gu, "");

/** Whether the name holds each word that was typed, whatever the capitals, accents and order. */
export const matches = (name, typed) =>
  typed.split(/[\s,]+/).every((word) => unaccented(name).includes(unaccented(word)));

/** Warnings for names that the API takes for new people, but that look like earlier ones. */
export function lookalikes(typed, known, what = "somebody else") {
  const exact = new Set(known);
  const earlier = new Map(known.map((id) => [unaccented(id), id]));
  return typed.map(asStored).map((id) => {
    const twin = earlier.get(unaccented(id));
    if (twin === undefined && id) earlier.set(unaccented(id), id);
    if (twin === undefined || exact.has(id)) return null;
    return warning(
      ["There is already ", person(twin), ", which differs from ", person(id)],
      ` only in capitals, accents or spaces. Go on only if this is ${what}.`,
    );
  });
}
