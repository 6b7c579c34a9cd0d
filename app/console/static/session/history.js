// Events in words: who did what, and why.

import { h } from "../lib/dom.js";
import { by, count, person, score, time } from "../lib/format.js";
import { SETTINGS } from "./settings.js";

/** @type {(session: Session, event: Happening) => unknown} */
export function eventWords(session, event) {
  const id = event.candidate_id ?? event.id;
  const who = id === null ? "Somebody else" : person(id); // in another person's record
  return [
    happened(session, event, who),
    event.replaces_id && [", and replaced ", person(event.replaces_id)],
    event.brings_back_id && [", so ", person(event.brings_back_id), " is back"],
  ];
}

/** @type {(session: Session, event: Happening, who: unknown) => unknown} */
function happened(session, event, who) {
  switch (event.type) {
    case "offer_declined":
      return [who, " declined the offer"];
    case "resigned":
      return [who, " resigned"];
    case "reinstated":
      return [who, " was reinstated"];
    case "overridden":
      return [who, event.decision === "hire" ? " was hired after all" : " had the offer withdrawn"];
    case "score_corrected":
      return [
        who,
        `’s score was corrected from ${score(event.before?.score)} to ${score(event.score)}`,
      ];
    case "candidates_changed":
      return `Now expecting ${count(event.n, "candidate")}${event.before ? `, not ${event.before.n}` : ""}`;
    case "settings_changed":
      return differences(
        { ...session, ...event.before },
        { ...session, ...event.after },
        Object.keys(event.after ?? {}),
      ).join(". ");
    case "closed":
      return "The session was closed";
  }
}

/** @type {(before: Session, after: Session, names: string[]) => string[]} */
export const differences = (before, after, names) =>
  names
    .filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]))
    .map((name) => SETTINGS[name])
    .map(({ label, words }) => `${label}: ${words(before)} → ${words(after)}`);

/** @type {(session: Session, event: Happening) => HTMLElement} */
export const eventEntry = (session, event) =>
  h(
    "span",
    { class: "entry" },
    eventWords(session, event),
    event.note && [" · ", h("q", { dir: "auto" }, event.note)],
    h("small", {}, time(event.created_at), by(event.by)),
  );
