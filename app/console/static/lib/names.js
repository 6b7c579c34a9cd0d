// People's names and ids: which are the same, which only look alike, and which were erased.

import { warning } from "./dom.js";
import { person } from "./format.js";

/** As the API will keep it. */
export const asStored = (id) =>
  id
    .replace(/\p{Zs}/gu, " ")
    .normalize("NFC")
    .trim();

export const isErased = (id) => /^erased-[0-9a-f]{16}$/.test(id);

const folded = (id) => id.normalize("NFKC").toLowerCase().replace(/\s/g, "");
const unaccented = (id) => folded(id).normalize("NFD").replace(/\p{M}/gu, "");

/** Whether the name holds each word that was typed, whatever the capitals, accents and order. */
export const matches = (name, typed) =>
  typed.split(/[\s,]+/).every((word) => unaccented(name).includes(unaccented(word)));

/** Warnings for names that the API takes for new people, but that look like earlier ones. */
export function lookalikes(typed, known, what = "somebody else") {
  const exact = new Set(known);
  const earlier = new Map(known.map((id) => [folded(id), id]));
  return typed.map(asStored).map((id) => {
    const twin = earlier.get(folded(id));
    if (twin === undefined && id) earlier.set(folded(id), id);
    if (twin === undefined || exact.has(id)) return null;
    return warning(
      ["There is already ", person(twin), ", which differs from ", person(id)],
      ` only in capitals or spaces. Go on only if this is ${what}.`,
    );
  });
}
