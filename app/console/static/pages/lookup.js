// All that is held on one person, to hand to them or to erase.

import { all, get, Problem, write } from "../lib/api.js";
import {
  button,
  card,
  column,
  download,
  h,
  heading,
  headline,
  hint,
  line,
  lines,
  paragraph,
  show,
} from "../lib/dom.js";
import { count, outcome, person, score, time, title } from "../lib/format.js";
import { fault, field, form, reporting, submit } from "../lib/forms.js";
import { matches } from "../lib/names.js";
import { may } from "../lib/role.js";
import { canBeBlanked, erase, onlyOwnJobs, placeLines } from "../session/erasure.js";
import { story } from "../session/history.js";
import { counting, scorecardLine } from "../session/ratings.js";
import { resignationsAfter } from "../session/view.js";

const MOST_SUGGESTIONS = 10;

export async function lookupPage() {
  if (!may("admin")) throw new Problem({ detail: "Only an admin’s key may look up a person." });
  const found = h("div", { class: "stack", role: "status" });
  const input = h("input", { autocomplete: "off" });

  /** @param {Values} values */
  async function lookUp({ id }) {
    show(found);
    if (!id.trim()) throw fault("id", "Enter a name or an id.");
    /** @type {PersonRecord} */
    const record = await get("people", { id });
    const eraseThem = () => reporting(element, () => eraseAndClear(record.id));
    const similar = h("div", { class: "stack" });
    const held = await (record.sessions.length ? recordCards : nobodyCards)(record, eraseThem);
    show(found, onlyOwnJobs(), held, similar);
    // It reads every session, so the form does not wait for it.
    reporting(element, () => suggest(similar, record, choose));
  }

  function choose(id) {
    input.value = id;
    input.focus();
    element.requestSubmit();
  }

  async function eraseAndClear(id) {
    const words = await erase(id);
    if (!words) return;
    show(found, paragraph(words));
    element.reset();
    input.focus();
  }

  const help = "A candidate, a colleague or an interviewer.";
  const element = form(
    lookUp,
    field("Name or id", "id", { help, control: input }),
    submit("Look up"),
  );
  return column(heading("Look up a person"), card(null, element), found);
}

/**
 * The API finds only an exact id, so this reads the names in each session, the newest first.
 * @type {(element: HTMLElement, record: PersonRecord, choose: (id: string) => void) => Promise<void>}
 */
async function suggest(element, record, choose) {
  const similar = new Set();
  const progress = hint("Looking for similar names…");
  const offers = h("div", { class: "suggestions" });
  show(element, progress, offers);
  for (const session of await all("sessions")) {
    if (!element.isConnected || similar.size >= MOST_SUGGESTIONS) break;
    for (const id of await namesIn(session)) {
      const isNew = id !== record.id && !similar.has(id) && similar.size < MOST_SUGGESTIONS;
      if (!isNew || !matches(id, record.id)) continue;
      similar.add(id);
      offers.append(button(person(id), () => choose(id)));
    }
  }
  if (similar.size)
    show(progress, record.sessions.length ? "Similar names, held separately:" : "Did you mean:");
  else show(progress, "No other name is similar.");
}

/** @param {Session} session */
async function namesIn({ id, preselection }) {
  const [candidates, cards] = await Promise.all(
    ["candidates", "scorecards"].map((list) => all(`sessions/${id}/${list}`)),
  );
  return [
    ...preselection.map((each) => each.id),
    ...candidates.map((each) => each.candidate_id),
    ...cards.map((card) => card.interviewer),
  ];
}

/** @type {(record: PersonRecord, eraseThem: () => void) => Promise<unknown>} */
async function nobodyCards({ id }, eraseThem) {
  const { remains } = await write("erasures", { id }, { dryRun: true });
  return [
    paragraph("Nobody was entered as exactly ", person(id), "."),
    remains.length > 0 &&
      card(
        "This text can be read here",
        lines("Where the name remains", await placeLines(remains)),
        hint("Removing it erases nobody. To erase a person, look up their name as it was entered."),
        remains.some(canBeBlanked) && button("Remove it", eraseThem),
      ),
  ];
}

/** @type {(record: PersonRecord, eraseThem: () => void) => Promise<unknown>} */
async function recordCards(record, eraseThem) {
  const cards = await Promise.all(record.sessions.map((held) => heldCard(record, held)));
  const mentions = (record.mentions ?? []).map((each) =>
    line(h("q", { dir: "auto" }, each.note), time(each.created_at)),
  );
  if (mentions.length) cards.push(card("Other notes that name them", lines("Notes", mentions)));
  const save = () => download("person.json", new Blob([JSON.stringify(record, null, 2)]));
  function saveSummary() {
    // biome-ignore lint/performance/useDomNodeTextContent: textContent would run the lines together
    const text = [record.id, ...cards.map((each) => each.innerText)].join("\n\n");
    download("person.txt", new Blob([text]));
  }
  return [
    headline(
      h("h2", {}, person(record.id), ` is in ${count(record.sessions.length, "round")}`),
      button("Download a summary", saveSummary),
      button("Download the full record", save),
      button("Erase their personal data", eraseThem),
    ),
    hint("Notes may name other people, so read them before you hand anything over."),
    cards,
  ];
}

/** @type {(record: PersonRecord, held: PersonRecord["sessions"][number]) => Promise<HTMLElement>} */
async function heldCard({ id }, held) {
  const { score: present, decision, scorecards } = held;
  const path = `sessions/${held.session_id}`;
  /** @type {Session} */
  const session = await get(path);
  // The record leaves out other people, and so also that a hire replaced this person, and which
  // ratings came from one interviewer. The session has both.
  const isColleague = session.preselection.some((each) => each.id === id);
  const [decisions, ownCards, standings, resignations] = await Promise.all([
    isColleague ? all(`${path}/decisions`) : [],
    scorecards.length ? all(`${path}/scorecards`, { candidate_id: id }) : [],
    held.status === "waiting" ? all(`${path}/candidates`, { candidate_id: id }) : [],
    resignationsAfter(session),
  ]);
  const left = resignations.filter((each) => each.id === id);
  const replacements = decisions
    .filter((each) => each.replaces?.id === id)
    .map(({ decided_at }) => ({ decided_at }));
  const counted = counting(ownCards).map((each) => each.number);
  const isReplaced = (card) => card.candidate_id !== null && !counted.includes(card.number);
  const leftWaiting = held.status === "waiting" && session.status === "closed";
  const waited = leftWaiting && (standings[0]?.carried_to ? "carried" : "unanswered");
  const status = left.length ? "resigned" : waited || held.status;
  return card(
    h("a", { href: `#/${path}` }, person(title(session)), `, round ${session.round}`),
    status
      ? paragraph(outcome(status), present !== null && ` · Score ${score(present)}`)
      : hint("They rated candidates here."),
    lines("What happened", [
      ...story(session, { decision, replacements, events: [...held.events, ...left] }),
      ...scorecards.map((card) => scorecardLine(card, isReplaced(card))),
    ]),
  );
}
