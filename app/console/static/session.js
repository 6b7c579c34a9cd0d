// A session's page: loads it, and lays its parts out around the chart.

import { candidateForm, eventButton, exportButton, nextRoundButton } from "./actions.js";
import { all, get } from "./api.js";
import { chart } from "./chart.js";
import { decisionsCard } from "./decisions.js";
import { button, card, h, heading, hint, show } from "./dom.js";
import {
  count,
  number,
  outcome,
  outcomeOf,
  person,
  score,
  status,
  threshold,
  time,
  title,
} from "./format.js";

export async function sessionPage(id) {
  const path = `sessions/${encodeURIComponent(id)}`;
  const page = h("div");
  const notice = h("div", { role: "status" });
  let decisions = [];

  async function load() {
    const session = await get(path);
    const [newer, events, ahead] = await Promise.all([
      all(`${path}/decisions`, { cursor: decisions.length }), // earlier ones never change
      all(`${path}/events`),
      session.status === "open" ? all(`${path}/thresholds`, { states: "current" }) : [],
    ]);
    decisions = [...decisions.slice(0, (newer[0]?.sequence ?? Infinity) - 1), ...newer];
    const context = { session, path, changed, failed };
    show(
      page,
      headline(context),
      notice,
      h(
        "div",
        { class: "layout" },
        session.next ? nextCard(context) : resultCard(session),
        chart(session, decisions, ahead, events),
        h("div", { class: "aside" }, teamCard(session, decisions), eventsCard(context, events)),
        decisionsCard(decisions, exportButton(context)),
      ),
    );
  }

  async function changed(decision) {
    show(notice, decision && verdict(decision));
    await load().catch(failed);
    ((decision && page.querySelector(".next input")) || page.querySelector("h1")).focus({
      preventScroll: true,
    });
    notice.scrollIntoView({ block: "nearest" });
  }

  function failed(problem) {
    notice.append(h("p", { class: "notice error" }, problem.message));
  }

  await load();
  return page;
}

const verdict = (decision) =>
  h(
    "p",
    { class: `notice ${outcomeOf(decision)}` },
    outcome(outcomeOf(decision)),
    " ",
    person(decision.candidate_id),
    h("br"),
    decision.explanation,
  );

function headline(context) {
  const { session, changed } = context;
  const link = (id, label) => id && h("a", { class: "button", href: `#/sessions/${id}` }, label);
  const progress = `${number(session.state.interviewed)} of ${number(session.n)} interviewed`;
  return h(
    "div",
    { class: "headline" },
    h(
      "div",
      {},
      heading(title(session)),
      hint(status(session), ` Round ${session.round} · ${progress} · ${basis(session)}`),
    ),
    h(
      "div",
      { class: "buttons" },
      button("Refresh", () => changed()),
      link(session.previous_id, "Previous round"),
      link(session.next_id, "Next round") ??
        (session.status !== "open" && nextRoundButton(context)),
    ),
  );
}

function basis({ distribution, fit }) {
  if (distribution.type === "empirical")
    return `from ${count(distribution.scores.length, "past score")}`;
  if (distribution.type === "learned")
    return fit ? `learned from ${count(fit.sample_size, "score")}` : "still learning";
  return distribution.type === "rank" ? "by rank" : `${distribution.type} scores`;
}

const figure = (value) => h("p", { class: "figure" }, value);

function nextCard(context) {
  const { session } = context;
  const [value, meaning] = nextBar(session);
  const element = card(
    `The bar for candidate ${number(session.next.sequence)}`,
    figure(value),
    hint(meaning),
    candidateForm(context),
  );
  element.classList.add("next");
  return element;
}

function nextBar({ next, status, objective, distribution }) {
  if (next.must_fill) return ["Must hire", "No more candidates are left than vacancies."];
  if (status === "filled")
    return [
      "All filled",
      "Every position has gone to a new hire, so further candidates are rejected.",
    ];
  if (next.threshold === null)
    return ["Learning", "Too few scores are known yet, so this candidate will be rejected."];
  if (distribution.type === "rank") {
    const meaning =
      next.threshold > 1
        ? "A hire needs a smaller rank than this, among everyone so far."
        : "It is too early: even the best so far would be rejected.";
    return [`Rank ${threshold(next.threshold)}`, meaning];
  }
  return [
    threshold(next.threshold),
    `A hire needs a score ${objective === "minimize" ? "below" : "above"} this.`,
  ];
}

function resultCard({ outcome: result, team }) {
  const line = (label, value) => h("li", {}, label, h("b", {}, score(value)));
  const element = card(
    "The result",
    result && team.length
      ? [
          figure(result.regret ? `${number(result.regret)} short` : "The best team"),
          hint(
            result.regret
              ? "of the best team in hindsight."
              : "Hindsight could not have done better.",
          ),
          h(
            "ul",
            { class: "lines" },
            line("This team’s total", result.total),
            line("Best in hindsight", result.offline_total),
          ),
        ]
      : hint("The round is over. There are no scores to set against hindsight."),
  );
  element.classList.add("next");
  return element;
}

function teamCard({ team, state, b, expected_total: expected, next }, decisions) {
  const line = (who, note) =>
    h(
      "li",
      {},
      h("span", {}, person(who.id), h("small", {}, note)),
      who.score !== null && h("b", {}, score(who.score)),
    );
  const inPost = new Set(team.map((member) => member.id));
  const leavers = new Map(
    decisions
      .filter((each) => each.replaces && !inPost.has(each.replaces.id))
      .map((each) => [each.replaces.id, each]),
  );
  const list = (label, items) =>
    h("ul", { class: "lines", "aria-label": label, tabindex: items.length > 7 && 0 }, items);
  const members = team.map((member) =>
    line(member, member.origin === "hired" ? "Hired in this round" : "Already in post"),
  );
  return card(
    `The team: ${number(team.length)} of ${number(b)}`,
    list("Team", members),
    state.vacancies > 0 &&
      h("p", { class: "vacancy" }, count(state.vacancies, "vacancy", "vacancies")),
    next && expected !== null && hint(`Expected total at the end: ${number(expected)}`),
    leavers.size > 0 && [
      h("h3", {}, "Replaced"),
      list(
        "Replaced",
        [...leavers.values()].map((each) =>
          line(each.replaces, ["by ", person(each.candidate_id)]),
        ),
      ),
    ],
  );
}

const EVENTS = {
  offer_declined: (event) => [person(event.candidate_id), " declined the offer"],
  resigned: (event) => [person(event.id), " resigned"],
  candidates_changed: (event) => `Now expecting ${count(event.n, "candidate")}`,
  closed: () => "The session was closed",
};

function eventsCard(context, events) {
  const line = (event) =>
    h(
      "li",
      {},
      h(
        "span",
        {},
        EVENTS[event.type](event),
        h(
          "small",
          {},
          `After ${count(event.state.interviewed, "interview")} · ${time(event.created_at)}`,
        ),
      ),
    );
  return card(
    "Events",
    events.length
      ? h("ul", { class: "lines" }, events.map(line))
      : hint("Nobody has declined or resigned."),
    context.session.status !== "closed" && eventButton(context),
  );
}
