"""Advice on those who wait, for reading and for a debrief that follows it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import PageQuery
from app.errors import Code, Refusal
from app.selection.advice import Advice, Outlook, advise, in_line
from app.selection.advice_wording import explain_advice
from app.selection.candidacy import Entry
from app.selection.team import hires_among
from app.selection.thresholds import Problem, solve
from app.service import deciding, panels, planning
from app.service.paging import page
from app.service.planning import Solver
from app.storage import members, plans, sessions
from app.storage.database import Database
from app.storage.sessions import Session


class Situation(NamedTuple):
    """All that advice rests on. Loading it solves nothing, so that a reading is short."""

    waiting: Sequence[Entry]
    line: list[Entry]
    outlook: Outlook
    refit: Problem | None  # a learner's, with everybody in line. Its table then gives the bars

    def solved(self, solver: Solver) -> Outlook:
        if self.refit is None:
            return self.outlook
        bars = self.outlook.bars._replace(cells=deciding.first_thresholds(solver(self.refit)))
        return self.outlook._replace(bars=bars)


def load(tx: Connection, session: Session, waiting: Sequence[Entry]) -> Situation:
    panel = panels.rule_in_force(tx, session)
    if not panel.debrief:
        detail = 'Advice needs a panel with "debrief": true. Set it with "settings_changed".'
        raise Refusal.at("panel", "debrief", code=Code.INVALID_STATE, detail=detail)
    # Advice needs the spread without `min_size` too, for those who are not ready.
    panel = panel._replace(spread=plans.in_force(tx, session).spread)
    line, people = in_line(panel, waiting), members.everyone(tx, session.key)

    refit = problem = thresholds = None
    if deciding.fits_first(session, len(line)):
        scores = [panel.score(each.ratings) for each in line]
        refit = problem = planning.plan_after(tx, session, people, scores)[1].problem
    elif line and (thresholds := plans.bars_after(tx, session, len(line))):
        problem = planning.problem_in_force(tx, session, people)

    bars = deciding.bars(tx, session, thresholds, max(len(line), 1))
    merits = problem.distribution if problem else None
    outlook = Outlook(session.round, panel, bars, merits, len(hires_among(people)))
    return Situation(waiting, line, outlook, refit)


def list_advice(database: Database, session_id: str, query: PageQuery) -> Page[replies.Advice]:
    situation = database.read(_load, session_id)
    outlook = situation.solved(solve)
    numbered = list(enumerate(advise(outlook, situation.waiting), 1))
    return page(
        query,
        lambda after, count: numbered[after : after + count],
        lambda row: _reply(outlook, row[1], len(situation.line)),
        lambda row: row[0],
    )


def _load(tx: Connection, session_id: str) -> Situation:
    session = sessions.get(tx, session_id)
    return load(tx, session, panels.still_waiting(tx, session))


def _reply(outlook: Outlook, advice: Advice, in_line: int) -> replies.Advice:
    place, as_score = advice.place, outlook.round.rules.merit
    has_bar = place and math.isfinite(place.own_bar.merit)
    return replies.Advice(
        candidate_id=advice.entry.candidate_id,
        ratings=len(advice.entry.ratings),
        score=as_score(place.merit) if place else None,
        advice=advice.action,
        bar=as_score(place.own_bar.merit) if place and has_bar else None,
        explanation=explain_advice(outlook, advice, in_line),
    )
