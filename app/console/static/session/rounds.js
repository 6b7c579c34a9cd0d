// The end of a session: its next round, or its deletion.

import { confirm, recheck } from "../lib/confirm.js";
import { disclosure, h, hint, paragraph, warning } from "../lib/dom.js";
import { count, deadline, exact, people, person, title } from "../lib/format.js";
import { fault, row, tick, when, whole } from "../lib/forms.js";
import { effect } from "./effects.js";
import { knowledge, takesRanks } from "./knowledge.js";
import { panelFields } from "./panel.js";
import {
  objectiveField,
  readScale,
  readSettings,
  SETTINGS,
  scaleFields,
  withUnset,
} from "./settings.js";

const CARRIED = ["name", "min_score", "replace", "replacement_margin", "acceptance_rate", "panel"];

/** @param {View} view */
export async function startNextRound(view) {
  const { session } = view;
  const scores = knowledge(session);
  const type = ({ source }) => (source === "kept" ? session.distribution.type : source);
  const hasDistances = (values) => !["rank", "ranks"].includes(type(values));
  const hasScores = ({ source }) => (source === "kept" ? !takesRanks(session) : source !== "ranks");
  const setting = (name) => SETTINGS[name].field({ ...session, deadline: null });

  const boxes = session.team.map(({ id }) =>
    h("input", { type: "checkbox", name: "left", value: id }),
  );
  const leaving = () => boxes.filter((box) => box.checked).map((box) => box.value);
  // Until it is typed over, it follows the ticks. With nobody to replace, a round needs an opening.
  const suggested = () => Math.max(session.state.vacancies + leaving().length, +!session.replace);
  const openings = h("input", { autocomplete: "off", value: suggested() });
  const oninput = () => openings.setAttribute("value", String(suggested()));

  const forget = tick("Forget the scores of earlier rounds", { name: "forget" });
  const minimum = SETTINGS.min_score.field(session);
  let [wasRescaled, hasNewMinimum] = [false, false];
  minimum.addEventListener("input", () => {
    hasNewMinimum = true;
    recheck();
  });

  /** @param {Values} values */
  function request(values) {
    const scale = readScale(values);
    const rescaled = isRescaled(session, values);
    const forgets = /** @type {HTMLInputElement} */ (forget.control);
    if (rescaled !== wasRescaled) forgets.checked = wasRescaled = rescaled;
    if (rescaled && values.min_score && !hasNewMinimum)
      throw fault("min_score", "It was for the old scores. Enter it again, or clear it.");
    const settings = readSettings([...CARRIED, "deadline"], values, { panel: session.panel });
    return {
      ...withUnset({ ...settings, scale }),
      ...{ resigned: leaving(), openings: values.openings || "0", n: values.n },
      ...{ objective: values.objective, forget: forgets.checked },
      distribution: scores.read(values, scale),
    };
  }

  const next = await confirm({
    view,
    title: "Start the next round",
    label: "Start",
    path: `${view.path}/next`,
    fields: [
      boxes.length > 0 &&
        h(
          "fieldset",
          { class: "ticks", oninput },
          h("legend", {}, "Is anybody leaving the team?"),
          boxes.map((box) => h("label", {}, box, person(box.value))),
        ),
      row(
        whole("Openings", "openings", { control: openings }),
        whole("Candidates you expect", "n", { value: session.n }),
      ),
      when(hasDistances, row(setting("deadline"), minimum)),
      disclosure(
        ["More settings", h("small", {}, "They carry over, unless you change them")],
        setting("name"),
        when(
          hasScores,
          row(scaleFields(session)),
          objectiveField(session),
          panelFields(session, hasDistances),
        ),
        when(hasDistances, setting("acceptance_rate")),
        setting("replace"),
        when(hasDistances, setting("replacement_margin")),
        scores.fields,
        forget,
      ),
    ],
    request,
    words: (reply, body) =>
      reply.isRepeat
        ? effect("This changes nothing: the next round has been started already.")
        : [nextRoundWords(view, reply, body), wasRescaled && rescaledWords(reply, body.forget)],
  });
  if (next) location.hash = `#/sessions/${next.id}`;
}

/**
 * Scores mean something else on a new scale, or once its other end is the better one.
 * @type {(session: Session, values: Values) => boolean}
 */
function isRescaled({ scale, objective }, values) {
  const differs = (end) => scale && Number(values[`scale/${end}`].replace(",", ".")) !== scale[end];
  return "objective" in values && (values.objective !== objective || ["min", "max"].some(differs));
}

/** @type {(next: Session, forgets: boolean) => unknown} */
const rescaledWords = (next, forgets) =>
  warning(
    `Scores now mean something else. Those of earlier rounds are ${forgets ? "forgotten" : "kept as they are"}. `,
    next.replace && next.team.length > 0 && "The team keeps its old scores. ",
    "Hirebar converts nothing, so check the other numbers under “More settings”.",
  );

/** @type {(view: View, next: Session, request: {resigned: string[]}) => unknown} */
function nextRoundWords({ session, waiting }, next, { resigned }) {
  const ids = next.team.map(({ id }) => id);
  const until = next.deadline ? ` by ${deadline(next.deadline)}` : "";
  const fate = next.replace ? "A better candidate may replace them." : "They keep their positions.";
  const left = waiting.length - next.waiting;
  return [
    effect(
      `This starts round ${next.round}, with ${count(next.state.vacancies, "opening")} `,
      `and ${count(next.n, "candidate")}${until}.`,
    ),
    next.min_score !== null && paragraph(`Its minimum bar is ${exact(next.min_score)}.`),
    resigned.length > 0 && paragraph("Leaving the team: ", people(resigned, Infinity), "."),
    ids.length > 0 && paragraph("Staying in the team: ", people(ids), `. ${fate}`),
    next.waiting > 0 &&
      paragraph(
        `${count(next.waiting, "waiting candidate goes", "waiting candidates go")} on to it, with their ratings.`,
      ),
    left > 0 &&
      warning(
        `${count(left, "waiting candidate does", "waiting candidates do")} not go on, and will get no answer.`,
      ),
    session.status !== "closed" &&
      hint("It closes this round for good, so wait until open offers have been answered."),
  ];
}

/** @param {View} view */
export async function deleteSession(view) {
  const deleted = await confirm({
    view,
    title: "Delete this round?",
    label: "Delete",
    danger: true,
    method: "DELETE",
    path: view.path,
    request: () => undefined,
    words: () => [
      effect(
        ["This deletes round ", view.session.round, " of ", person(title(view.session))],
        `, with its ${count(view.candidates.length, "decision")} and its history.`,
      ),
      paragraph("It cannot be undone. Export first what you must keep."),
    ],
  });
  if (deleted) location.hash = "#/";
}
