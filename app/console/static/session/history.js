// Events in words: who did what, and why.

import { h } from "../lib/dom.js";
import { by, count, person, scoresApart, time } from "../lib/format.js";
import { fullReason } from "../lib/wording.js";
import { ratingText, whoseRating } from "./ratings.js";
import { SETTINGS } from "./settings.js";

export const RETRACTED = { declined: "decline", resigned: "resignation", dropped_out: "drop-out" };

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
    case "left":
      return [who, " resigned before the next round"];
    case "dropped_out":
      return [who, " dropped out"];
    case "retracted":
      return [who, `’s ${RETRACTED[String(event.before?.status)] ?? "leaving"} was taken back`];
    case "reinstated":
      return [who, " was reinstated"];
    case "overridden":
      if (event.before?.status === "waiting")
        return [who, ` was ${event.decision === "hire" ? "hired" : "turned down"} while waiting`];
      return [who, event.decision === "hire" ? " was hired after all" : " had the offer withdrawn"];
    case "rating_corrected":
    case "score_corrected": {
      const scores = [event.before?.score, event.score];
      const [old, now] = scores.map(scoresApart(scores));
      if (scores[0] == null) return [who, ` was given a score of ${now}`];
      if (event.type === "score_corrected")
        return [who, `’s score was corrected from ${old} to ${now}`];
      const rating = [person(event.interviewer ?? "An interviewer"), "’s rating of ", who];
      return [
        rating,
        ratingChange(event.before, event.after),
        `, so the score went from ${old} to ${now}`,
      ];
    }
    case "candidates_changed":
      if (session.deadline) return toCome(event);
      return `Now expecting ${count(event.n, "candidate")}${event.before ? `, not ${event.before.n}` : ""}`;
    case "settings_changed": {
      const names = Object.keys(event.after ?? {});
      const after = /** @type {Session} */ ({ ...session, ...event.after });
      const changes = differences({ ...session, ...event.before }, after, names);
      return [...changes, ...(after.deadline && names.includes("n") ? [toCome(event)] : [])].join(
        ". ",
      );
    }
    case "closed":
      return "The round was closed";
  }
}

const ratingChange = (old, now) =>
  now.rating === null && !now.word
    ? ` was removed`
    : ` was corrected from ${ratingText(old)} to ${ratingText(now)}`;

/** @param {Happening} event */
const toCome = ({ state }) => `Now expecting about ${count(state.remaining, "more candidate")}`;

/**
 * With a deadline the total is left out, since the bar goes by the number still to come.
 * @type {(before: Session, after: Session, names: string[]) => string[]}
 */
export const differences = (before, after, names) =>
  names
    .filter((name) => name !== "n" || !after.deadline)
    .filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]))
    .map((name) => SETTINGS[name])
    .map(({ label, words }) => `${label}: ${words(before)} → ${words(after)}`);

/** @type {(session: Session, event: Happening) => HTMLElement} */
export const eventEntry = (session, event) =>
  entry(
    event.created_at,
    event.by,
    eventWords(session, event),
    event.note && [" · ", h("q", { dir: "auto" }, event.note)],
  );

const entry = (at, maker, ...words) =>
  h("span", { class: "entry" }, words, h("small", {}, time(at), by(maker)));

/**
 * The events, and the ratings that were replaced before an answer, the newest first.
 * @param {View} view
 */
export function roundHistory(view) {
  const replacements = view.knownIds().flatMap((id) => {
    const cards = view.scorecardsOf(id).filter((card) => !card.late);
    // Each correction after the answer has added a scorecard, and is told by its event.
    const corrections = view.eventsAbout(id).filter((each) => each.type === "rating_corrected");
    return cards.slice(0, cards.length - corrections.length).flatMap((card, i) => {
      const old = cards.slice(0, i).findLast((each) => each.interviewer === card.interviewer);
      if (!old) return [];
      const words = [whoseRating(card.interviewer, id), ratingChange(old, card)];
      return [{ at: card.created_at, entry: entry(card.created_at, card.by, words) }];
    });
  });
  const events = view.events.map((event) => ({
    at: event.created_at,
    entry: eventEntry(view.session, event),
  }));
  return inOrder([...replacements, ...events]).reverse();
}

const inOrder = (entries) =>
  entries
    .toSorted((a, b) => Date.parse(a.at) - Date.parse(b.at))
    .map(({ entry }) => h("li", {}, entry));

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
  return inOrder(entries);
}

/** @param {Decision} decision */
const decisionEntry = (decision) =>
  entry(
    decision.decided_at,
    decision.by,
    `The answer was to ${decision.decision}. `,
    fullReason(decision),
    decision.replaces && [" That was ", person(decision.replaces.id), "."],
  );

/** @param {Partial<Decision>} hire Without an id in a record that is handed out. */
const replacedEntry = ({ candidate_id: id, decided_at: at }) =>
  entry(at, null, "Replaced by ", id ? person(id) : "a new hire");
