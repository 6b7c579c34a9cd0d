// What a person can record or decide between candidates. Each is one event of the API.

import { confirm } from "../lib/confirm.js";
import { button, hint, paragraph } from "../lib/dom.js";
import { count, person, score } from "../lib/format.js";
import { decimal, fault, field, select, when, whole } from "../lib/forms.js";
import { may } from "../lib/role.js";
import { consequences, effect } from "./effects.js";
import { eventWords } from "./history.js";
import { takesRanks } from "./knowledge.js";

/** @type {Record<string, (event: any, before: Session, after: Session) => unknown>} */
const WORDS = {
  offer_declined: (event) =>
    effect("This records that ", person(event.candidate_id), " declined the offer."),
  resigned: (event) => effect("This records that ", person(event.id), " resigned."),
  reinstated: (event) => effect("This gives ", person(event.id), " the empty position."),
  candidates_changed: (_, __, after) =>
    effect(`This plans for ${count(after.n, "candidate")} in all.`),
  closed: (_, before) => [
    effect("This closes the round for good."),
    paragraph(
      "Nothing more can be recorded in it, not even a declined offer, so wait for open offers first. ",
      before.state.vacancies > 0 && `It leaves ${count(before.state.vacancies, "position")} empty.`,
    ),
  ],
  overridden({ candidate_id: id, decision }, before, after) {
    if (decision === "reject") return effect("This withdraws the offer to ", person(id), ".");
    const leaver = after.replaced.find((each) => before.team.some((old) => old.id === each.id));
    return effect("This hires ", person(id), leaver && [" and replaces ", person(leaver.id)], ".");
  },
  score_corrected: (event) => [
    effect(
      "This changes the score of ",
      person(event.candidate_id ?? event.id),
      ` to ${event.score}.`,
    ),
    paragraph("It hires nobody and lets nobody go: that is a step of its own."),
  ],
};

/**
 * `followUp` adds to the notice that tells what was recorded.
 * @param {View} view
 * @param {Omit<Confirmation, "path" | "words"> & {words?: typeof WORDS[string], followUp?: () => unknown}} step
 */
export async function record(view, { words, followUp, ...step }) {
  /** @type {(after: Session, event: any) => unknown} */
  function describe(after, event) {
    const before = view.session;
    if (after.version === before.version) return hint("As it stands, this changes nothing.");
    return [(words ?? WORDS[event.type])(event, before, after), consequences(before, after)];
  }
  const path = `${view.path}/events`;
  if (!(await confirm({ view, path, note: "required", words: describe, ...step }))) return;
  const before = view.events.length;
  await view.changed(() => {
    const event = view.events[before];
    return event ? [eventWords(view.session, event), ". ", followUp?.()] : "Nothing was changed.";
  });
}

export const decline = (view, id) =>
  record(view, {
    title: "Record a declined offer",
    label: "Record",
    note: "optional",
    request: () => ({ type: "offer_declined", candidate_id: id }),
    followUp: () => callBackButton(view, "small"),
  });

export const resign = (view, id) =>
  record(view, {
    title: "Record a resignation",
    label: "Record",
    note: "optional",
    request: () => ({ type: "resigned", id }),
  });

export const override = (view, id, decision) =>
  record(view, {
    title: decision === "hire" ? "Hire after all" : "Withdraw the offer",
    label: decision === "hire" ? "Hire" : "Withdraw",
    request: () => ({ type: "overridden", candidate_id: id, decision }),
    followUp: () => decision === "reject" && callBackButton(view, "small"),
  });

export const reinstate = (view, id) =>
  record(view, {
    title: "Reinstate a colleague",
    label: "Reinstate",
    request: () => ({ type: "reinstated", id }),
  });

export const close = (view) =>
  record(view, {
    title: "Close the round",
    label: "Close for good",
    danger: true,
    note: "optional",
    request: () => ({ type: "closed" }),
  });

/** @param {View} view */
export const correctScore = (view, id, present, followUp) =>
  record(view, {
    title: "Correct the score",
    label: "Correct",
    fields: decimal("The right score", "score", {
      help: present !== null && `It is ${score(present)} now.`,
    }),
    request(values) {
      if (!values.score.trim()) throw fault("score", "Enter it to see what changes.");
      const subject = view.candidate(id) ? "candidate_id" : "id";
      return { type: "score_corrected", [subject]: id, score: values.score };
    },
    followUp,
  });

/** @param {View} view */
export function callBackButton(view, size) {
  const { state, status } = view.session;
  const fillable = state.vacancies > 0 && status !== "closed" && may("review");
  return (
    fillable &&
    view.candidates.some((each) => each.status === "rejected") &&
    button("Call back a candidate", () => callBack(view), { class: size })
  );
}

/** @param {View} view */
function callBack(view) {
  const sign = view.session.objective === "minimize" ? 1 : -1;
  const scored = !takesRanks(view.session); // ranks on arrival do not compare
  const rejected = view.candidates.filter((each) => each.status === "rejected");
  const offered = scored ? rejected.sort((a, b) => sign * (a.mark - b.mark)) : rejected.reverse();
  const options = offered
    .slice(0, 30)
    .map(({ candidate_id: id, mark }) => [id, scored ? `${id} (score ${score(mark)})` : id]);
  return record(view, {
    title: "Call back a candidate",
    label: "Hire",
    fields: field("Who", "candidate_id", {
      control: select(options),
      help: `Those who were rejected, the ${scored ? "best" : "latest"} first. Ask them before you record it.`,
    }),
    request: ({ candidate_id }) => ({ type: "overridden", candidate_id, decision: "hire" }),
  });
}

/** @param {View} view */
const totalField = ({ session }) =>
  whole("Candidates in all", "n", {
    value: session.n,
    help: `Count the ${session.state.interviewed} interviewed so far too.`,
  });

export const changeTotal = (view) =>
  record(view, {
    title: "Change the number of candidates",
    label: "Change",
    note: "optional",
    fields: totalField(view),
    request: ({ n }) => ({ type: "candidates_changed", n }),
  });

/** @param {View} view */
export function recordAny(view) {
  const { team, replaced } = view.session;
  const hires = team.filter((member) => member.origin === "hired");
  const who = (name, members) =>
    field("Who", name, { control: select(members.map(({ id }) => [id, id])) });
  const leavers = [...team, ...replaced];
  /** @type {any[][]} */
  const kinds = [
    hires.length
      ? [["offer_declined", "A hire declined the offer", who("candidate_id", hires)]]
      : [],
    leavers.length ? [["resigned", "Someone resigned", who("id", leavers)]] : [],
    [["candidates_changed", "The number of candidates changed", totalField(view)]],
    [["closed", "Close the round for good"]],
  ].flat();
  return record(view, {
    title: "Record an event",
    label: "Record",
    note: "optional",
    fields: [
      field("What happened", "type", { control: select([["", "Choose…"], ...kinds]) }),
      kinds
        .slice(0, -1)
        .map(([type, , details]) => when((values) => values.type === type, details)),
    ],
    request({ note: _, ...event }) {
      if (!event.type) throw fault("type", "Choose it to see what changes.");
      return event;
    },
  });
}
