// What is known of one session, as of one version.

import { all, get } from "../lib/api.js";
import { people } from "../lib/format.js";

const NOT_REJECTED = ["hired", "declined", "withdrawn", "resigned", "waiting"];

export class View {
  /** @type {Session} */ session = /** @type {any} */ (null);
  /** @type {Candidate[]} */ candidates = [];
  /** @type {CandidateStanding[]} */ waiting = [];
  /** @type {Happening[]} */ events = [];
  /** @type {ThresholdRow[]} */ ahead = [];
  /** @type {Decision[]} */ #decisions = [];

  /** What has been typed and chosen, which outlasts a drawing of the page. */
  draft = { candidate_id: "", mark: "", search: "", hiresOnly: false, start: 0 };

  /** @param {{draw(): void, announce(words: unknown, focus?: string): void, failed(problem: Error): void}} page */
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
    const [newer, events, ahead, ...standings] = await Promise.all([
      all(`${path}/decisions`, { cursor: kept.length }),
      all(`${path}/events`),
      session.status === "open" ? all(`${path}/thresholds`, { states: "current" }) : [],
      // By status, since nearly everybody in a long session is rejected.
      ...NOT_REJECTED.map((status) => all(`${path}/candidates`, { status })),
    ]);
    if (session.version < this.session?.version) return; // a later load overtook this one
    this.#decisions = [...kept, ...newer].slice(0, session.state.interviewed);
    this.candidates = asTheyStand(this.#decisions, standings.flat(), events);
    this.waiting = standings.flat().filter((each) => each.status === "waiting");
    Object.assign(this, { session, events, ahead });
    this.page.draw();
  }

  /** After a change from this page. `words` may be a function, where they need the new state. */
  async changed(words, { keep = true, focus = "h1" } = {}) {
    const problem = await this.load({ keep }).catch((error) => error);
    const stated = typeof words !== "function" ? words : problem ? "It is recorded." : words();
    this.page.announce(stated, focus);
    if (problem) this.page.failed(problem);
  }

  /** If the session has changed elsewhere: shows its new state, and returns what was missed. */
  async catchUp() {
    const [known, now] = [this.session, await get(this.path)];
    if (now.version === known.version && now.status === known.status) return null;
    await this.load();
    const ids = this.candidates.slice(known.state.interviewed).map((each) => each.candidate_id);
    if (!ids.length) return "The session has changed since this page was loaded.";
    const who = ids.length === 1 ? "Another candidate was" : "Other candidates were";
    return [`${who} decided first: `, people(ids, 3), "."];
  }

  candidate(id) {
    return this.candidates.find((each) => each.candidate_id === id);
  }

  /** The events that touch one person. */
  eventsAbout(id) {
    return this.events.filter((each) =>
      [each.candidate_id, each.id, each.replaces_id, each.brings_back_id].includes(id),
    );
  }
}

/** @type {(decisions: Decision[], standings: CandidateStanding[], events: Happening[]) => Candidate[]} */
function asTheyStand(decisions, standings, events) {
  const bySequence = new Map(standings.map((each) => [each.sequence, each]));
  const corrections = events.filter((each) => each.type === "score_corrected");
  const corrected = new Map(corrections.map((each) => [each.candidate_id ?? each.id, each.score]));
  return decisions.map((decision) => {
    const { status = "rejected", overridden = false } = bySequence.get(decision.sequence) ?? {};
    const mark = corrected.get(decision.candidate_id) ?? decision.score ?? decision.rank ?? 0;
    return { ...decision, status, overridden, mark };
  });
}
