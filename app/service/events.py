"""What happens midway. An event that has already taken effect changes nothing."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app.contract.requests import (
    AnyEvent,
    CandidatesChanged,
    Closed,
    OfferDeclined,
    Overridden,
    Reinstated,
    Resigned,
    ScoreCorrected,
    SettingsChanged,
)
from app.contract.sessions import check_score, check_table_size
from app.errors import Code, Refusal
from app.selection import events as steps
from app.selection.events import Change, Impossible
from app.selection.rules import Kind
from app.selection.team import Member, Standing
from app.service import answers, planning, writes
from app.service.answers import Answer
from app.service.planning import Solved, Solver
from app.service.settings import Revision, revise
from app.service.views import describe, status_of
from app.service.writes import PLAIN, Intent, Options, Stored
from app.storage import decisions, events, members, sessions
from app.storage.database import Database
from app.storage.sessions import Session

_EVENT = writes.Action("event", answers.session_again)

_AboutPerson = OfferDeclined | Resigned | Overridden | ScoreCorrected | Reinstated


class _Happened(NamedTuple):
    change: Change
    before: dict[str, Any]
    after: dict[str, Any]
    person: Member | None = None
    revision: Revision | None = None


def record_event(
    database: Database,
    session_id: str,
    event: AnyEvent,
    key: str | None = None,
    options: Options = PLAIN,
) -> Answer:
    def prepare(tx: Connection, session: Session) -> Intent[Answer]:
        people = members.everyone(tx, session.key)
        if not (happened := _happen(tx, session, people, event)):
            return writes.repeat(answers.of_session(tx, session.key, describe(tx, session)))
        change, revision, plan = happened.change, happened.revision, None
        changed = session._replace(round=change.round, ranked_until=None)
        if revision:
            changed = changed._replace(score_range=revision.terms.score_range())
        if not change.round.closed:
            policy = revision.terms.distribution.policy() if revision else None
            plan = planning.plan_for(tx, changed, change.people, policy=policy)

        def store(solver: Solver) -> Stored[Answer]:
            planned = planning.adopt(tx, changed, Solved.by(solver, plan)) if plan else changed
            members.save(tx, session.key, people, change.people)
            if revision:
                revision.store(tx, planned)
            saved = _record(tx, planned, event, happened, options.by)
            return answers.of_session(tx, session.key, describe(tx, saved))

        return Intent(store, plan.problem if plan else None)

    return writes.to_session(database, _EVENT, session_id, event, key, options, prepare)


def close(tx: Connection, session: Session, by: str | None = None) -> Session:
    event = Closed(type="closed")
    if not (happened := _happen(tx, session, [], event)):
        return session
    return _record(tx, session._replace(round=happened.change.round), event, happened, by)


def _happen(
    tx: Connection, session: Session, people: Sequence[Member], event: AnyEvent
) -> _Happened | None:
    try:
        happened = _step(tx, session, people, event)
    except Impossible as cause:
        _check_not_closed(session)
        raise Refusal.at(_subject(event), code=Code.INVALID_STATE, detail=str(cause)) from None
    if happened:
        _check_not_closed(session)
    if happened and isinstance(event, CandidatesChanged):
        timed = session.round.schedule is not None
        check_table_size(event.n, session.rules.positions, by_deadline=timed)
    return happened


def _step(
    tx: Connection, session: Session, people: Sequence[Member], event: AnyEvent
) -> _Happened | None:
    round = session.round
    match event:
        case Closed():
            change = steps.close(round, people)
            return change and _Happened(change, {"status": round.status}, {"status": "closed"})
        case CandidatesChanged():
            change = steps.expect(round, people, event.n)
            before = round.state.candidates if event.n == round.expected else round.expected
            return change and _Happened(change, {"n": before}, {"n": event.n})
        case SettingsChanged():
            new = revise(tx, session, people, event)
            return new and _Happened(new.change, new.before, new.after, revision=new)
    person = _person(tx, session, people, getattr(event, _subject(event)))
    if not (change := _step_for(session, people, event, person)):
        return None
    now = next(member for member in change.people if member.number == person.number)
    if isinstance(event, ScoreCorrected):
        return _Happened(change, {"score": person.score}, {"score": now.score}, person)
    return _Happened(change, {"status": status_of(person)}, {"status": status_of(now)}, person)


def _step_for(
    session: Session, people: Sequence[Member], event: _AboutPerson, person: Member
) -> Change | None:
    match event:
        case OfferDeclined():
            return steps.decline(session.round, people, person)
        case Resigned():
            return steps.resign(session.round, people, person)
        case Reinstated():
            return steps.reinstate(session.round, people, person)
        case Overridden():
            step = steps.hire_after_all if event.decision == "hire" else steps.withdraw_offer
            return step(session.round, people, person)
        case ScoreCorrected():
            if session.rules.kind is Kind.RANKS_ONLY:
                detail = "This session takes ranks, so it has no scores. Override the decision."
                raise Refusal.at("score", detail=detail)
            check_score(event.score, session.score_range, "score")
            return steps.correct_score(session.round, people, person, event.score)


def _subject(event: AnyEvent) -> str:
    """The field that is to blame if the event is impossible."""
    named = (
        field
        for field in ("candidate_id", "id", "n", "b")
        if getattr(event, field, None) is not None
    )
    return next(named, "type")


def _person(tx: Connection, session: Session, people: Sequence[Member], person_id: str) -> Member:
    if member := next((each for each in people if each.id == person_id), None):
        return member
    if not (found := decisions.by_candidate(tx, session, [person_id]).get(person_id)):
        raise Impossible(
            "Nobody with this id is an incumbent or has been decided on in this round. "
            "Letter case counts."
        )
    number = session.rules.preselected + found.decision.sequence
    return Member(number, person_id, found.decision.score, None, Standing.REJECTED)


def _record(
    tx: Connection, session: Session, event: AnyEvent, happened: _Happened, by: str | None
) -> Session:
    person, other = happened.person, happened.change.other
    record = events.Event(
        type=event.type,
        state=session.state,
        created_at=session.now,
        person_id=person.id if person else None,
        is_candidate=_subject(event) == "candidate_id" if person else None,
        replaces_id=other.id if other and other.standing == Standing.REPLACED else None,
        brings_back_id=other.id if other and other.standing == Standing.IN_POST else None,
        values_before=happened.before,
        values_after=happened.after,
        note=event.note,
        made_by=by,
    )
    events.append(tx, session.key, record)
    return sessions.save(tx, session)


def _check_not_closed(session: Session) -> None:
    if session.round.closed:
        detail = 'The session is closed for good. Send "resigned" to its next round, if it has one.'
        raise Refusal(Code.SESSION_ENDED, detail)
