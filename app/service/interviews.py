"""Loading what new candidates are measured against, and storing what is decided."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection

from app.contract import limits
from app.errors import Code, Refusal
from app.selection.interviews import Applicant, Bars, Interview, after_rejecting, interview
from app.selection.policies import Plan
from app.selection.rules import Kind
from app.selection.team import Member, present_ranks
from app.service import planning
from app.service.planning import Solved, Solver
from app.service.writes import Intent, Stored
from app.storage import decisions, ladders, members, sessions
from app.storage.decisions import Decision
from app.storage.sessions import Session

T = TypeVar("T")


class Newcomer(NamedTuple):
    id: str
    score: float | None
    rank: int | None
    metadata: dict[str, Any] | None


def check_running(session: Session) -> None:
    round = session.round
    if round.closed:
        detail = "The session is closed. Start its next round."
    elif round.ended and round.schedule:
        detail = (
            'The deadline has passed. Move it with the event "settings_changed", '
            "or start the next round."
        )
    elif round.ended:
        detail = (
            f"All {round.state.interviewed} candidates have been interviewed. Raise n with the "
            'event "candidates_changed", or start the next round.'
        )
    elif not room(session):
        raise Refusal(Code.LIMIT_EXCEEDED, f"A session takes {limits.CANDIDATES:,} candidates.")
    else:
        return
    raise Refusal(Code.SESSION_ENDED, detail)


def room(session: Session) -> int:
    state = session.state
    return limits.CANDIDATES - state.interviewed if session.round.schedule else state.remaining


def bars(tx: Connection, session: Session, cells: Sequence[float] | None, count: int = 1) -> Bars:
    """For so many candidates at once."""
    rules, state = session.rules, session.state
    at_risk = min(count - state.vacancies, state.incumbents)

    def rank_of(member: Member) -> int:
        if member.score is not None:
            return 1 + ladders.count(tx, session, member.score)[0]
        return present_ranks([member], rules.preselected, decisions.ranks(tx, session.key))[0]

    weakest = members.weakest_incumbents(tx, session.key, at_risk) if at_risk > 0 else []
    return Bars(cells, weakest, rank_of)


def prepare(
    tx: Connection,
    session: Session,
    newcomers: Sequence[Newcomer],
    cells: Sequence[float] | None,
    by: str | None,
    answer: Callable[[list[Decision]], Stored[T]],
) -> Intent[T]:
    """`cells` are of the row that holds after them all. `answer` gets the stored decisions."""
    applicants = [_applicant(tx, session, newcomer) for newcomer in newcomers]
    faced = bars(tx, session, cells, len(newcomers))
    scores = [each.score for each in newcomers if each.score is not None]

    def record(planned: Session, steps: list[Interview], refit: Solved | None) -> Stored[T]:
        metadata = {each.id: each.metadata for each in newcomers}
        made = [_decision(planned, step, metadata[step.applicant.id], by) for step in steps]
        moved_on = after = planned._replace(round=steps[-1].round)
        decisions.append(tx, after, made)
        members.change(tx, after.key, [step.leaver for step in steps if step.leaver])
        members.add(tx, after.key, [step.hire for step in steps if step.hire])
        if refit:
            after = planning.adopt(tx, after, refit)
        if after.rules.kind is Kind.RANKED_SCORES and ladders.is_due(after):
            after = ladders.renew(tx, after)
        if after is not moved_on or planned is not session:
            sessions.save(tx, after)
        return answer(made)

    if len(newcomers) > 1 and session.rules.kind is Kind.LEARNED and session.state.open_positions:
        later = session._replace(round=after_rejecting(session.round, len(newcomers)))
        fitted = planning.plan_for(tx, later, members.everyone(tx, session.key), scores)

        def fit_and_decide(solver: Solver) -> Stored[T]:
            solved = Solved.by(solver, fitted)
            row = None if solved.table is None else solved.table[0, ::-1].tolist()
            steps = interview(session.round, applicants, faced._replace(cells=row))
            return record(planning.adopt(tx, later, solved), steps, None)

        return Intent(fit_and_decide, fitted.problem)

    steps = interview(session.round, applicants, faced)
    if plan := _refit(tx, session, steps[-1], scores):
        return Intent(lambda solver: record(session, steps, Solved.by(solver, plan)), plan.problem)
    return Intent(lambda _: record(session, steps, None))


def _applicant(tx: Connection, session: Session, newcomer: Newcomer) -> Applicant:
    if session.rules.kind is Kind.RANKED_SCORES and newcomer.score is not None:
        better, equal = ladders.count(tx, session, newcomer.score)
        return Applicant(newcomer.id, newcomer.score, 1 + better, equal)
    return Applicant(newcomer.id, newcomer.score, newcomer.rank)


def _refit(tx: Connection, session: Session, step: Interview, scores: list[float]) -> Plan | None:
    if step.round.state.interviewed != session.refit_after or step.round.status != "open":
        return None
    gone = step.leaver and step.leaver.number
    staying = [member for member in members.everyone(tx, session.key) if member.number != gone]
    return planning.plan_for(tx, session._replace(round=step.round), staying, scores)


def _decision(
    session: Session, step: Interview, metadata: dict[str, Any] | None, by: str | None
) -> Decision:
    after, leaver = step.round.state, step.leaver
    return Decision(
        sequence=after.interviewed,
        candidate_id=step.applicant.id,
        score=step.applicant.score,
        rank=step.applicant.rank,
        hired=step.verdict.reason.hires,
        reason=step.verdict.reason.value,
        threshold=step.verdict.threshold,
        replaced_id=leaver.id if leaver else None,
        replaced_score=leaver.score if leaver else None,
        explanation=step.explanation,
        remaining=after.remaining,
        vacancies=after.vacancies,
        incumbents=after.incumbents,
        plan=session.plan,
        metadata=metadata,
        decided_at=session.now,
        made_by=by,
    )
