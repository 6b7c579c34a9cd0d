// The end of a session: its next round, or its deletion.

import { confirm } from "../lib/confirm.js";
import { disclosure, h, hint, paragraph, warning } from "../lib/dom.js";
import { count, deadline, people, person, title } from "../lib/format.js";
import { row, tick, when, whole } from "../lib/forms.js";
import { effect } from "./effects.js";
import { knowledge, takesRanks } from "./knowledge.js";
import { panelFields } from "./panel.js";
import {
  objectiveField,
  positions,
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

  /** @param {Values} values */
  function request(values) {
    const resigned = leaving();
    const staying = view.session.team.filter(({ id }) => !resigned.includes(id));
    const scale = readScale(values);
    const settings = readSettings([...CARRIED, "deadline"], values, { panel: session.panel });
    return {
      ...withUnset({ ...settings, scale }),
      ...{ resigned, b: positions(values.b, staying.length), n: values.n },
      ...{ objective: values.objective, forget: "forget" in values },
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
        whole("Openings", "b", { control: openings }),
        whole("Candidates you expect", "n", { value: session.n }),
      ),
      when(hasDistances, row(setting("deadline"), setting("min_score"))),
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
        tick("Forget the scores of earlier rounds, as a new scale needs", { name: "forget" }),
      ),
    ],
    request,
    words: (reply) => nextRoundWords(view, reply),
  });
  if (next) location.hash = `#/sessions/${next.id}`;
}

/** @type {(view: View, next: Session) => unknown} */
function nextRoundWords({ session, waiting }, next) {
  const ids = next.team.map(({ id }) => id);
  const until = next.deadline ? ` by ${deadline(next.deadline)}` : "";
  const fate = next.replace ? "A better candidate may replace them." : "They keep their positions.";
  const left = waiting.length - next.waiting;
  return [
    effect(
      `This starts round ${next.round}, with ${count(next.state.vacancies, "opening")} `,
      `and ${count(next.n, "candidate")}${until}.`,
    ),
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
