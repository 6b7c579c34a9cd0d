// The settings in force, each with the way to change it.

import { button, card, h, line, rowButton } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { whole } from "../lib/forms.js";
import { may } from "../lib/role.js";
import { effect } from "./effects.js";
import { changeTotal, expectMore, moreField, readTotal, record, stillToCome } from "./events.js";
import { differences } from "./history.js";
import { knowledge, takesRanks } from "./knowledge.js";
import { deleteSession } from "./rounds.js";
import { positions, readSettings, SETTINGS, withUnset } from "./settings.js";

// These are refused without a minimum bar, so it is asked for with them.
const NEED_A_MINIMUM = ["deadline", "acceptance_rate"];

/** @param {View} view */
export function planCard(view) {
  const { session } = view;
  const { scale, reference, status } = session;
  const entry = (name) => {
    const allowed = status !== "closed" && may(name === "n" ? "decide" : "review");
    const [label, words, fixed] = described(session, name);
    const action = rowButton("Change", label.toLowerCase(), () => change(view, name));
    return line(label, words, allowed && !fixed && action);
  };
  const direction = session.objective === "minimize" ? "lower" : "higher";
  const range = scale ? `${number(scale.min)} to ${number(scale.max)}` : "Not given";
  const list = h("ul", { class: "lines whole", "aria-label": "The plan" }, [
    ...Object.keys(SETTINGS)
      .filter((name) => applies(session, name))
      .map(entry),
    !takesRanks(session) && line("Scale", `${range}; ${direction} is better`),
    reference && line("Job id", reference),
  ]);
  const remove = () => deleteSession(view).catch(view.page.failed);
  return card(
    "The plan",
    list,
    !session.next && may("admin") && button("Delete the round", remove),
  );
}

/** @type {(session: Session, name: string) => [label: string, words: string, fixed: boolean]} */
function described(session, name) {
  const { label, words } = SETTINGS[name];
  if (name === "b")
    return [
      "Openings",
      `${number(session.state.vacancies)} left, of ${count(session.b, "position")}`,
      false,
    ];
  if (name === "replace" && !session.preselection.length)
    return [label, "No, only the openings are filled", true];
  if (name === "n" && session.deadline)
    return [label, `About ${number(session.state.remaining)} more by the last day`, false];
  return [label, words(session), name === "distribution" && takesRanks(session)];
}

/** @type {(session: Session, name: string) => boolean} */
function applies(session, name) {
  if (name === "panel") return !takesRanks(session);
  if (name === "replacement_margin" && !(session.replace && session.preselection.length))
    return false;
  const needDistances = ["min_score", "replacement_margin", ...NEED_A_MINIMUM];
  return session.distribution.type !== "rank" || !needDistances.includes(name);
}

/**
 * `suggested` are settings for the form to start with, in place of the session's own.
 * @type {(view: View, name: string, suggested?: Partial<Session>) => Promise<void>}
 */
export function change(view, name, suggested = {}) {
  if (name === "n") return (view.session.deadline ? expectMore : changeTotal)(view);
  const { fields, read } = editor(view, name, { ...view.session, ...suggested });
  return record(view, {
    title: `Change: ${described(view.session, name)[0].toLowerCase()}`,
    label: "Change",
    fields,
    request: (values) => ({ type: "settings_changed", ...read(values) }),
    words: (_, before, after) => [
      differences(before, after, Object.keys(SETTINGS)).map((each) => effect(each, ".")),
      name === "deadline" && after.deadline && stillToCome(before, after),
    ],
  });
}

/** @type {(view: View, name: string, session: Session) => {fields: unknown, read: (values: Values) => object}} */
function editor(view, name, session) {
  if (name === "b")
    return {
      fields: whole("Openings still to fill", "b", {
        value: session.state.vacancies,
        help: `Beside the ${count(session.team.length, "position")} filled already.`,
      }),
      read: (values) => ({ b: positions(values.b, view.session.team.length) }),
    };
  if (name === "distribution") {
    const offered = (source) => source !== "ranks" && (source !== "scale" || !!session.scale);
    const { fields, read } = knowledge(session, offered);
    return {
      fields,
      read: (values) => ({
        distribution: read(values, session.scale) ?? view.session.distribution,
      }),
    };
  }
  const lacksMinimum = NEED_A_MINIMUM.includes(name) && session.min_score === null;
  const names = lacksMinimum ? [name, "min_score"] : [name];
  // A new date alone would keep the pace, and so expect many more candidates than may come.
  const asksForMore = name === "deadline";
  return {
    fields: [names.map((each) => SETTINGS[each].field(session)), asksForMore && moreField()],
    read: (values) => ({
      ...withUnset(readSettings(names, values, session)),
      ...(asksForMore && { n: readTotal(values, view.session, Boolean(values.deadline)) }),
    }),
  };
}
