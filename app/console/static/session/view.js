// What is known of one session, as of one version.

import { all, get } from "../lib/api.js";
import { recheck } from "../lib/confirm.js";
import { people } from "../lib/format.js";
import { asInterviewer, isErased } from "../lib/names.js";
import { may } from "../lib/role.js";
import { counting } from "./ratings.js";

const NOT_REJECTED = ["hired", "declined", "withdrawn", "resigned", "waiting", "dropped_out"];

/**
 * @typedef {object} Page
 * @property {() => void} draw
 * @property {(words: unknown, focus?: string) => void} announce
 * @property {(problem: any) => void} failed
 */

export class View {
  /** @type {Session} */ session = /** @type {any} */ (null);
  /** @type {Candidate[]} */ candidates = [];
  /** @type {CandidateStanding[]} Of all but the rejected. */ standings = [];
  /** @type {CandidateStanding[]} Those who wait or have dropped out. */ undecided = [];
  /** @type {CandidateStanding[]} */ waiting = [];
  /** @type {Happening[]} */ events = [];
  /** @type {ThresholdRow[]} */ ahead = [];
  /** @type {Advice[]} */ advice = [];
  /** @type {Attention["needs"]} */ needs = [];
  /** @type {Decision[]} */ #decisions = [];
  /** @type {Map<string | null, Scorecard[]>} */ #scorecards = new Map();

  /** What has been chosen, which outlasts a drawing of the page. */
  draft = { allWaiting: false };

  /** @param {Page} page */
  constructor(id, page) {
    this.path = `sessions/${encodeURIComponent(id)}`;
    this.page = page;
  }

  /** Decisions never change, but for an erasure: `keep` them only if there can have been none. */
  async load({ keep = false } = {}) {
    const { path } = this;
    /** @type {Session} */
    const session = await get(path);
    const kept = keep ? this.#decisions : [];
    const [newer, recorded, left, scorecards, ahead, advice, attention, ...standings] =
      await Promise.all([
        all(`${path}/decisions`, { cursor: kept.length }),
        all(`${path}/events`),
        resignationsAfter(session),
        all(`${path}/scorecards`),
        session.status === "open" ? all(`${path}/thresholds`, { states: "current" }) : [],
        session.waiting && session.panel?.debrief ? all(`${path}/advice`) : [],
        all("attention", { session_id: session.id }),
        // By status, since nearly everybody in a long session is rejected.
        ...NOT_REJECTED.map((status) => all(`${path}/candidates`, { status })),
      ]);
    if (session.version < this.session?.version) return; // a later load overtook this one
    const events = [...recorded, ...left];
    this.#decisions = [...kept, ...newer].slice(0, session.state.interviewed);
    this.#scorecards = Map.groupBy(scorecards, (card) => card.candidate_id);
    this.standings = standings.flat();
    this.candidates = asTheyStand(this.#decisions, this.standings, events);
    this.undecided = this.standings.filter((each) => each.sequence === null);
    this.waiting = this.undecided.filter((each) => each.status === "waiting");
    Object.assign(this, { session, events, ahead, advice, needs: attention[0]?.needs ?? [] });
    this.page.draw();
  }

  /** After a change from this page. `words` may be a function, where they need the new state. */
  async changed(words, { keep = true, focus = "h1" } = {}) {
    const problem = await this.load({ keep }).catch((error) => error);
    const stated = typeof words !== "function" ? words : problem ? "It is recorded." : words();
    this.page.announce(stated, focus);
    if (problem) this.page.failed(problem);
    recheck(); // the change may have been made from within another dialog
  }

  /** If the session has changed elsewhere: shows its new state, and returns what was missed. */
  async catchUp() {
    const [known, now] = [this.session, await get(this.path)];
    if (now.version === known.version && now.status === known.status) {
      // With a deadline, the clock alone moves the bar.
      if (now.next?.threshold !== known.next?.threshold) await this.load({ keep: true });
      return null;
    }
    await this.load();
    const ids = this.candidates.slice(known.state.interviewed).map((each) => each.candidate_id);
    if (!ids.length) return "The round has changed since this page was loaded.";
    const who = ids.length === 1 ? "Another candidate was" : "Other candidates were";
    return [`${who} decided first: `, people(ids, 3), "."];
  }

  /** Somebody who has been decided. */
  candidate(id) {
    return this.candidates.find((each) => each.candidate_id === id);
  }

  /** Somebody who waits or has dropped out. */
  standing(id) {
    return this.undecided.find((each) => each.candidate_id === id);
  }

  /** Where a candidate or a colleague stands, as a name in OUTCOMES. */
  statusOf(id) {
    const { team, replaced, status } = this.session;
    const standing = this.standing(id);
    if (standing?.carried_to) return "carried";
    if (standing?.status === "waiting" && status === "closed") return "unanswered";
    const candidate = standing ?? this.candidate(id);
    if (candidate) return candidate.status;
    if (this.eventsAbout(id).some((each) => each.type === "left")) return "resigned";
    if (team.some((each) => each.id === id)) return "in_post";
    return replaced.some((each) => each.id === id) ? "replaced" : "resigned";
  }

  knownIds() {
    return [
      ...this.session.preselection.map(({ id }) => id),
      ...[...this.candidates, ...this.undecided].map((each) => each.candidate_id),
    ];
  }

  /** The events that touch one person. */
  eventsAbout(id) {
    return this.events.filter((each) =>
      [each.candidate_id, each.id, each.replaces_id, each.brings_back_id].includes(id),
    );
  }

  /** With a debrief, those who wait can be rated until the round is closed. */
  takesRatings() {
    const { panel, next, deadline, status, waiting } = this.session;
    const outlasts = panel?.debrief && (deadline || waiting) && status !== "closed";
    return Boolean(panel && (next || outlasts) && may("decide"));
  }

  /** Whether a position is empty, and this key may give it to somebody. */
  mayFill() {
    const { state, status } = this.session;
    return state.vacancies > 0 && status !== "closed" && may("review");
  }

  scorecardsOf(id) {
    return this.#scorecards.get(id) ?? [];
  }

  /** The scorecards that count, without the ratings that were removed. */
  ratingsOf(id) {
    return counting(this.scorecardsOf(id)).filter((card) => card.rating !== null || card.word);
  }

  ratingBy(interviewer, id) {
    const cards = this.ratingsOf(id);
    const name = asInterviewer(
      interviewer,
      cards.map((card) => card.interviewer),
    );
    return cards.find((card) => card.interviewer === name);
  }

  interviewers() {
    const cards = [...this.#scorecards.values()].flat().sort((a, b) => a.number - b.number);
    return [...new Set(cards.map((card) => card.interviewer ?? ""))];
  }

  /** The rejected candidates who could be called back. */
  rejected() {
    return this.candidates.filter(
      (each) => each.status === "rejected" && !isErased(each.candidate_id),
    );
  }
}

/**
 * Those who were ticked as leaving when the next round was started. The API records no event for
 * that, so these are made to look like events, of the type "left".
 * @type {(session: Session) => Promise<any[]>}
 */
export async function resignationsAfter({ next_id: nextId, team, state }) {
  if (!nextId) return [];
  const { preselection, created_at, by } = await get(`sessions/${nextId}`);
  const stayed = new Set(preselection.map(({ id }) => id));
  return team
    .filter(({ id }) => !stayed.has(id) && !isErased(id) && stayed.size < team.length)
    .map(({ id }) => ({ type: "left", id, state, created_at, by }));
}

/** @type {(decisions: Decision[], standings: CandidateStanding[], events: Happening[]) => Candidate[]} */
function asTheyStand(decisions, standings, events) {
  const bySequence = new Map(standings.map((each) => [each.sequence, each]));
  const corrections = events.filter((each) => each.type.endsWith("_corrected"));
  const corrected = new Map(corrections.map((each) => [each.candidate_id ?? each.id, each.score]));
  const left = events.filter((each) => each.type === "left").map((each) => each.id);
  return decisions.map((decision) => {
    const { status: held = "rejected", overridden = false } =
      bySequence.get(decision.sequence) ?? {};
    const status = left.includes(decision.candidate_id) ? "resigned" : held;
    const mark = corrected.get(decision.candidate_id) ?? decision.score ?? decision.rank ?? 0;
    return { ...decision, status, overridden, mark };
  });
}
