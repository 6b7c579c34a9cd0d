"""Forecasts for a session, and for one that is only thought of."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.distributions import AnyDistribution, Empirical, KnownDistribution, Learned
from app.contract.sessions import NewSession
from app.selection.distributions import Distribution, Floats
from app.selection.forecast import difference, forecast, totals_by_candidates
from app.selection.round import Round, plan_rest
from app.selection.rules import Rules
from app.selection.team import Member, present_scores
from app.selection.thresholds import Problem, solve
from app.service import planning
from app.service.sessions import first_state
from app.storage import clock, decisions, descriptions, members, plans, sessions
from app.storage.database import Database
from app.storage.sessions import Session
from app.storage.waiting import counts


def forecast_request(database: Database, request: NewSession) -> replies.Forecast:
    round, people = first_state(request, database.read(clock.read) if request.deadline else 0)
    if round.rules.kind.by_rank:
        return replies.Forecast()
    problem = plan_rest(round, request.distribution.policy(), people).problem
    return _reply(round, people, problem, solve(problem) if problem else None)


class _Loaded(NamedTuple):
    session: Session
    people: list[Member]
    table: Floats | None  # the rows that are still ahead
    problem: Problem | None  # that the table was solved for
    distribution: AnyDistribution
    seen: list[float]
    waiting: int


def forecast_session(database: Database, session_id: str) -> replies.Forecast:
    session, people, table, problem, distribution, seen, waiting = database.read(_load, session_id)
    rules = session.rules
    if rules.kind.by_rank:
        return replies.Forecast()
    if table is not None and problem and session.grid:
        table = table[:, : session.state.open_positions]
        problem = dataclasses.replace(problem, candidates=len(table) - 1, steps=session.grid.steps)
    reply = _reply(session.round, people, problem, table)
    warning = _scores_differ(rules, distribution, seen)
    return reply.model_copy(
        update={"scores_differ": warning, "explanation": _on_waiting(session, waiting)}
    )


def _on_waiting(session: Session, count: int) -> str | None:
    if not count:
        return None
    who = "1 candidate is" if count == 1 else f"{count:,} candidates are"
    if session.ended:
        return f"{who} waiting. The round has ended, so the forecast leaves them out."
    return (
        f"{who} waiting. The forecast does not count their ratings: it treats them like any other "
        "candidate who is still to come."
    )


def _load(tx: Connection, session_id: str) -> _Loaded:
    session = sessions.get(tx, session_id)
    people, grid = members.everyone(tx, session.key), session.grid
    table = problem = None
    if grid and session.round.status == "open" and not session.rules.kind.by_rank:
        table = plans.rows(tx, session, grid.row(session.round.to_come()), grid.rows)
        problem = planning.problem_in_force(tx, session, people)
    seen = present_scores(session.rules, people, decisions.scores(tx, session.key))
    distribution = descriptions.distribution(tx, session.key)
    return _Loaded(session, people, table, problem, distribution, seen, counts(tx, session)[0])


def _reply(
    round: Round, people: Sequence[Member], problem: Problem | None, table: Floats | None
) -> replies.Forecast:
    if problem is None or table is None:
        learning = round.status == "open"
        known = {} if learning else forecast(round, people, None, None)._asdict()
        return replies.Forecast(**known)
    cells = limits.TABLE_CELLS_BY_DEADLINE if round.schedule else limits.TABLE_CELLS
    allowed = min(limits.CANDIDATES, cells // round.rules.positions) - round.state.interviewed
    most = min(max(2 * round.state.remaining, 2), max(allowed, round.state.remaining))
    totals = totals_by_candidates(round, people, problem, table, most)
    return replies.Forecast(
        **forecast(round, people, problem, table)._asdict(),
        by_candidates=[
            replies.TotalByCandidates(remaining=remaining, expected_total=total)
            for remaining, total in totals.items()
        ],
    )


def _scores_differ(
    rules: Rules, distribution: AnyDistribution, seen: list[float]
) -> replies.ScoresDiffer | None:
    planned, source = _planned_scores(distribution)
    found = difference(seen, planned)
    if found is None:
        return None
    better = rules.merit(found.mean) > rules.merit(found.planned_mean)
    explanation = (
        f"This round's {len(seen):,} scores have a mean of {found.mean:.4g}, against "
        f"{found.planned_mean:.4g} for {source}. Chance is unlikely to explain that, so the bar "
        f"may be too {'low, and too easy' if better else 'high, and too hard'} to beat. "
        "Check that both are about the same kind of job and on the same scale."
    )
    return replies.ScoresDiffer(**found._asdict(), explanation=explanation)


def _planned_scores(distribution: AnyDistribution) -> tuple[Distribution | list[float], str]:
    """What the round's scores are compared with, and its name."""
    if isinstance(distribution, Learned) and distribution.prior and len(distribution.history) < 2:
        return distribution.prior.distribution(), "the scores that were assumed at the start"
    if isinstance(distribution, Learned | Empirical):
        [past] = distribution.listed_scores().values()
        return past, f"the {len(past):,} past scores"
    assert isinstance(distribution, KnownDistribution)
    return distribution.distribution(), "the distribution"
