"""Loading what new candidates are measured against, and storing what is decided."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app.contract import limits
from app.errors import Code, Refusal
from app.selection.interviews import Applicant, Bars, Interview, after_rejecting, interview
from app.selection.rules import Kind
from app.selection.team import Member, present_ranks
from app.service import planning
from app.service.legacy import prepare as prepare
from app.service.writes import Write
from app.storage import decisions, ladders, members, sessions, waiting
from app.storage.decisions import Decision
from app.storage.sessions import Session


class Newcomer(NamedTuple):
    id: str
    score: float | None
    rank: int | None
    metadata: dict[str, Any] | None
    remark: str | None = None  # on where the score came from, to end the explanation with


def check_running(session: Session) -> None:
    round = session.round
    if round.closed:
        detail = "The session is closed. Send the candidate to its next round."
    elif round.ended and round.schedule:
        detail = (
            'The deadline has passed. Send a new deadline and n with the event "settings_changed", '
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


def check_room(session: Session, count: int, *path: str | int) -> None:
    """For so many candidates at once."""
    if count > room(session):
        detail = f"The session has room for only {room(session):,} more. Answer fewer"
        detail += "." if session.round.schedule else ', or raise n with "candidates_changed".'
        raise Refusal.at(*path, code=Code.SESSION_ENDED, detail=detail)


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


def decide(
    write: Write, newcomers: Sequence[Newcomer], cells: Sequence[float] | None
) -> list[Decision]:
    """Decide on them, best first, and store it. `cells` are of the row that holds after them."""
    tx, session = write.tx, write.session
    applicants = [_applicant(tx, session, newcomer) for newcomer in newcomers]
    if fits_first(session, len(newcomers)):
        session, cells = fit_with(write, applicants)

    steps = interview(session.round, applicants, bars(tx, session, cells, len(newcomers)))

    _, made = store(write, session, steps, newcomers)
    return made


def fits_first(session: Session, together: int) -> bool:
    """A learner counts the scores of several who come together before it decides on them."""
    return together > 1 and session.rules.kind is Kind.LEARNED and session.state.open_positions > 0


def fit_with(write: Write, applicants: Sequence[Applicant]) -> tuple[Session, list[float] | None]:
    """Returns the session with that plan in force, and the cells that these applicants face."""
    tx, session = write.tx, write.session
    scores = [each.score for each in applicants if each.score is not None]
    later = session._replace(round=after_rejecting(session.round, len(applicants)))
    solved = write.solve(planning.plan_for(tx, later, members.everyone(tx, session.key), scores))
    planned = planning.adopt(tx, later, solved)._replace(round=session.round)
    cells = None if solved.table is None else solved.table[0, ::-1].tolist()
    return sessions.save(tx, planned), cells


def store(
    write: Write, session: Session, steps: Sequence[Interview], newcomers: Sequence[Newcomer]
) -> tuple[Session, list[Decision]]:
    """Returns the session afterwards, and the decisions."""
    tx, by_id = write.tx, {each.id: each for each in newcomers}
    made = [_decision(session, step, by_id[step.applicant.id], write.by) for step in steps]
    session = session._replace(round=steps[-1].round)
    decisions.append(tx, session, made)
    members.change(tx, session.key, [step.leaver for step in steps if step.leaver])
    members.add(tx, session.key, [step.hire for step in steps if step.hire])
    if session.has_scorecards:
        waiting.remove(tx, session.key, by_id)

    # Now and then a learner fits again, and a rank session sorts its scores again.
    if session.state.interviewed == session.refit_after and session.status == "open":
        session = plan_afresh(write, session)
    elif session.rules.kind is Kind.RANKED_SCORES and ladders.is_due(session):
        session = sessions.save(tx, ladders.renew(tx, session))
    return session, made


def plan_afresh(write: Write, session: Session) -> Session:
    plan = planning.plan_for(write.tx, session, members.everyone(write.tx, session.key))
    return sessions.save(write.tx, planning.adopt(write.tx, session, write.solve(plan)))


def _applicant(tx: Connection, session: Session, newcomer: Newcomer) -> Applicant:
    if session.rules.kind is Kind.RANKED_SCORES and newcomer.score is not None:
        better, equal = ladders.count(tx, session, newcomer.score)
        return Applicant(newcomer.id, newcomer.score, 1 + better, equal)
    return Applicant(newcomer.id, newcomer.score, newcomer.rank)


def _decision(session: Session, step: Interview, newcomer: Newcomer, by: str | None) -> Decision:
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
        explanation=" ".join(filter(None, [step.explanation, newcomer.remark])),
        remaining=after.remaining,
        vacancies=after.vacancies,
        incumbents=after.incumbents,
        plan=session.plan,
        metadata=newcomer.metadata,
        decided_at=session.now,
        made_by=by,
    )
