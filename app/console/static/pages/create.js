// The form for a new session, with its forecast beside it.

import { newIdempotencyKey, Problem, write } from "../lib/api.js";
import { buttons, card, disclosure, h, heading, headline, hint, show } from "../lib/dom.js";
import {
  field,
  form,
  paced,
  row,
  stillNeeded,
  submit,
  valuesOf,
  when,
  whole,
} from "../lib/forms.js";
import { may, me } from "../lib/role.js";
import { forecastFigures } from "../session/forecast.js";
import { knowledge } from "../session/knowledge.js";
import { panelFields } from "../session/panel.js";
import { PeopleGrid } from "../session/people-grid.js";
import {
  objectiveField,
  positions,
  readScale,
  readSettings,
  SETTINGS,
  scaleFields,
} from "../session/settings.js";

const OPTIONS = [
  "name",
  "deadline",
  "min_score",
  "replace",
  "replacement_margin",
  "acceptance_rate",
  "panel",
];
const UNANSWERED =
  "Give the openings, the candidates and the scale to see what the round is likely to bring.";

const hasScores = (values) => values.source !== "ranks";
const hasDistances = (values) => !["rank", "ranks"].includes(values.source);

export async function createPage() {
  if (!may("decide")) throw new Problem({ detail: "Your key may read rounds, but not start one." });
  const key = newIdempotencyKey();
  const scores = knowledge();
  const colleagues = new PeopleGrid({ scored: hasScores });
  const outlook = h("div", { class: "stack" }, hint(UNANSWERED));

  /** @param {Values} values */
  function request(values) {
    const preselection = values.replace === "true" ? colleagues.scores("preselection", "id") : [];
    const b = positions(values.b, preselection.length);
    const scale = readScale(values);
    return {
      ...readSettings(OPTIONS, values),
      ...{ b, n: values.n, scale, preselection },
      ...{ objective: values.objective, reference: values.reference },
      // Left out, it is learned from the scale.
      distribution: values.source === "scale" ? null : scores.read(values, scale),
    };
  }

  async function foresee() {
    const values = valuesOf(element);
    if (!values.b || !values.n) return hint(UNANSWERED);
    const asked = request(values);
    const scale = asked.scale && [asked.scale.min, asked.scale.max].map(Number);
    return forecastFigures(await write("forecasts", asked, {}), {
      positions: asked.b,
      interviewed: 0,
      remaining: Number(values.n),
      colleagues: asked.preselection.length,
      scale: scale?.every(Number.isFinite) && { min: scale[0], max: scale[1] },
      minimum: Boolean(values.min_score),
      margin: Boolean(values.replacement_margin),
    });
  }

  const refresh = paced(async (wanted) => {
    const found = await foresee().catch((problem) => hint(stillNeeded(element, problem)));
    if (wanted()) show(outlook, found);
  });

  async function create(values) {
    location.hash = `#/sessions/${(await write("sessions", request(values), { key })).id}`;
  }

  const element = form(
    create,
    h(
      "div",
      { class: "stack questions" },
      row(SETTINGS.name.field({}), jobField()),
      questions(),
      h("div", { class: "card" }, moreSettings(scores.fields, colleagues.element)),
    ),
    h("div", { class: "outlook" }, card("What to expect", outlook)),
  );
  element.append(
    buttons(h("a", { class: "button", href: "#/" }, "Cancel"), submit("Create the round")),
  );
  element.classList.add("create");
  element.addEventListener("input", () => refresh());
  return h("div", { class: "wide" }, headline(heading("New round")), element);
}

/** A key for some jobs can start a session only for one of those. */
const jobField = () =>
  field(me.jobs ? "Job id" : "Job id (optional)", "reference", {
    value: me.jobs?.[0].replace("*", ""),
    help: me.jobs
      ? `Your key is for: ${me.jobs.join(", ")}.`
      : "Such as support-2031. Your applicant tracking system, or a key for this job alone, needs it.",
  });

const questions = () => [
  card(
    "How many people do you want to hire?",
    row(whole("Openings", "b", { help: "Only the empty positions, and not the whole team." })),
  ),
  card(
    "How many will you interview, or by when?",
    row(
      whole("Candidates you expect", "n", {
        help: "A guess will do, also with a date. You can change it later.",
      }),
      when(hasDistances, SETTINGS.deadline.field({})),
    ),
  ),
  when(
    hasScores,
    card(
      "On what scale do you score them?",
      row(scaleFields({})),
      when(hasDistances, SETTINGS.min_score.field({})),
    ),
    card("Does a panel rate them?", panelFields({}, hasDistances)),
  ),
];

const moreSettings = (scores, colleagues) =>
  disclosure(
    ["More settings", h("small", {}, "Past scores, replacing colleagues, declines")],
    scores,
    when(hasScores, objectiveField({})),
    SETTINGS.replace.field({}),
    when(
      ({ replace }) => replace === "true",
      hint(
        "List only the colleagues whose position is at stake. Once the openings are filled, a hire replaces the weakest of them.",
      ),
      when((values) => !hasScores(values), hint("List them best first.")),
      colleagues,
      when(hasDistances, SETTINGS.replacement_margin.field({})),
    ),
    when(hasDistances, SETTINGS.acceptance_rate.field({})),
  );
