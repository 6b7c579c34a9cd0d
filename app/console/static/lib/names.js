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
