// What needs somebody's attention, across all jobs.

import { all, get } from "../lib/api.js";
import { card, h, line } from "../lib/dom.js";
import { beatsBarNow, count, deadline, number, person, title } from "../lib/format.js";
import { isErased } from "../lib/names.js";
import { allCameEarly, arrivalsSince, isAhead, lastGuess } from "../session/pace.js";

const NEAR = 7 * 24 * 3_600_000;

/** The card, or null if nothing needs attention. */
export async function attentionCard() {
  const [failed, ...running] = await Promise.all([
    get("deliveries", { status: "failed", limit: 1 }),
    ...["finished", "filled", "open"].map((status) => all("sessions", { status })),
  ]);
  const entries = await Promise.all(running.flat().map(sessionEntry));
  if (failed.items.length)
    entries.unshift(
      line(
        h("a", { href: "#/deliveries" }, "See the failed deliveries"),
        "Some decisions did not reach your other system.",
      ),
    );
  const found = entries.filter(Boolean);
  const list = h("ul", { class: "lines whole attention", "aria-label": "Needs attention" }, found);
  return found.length ? card("Needs attention", list) : null;
}

/** @param {Session} session */
async function sessionEntry(session) {
  const { ready } = session;
  const needs = [
    ready > 0 && `${count(ready, "candidate is", "candidates are")} ready for an answer.`,
    await unreadyNeed(session),
    calendarNeed(session),
    await paceNeed(session),
    await emptyPosition(session),
    ...(await correctedPastTheBar(session)),
  ].filter(Boolean);
  const name = [person(title(session)), session.round > 1 && `, round ${number(session.round)}`];
  return needs.length
    ? line(h("a", { href: `#/sessions/${session.id}` }, name), needs.join(" "))
    : null;
}

/** @param {Session} session */
async function unreadyNeed({ id, panel, ready, waiting }) {
  if (waiting === ready) return null;
  const listed = await all(`sessions/${id}/candidates`, { status: "waiting" });
  const { length } = listed.filter((each) => !each.ready && !isErased(each.candidate_id));
  if (!length) return null;
  return panel
    ? `${count(length, "candidate still needs", "candidates still need")} ratings.`
    : `${count(length, "candidate still waits", "candidates still wait")}, and there is no panel.`;
}

/** @param {Session} session */
function calendarNeed({ deadline: end, status }) {
  if (!end) return null;
  if (status === "finished")
    return `The last day was ${deadline(end)}: move it, or close the round.`;
  const isNear = status === "open" && Date.parse(end) - Date.now() < NEAR;
  return isNear && `The last day is near: ${deadline(end)}.`;
}

/** @param {Session} session */
async function paceNeed(session) {
  if (allCameEarly(session)) return "All who were expected have come: say how many more will.";
  if (!session.deadline || session.status !== "open") return null;
  const path = `sessions/${session.id}`;
  const guess = lastGuess(await all(`${path}/events`));
  // This many at most came after the guess, so a round that keeps its pace needs no lists.
  const answered = guess?.state.interviewed ?? 0;
  if (!isAhead(session, guess, session.state.interviewed - answered + session.waiting)) return null;
  const [decisions, waiting, scorecards] = await Promise.all([
    all(`${path}/decisions`, { cursor: answered }),
    all(`${path}/candidates`, { status: "waiting" }),
    all(`${path}/scorecards`),
  ]);
  const cards = Map.groupBy(scorecards, (card) => card.candidate_id);
  const arrivals = arrivalsSince(guess, [...decisions, ...waiting], (id) => cards.get(id));
  return (
    isAhead(session, guess, arrivals) &&
    "More have come than the plan foresaw by now: say how many more will."
  );
}

/** @param {Session} session */
async function emptyPosition({ id, status, state, replaced }) {
  if (status !== "finished" || !state.vacancies) return null;
  const empty = `${count(state.vacancies, "position is", "positions are")} empty`;
  if (replaced.some((each) => !isErased(each.id)))
    return `${empty}, and you can reinstate a colleague.`;
  for (let cursor = ""; cursor !== null; ) {
    const page = await get(`sessions/${id}/candidates`, { status: "rejected", cursor });
    if (page.items.some((each) => !isErased(each.candidate_id)))
      return `${empty}, and you can call back a candidate.`;
    cursor = page.next_cursor;
  }
  return null;
}

/** @param {Session} session */
async function correctedPastTheBar(session) {
  if (!session.state.vacancies || !session.state.interviewed) return [];
  const path = `sessions/${session.id}`;
  const corrected = (await all(`${path}/events`))
    .filter((each) => each.type.endsWith("_corrected"))
    .map((each) => each.candidate_id ?? each.id);
  async function need(candidate_id) {
    const [[standing], [decision]] = await Promise.all(
      ["candidates", "decisions"].map((list) => all(`${path}/${list}`, { candidate_id })),
    );
    return (
      standing?.status === "rejected" &&
      beatsBarNow(session, decision, standing.score) &&
      `${candidate_id} was rejected, but their corrected score beats their bar.`
    );
  }
  return Promise.all([...new Set(corrected)].filter((id) => !isErased(id)).map(need));
}
