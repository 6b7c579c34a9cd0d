// Events in words: who did what, and why.

import { h } from "../lib/dom.js";
import { by, count, person, scoresApart, time } from "../lib/format.js";
import { fullReason } from "../lib/wording.js";
import { SETTINGS } from "./settings.js";

const RETRACTED = { declined: "decline", resigned: "resignation", dropped_out: "drop-out" };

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
    case "dropped_out":
      return [who, " dropped out"];
    case "retracted":
      return [who, `’s ${RETRACTED[String(event.before?.status)] ?? "leaving"} was taken back`];
    case "reinstated":
      return [who, " was reinstated"];
    case "overridden":
      return [who, event.decision === "hire" ? " was hired after all" : " had the offer withdrawn"];
    case "score_corrected": {
      const scores = [event.before?.score, event.score];
      const [old, now] = scores.map(scoresApart(scores));
      return [who, `’s score was corrected from ${old} to ${now}`];
    }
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

/**
 * What happened to one person, in order. `replacements` are the hires that took their position.
 * @type {(session: Session, held: {decision?: Decision | null, replacements: Partial<Decision>[], events: Happening[]}) => HTMLElement[]}
 */
export function story(session, { decision, replacements, events }) {
  const entries = [
    ...(decision ? [{ at: decision.decided_at, entry: decisionEntry(decision) }] : []),
    ...replacements.map((hire) => ({ at: hire.decided_at ?? "", entry: replacedEntry(hire) })),
    ...events.map((event) => ({ at: event.created_at, entry: eventEntry(session, event) })),
  ];
  entries.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  return entries.map(({ entry }) => h("li", {}, entry));
}

/** @param {Decision} decision */
const decisionEntry = (decision) =>
  h(
    "span",
    { class: "entry" },
    `${decision.decision === "hire" ? "Hired" : "Rejected"} at the interview. `,
    fullReason(decision),
    decision.replaces && [" That was ", person(decision.replaces.id), "."],
    h("small", {}, time(decision.decided_at), by(decision.by)),
  );

/** @param {Partial<Decision>} hire Without an id in a record that is handed out. */
const replacedEntry = ({ candidate_id: id, decided_at: at }) =>
  h(
    "span",
    { class: "entry" },
    ["Replaced by ", id ? person(id) : "a new hire"],
    h("small", {}, time(at)),
  );
