// All that is held on one person, to hand to them or to erase.

import { get, Problem } from "../lib/api.js";
import {
  button,
  card,
  download,
  h,
  heading,
  headline,
  hint,
  lines,
  paragraph,
  show,
} from "../lib/dom.js";
import { count, outcome, person, score, title } from "../lib/format.js";
import { fault, field, form, reporting, submit } from "../lib/forms.js";
import { may } from "../lib/role.js";
import { eventEntry } from "../session/history.js";
import { decisionEntry, erase } from "../session/person.js";
import { scorecardLine } from "../session/scorecards.js";

export async function lookupPage() {
  if (!may("admin")) throw new Problem({ detail: "Only an admin’s key may look up a person." });
  const found = h("div", { class: "stack", role: "status" });

  /** @param {Values} values */
  async function lookUp({ id }) {
    show(found);
    if (!id.trim()) throw fault("id", "Enter a name or an id.");
    /** @type {PersonRecord} */
    const record = await get("people", { id });
    if (!record.sessions.length)
      return show(
        found,
        paragraph(
          "Nobody was entered as exactly ",
          person(record.id),
          ". Capitals and spaces count, so before you answer that nothing is held, try “Find a candidate” in the sessions that they applied to.",
        ),
      );
    const sessions = await Promise.all(
      record.sessions.map((held) => get(`sessions/${held.session_id}`)),
    );
    const save = () => download("person.json", new Blob([JSON.stringify(record, null, 2)]));
    const cards = record.sessions.map((held, i) => heldCard(sessions[i], held));
    function saveSummary() {
      // biome-ignore lint/performance/useDomNodeTextContent: textContent would run the lines together
      const text = [record.id, ...cards.map((each) => each.innerText)].join("\n\n");
      download("person.txt", new Blob([text]));
    }
    async function eraseThem() {
      if (!(await erase(record.id))) return;
      show(found, paragraph("The person was erased."));
      element.reset();
      element.querySelector("input")?.focus();
    }
    show(
      found,
      headline(
        h("h2", {}, person(record.id), ` is in ${count(sessions.length, "session")}`),
        button("Download a summary", saveSummary),
        button("Download the full record", save),
        button("Erase their personal data", () => reporting(element, eraseThem)),
      ),
      hint("Notes may name other people, so read them before you hand anything over."),
      cards,
    );
  }

  const help = "Exactly as it was entered: a candidate, a colleague or an interviewer.";
  const element = form(lookUp, field("Name or id", "id", { help }), submit("Look up"));
  return h(
    "div",
    { class: "medium stack" },
    heading("Look up a person"),
    h("div", { class: "card" }, element),
    found,
  );
}

/** @type {(session: Session, held: PersonRecord["sessions"][number]) => HTMLElement} */
function heldCard(session, { status, score: present, decision, events, scorecards }) {
  const story = [
    ...(decision ? [decisionEntry(decision)] : []),
    ...events.map((event) => eventEntry(session, event)),
  ];
  return card(
    h(
      "a",
      { href: `#/sessions/${session.id}` },
      person(title(session)),
      `, round ${session.round}`,
    ),
    status
      ? paragraph(outcome(status), present !== null && ` · Score ${score(present)}`)
      : hint("They rated candidates here."),
    lines("What happened", [
      ...story.map((entry) => h("li", {}, entry)),
      ...scorecards.map(scorecardLine),
    ]),
  );
}
