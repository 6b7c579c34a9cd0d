// What a person can do on a session's page. Each step that is final asks first.

import { Problem, postOnce, send } from "./api.js";
import { button, h, hint } from "./dom.js";
import { number, person } from "./format.js";
import { ask, field, form, select, submit } from "./forms.js";

export function candidateForm({ session, path, changed, failed }) {
  const post = postOnce(`${path}/candidates`);
  const mark = session.distribution.input ?? "score";

  async function decide(values) {
    if (!values[mark].trim())
      throw new Problem({ errors: [{ pointer: `#/${mark}`, detail: `Enter the ${mark}.` }] });
    // With the sequence, the decision is made against the bar on this page, or not at all.
    let decision, problem;
    const attempt = () =>
      post({ ...values, sequence: session.next.sequence }).then(
        (reply) => (decision = reply),
        (error) => (problem = error),
      );
    const who = values.candidate_id.trim()
      ? person(values.candidate_id)
      : `Candidate ${number(session.next.sequence)}`;
    if (
      !(await ask(
        "Decide on this candidate?",
        "Decide",
        attempt,
        h("p", {}, who, `, with the ${mark} `, h("b", {}, values[mark])),
      ))
    )
      return;
    if (!problem) return changed(decision);
    if (problem.code !== "out-of-sequence") throw problem;
    await changed();
    failed(
      new Error(
        "Another candidate was decided first, so yours was not. Check the new bar and enter them again.",
      ),
    );
  }

  const help =
    mark === "rank" &&
    `1 is the best of all ${number(session.preselection.length + session.next.sequence)} so far.`;
  return form(
    decide,
    h(
      "div",
      { class: "row" },
      field("Name or id", "candidate_id"),
      field(mark === "rank" ? "Rank" : "Score", mark, { inputmode: "decimal", help }),
    ),
    submit("Enter the candidate"),
  );
}

export function eventButton({ session, path, changed }) {
  const choose = (members) => ({ control: select(members.map(({ id }) => [id, id])) });
  const hires = session.team.filter((member) => member.origin === "hired");

  async function record() {
    const kinds = [
      hires.length > 0 && [
        "offer_declined",
        "A hire declined the offer",
        field("Who", "candidate_id", choose(hires)),
      ],
      session.team.length > 0 && [
        "resigned",
        "Someone resigned",
        field("Who", "id", choose(session.team)),
      ],
      [
        "candidates_changed",
        "The number of candidates changed",
        field("New total, those interviewed included", "n", {
          value: session.n,
          inputmode: "numeric",
        }),
      ],
      [
        "closed",
        "Close the session for good",
        hint("No further candidate or event will be accepted."),
      ],
    ].filter(Boolean);
    const details = h("div", {}, kinds[0][2]);
    const onchange = (event) => details.replaceChildren(kinds[event.target.selectedIndex][2]);
    const type = field("What happened", "type", { control: select(kinds, { onchange }) });
    if (await ask("Record an event", "Record", postOnce(`${path}/events`), type, details))
      await changed();
  }
  return button("Record an event", record);
}

export function nextRoundButton({ session, path }) {
  function start() {
    const post = postOnce(`${path}/next`);
    const boxes = session.team.map(({ id }) => h("input", { type: "checkbox", value: id }));
    async function begin(values) {
      const next = await post({
        ...values,
        resigned: boxes.filter((box) => box.checked).map((box) => box.value),
      });
      location.hash = `#/sessions/${next.id}`;
    }
    ask(
      "Start the next round",
      "Start",
      begin,
      hint("This closes the session. The team and the settings carry over."),
      h(
        "div",
        { class: "row" },
        field("Positions", "b", { value: session.b }),
        field("Candidates you expect", "n", { value: session.n }),
      ),
      boxes.length > 0 &&
        h(
          "fieldset",
          { class: "ticks" },
          h("legend", {}, "Who is leaving?"),
          boxes.map((box) => h("label", {}, box, person(box.value))),
        ),
    );
  }
  return button("Start the next round", start, { class: "primary" });
}

export function exportButton({ path, failed }) {
  // A plain link could not carry the API key.
  async function download() {
    const href = URL.createObjectURL(await (await send(`${path}/decisions.csv`)).blob());
    h("a", { href, download: "decisions.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  return button("Export CSV", () => download().catch(failed));
}
