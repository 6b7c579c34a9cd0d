"""What happens midway. An event that has already taken effect changes nothing."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app.contract.requests import (
    AnyEvent,
    CandidatesChanged,
    Closed,
    DroppedOut,
    OfferDeclined,
    Overridden,
    Reinstated,
    Resigned,
    Retracted,
    ScoreCorrected,
    SettingsChanged,
)
from app.contract.sessions import check_score, check_table_size
from app.errors import Code, Refusal
from app.selection import events as steps
from app.selection.events import Change, Impossible
from app.selection.rules import Kind
from app.selection.team import Member, Standing
from app.service import answers, panels, planning
from app.service.answers import Answer
from app.service.retractions import last_to_retract, retract
from app.service.settings import Revision, revise
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import decisions, events, members, sessions, spellings, waiting
from app.storage.database import Database
from app.storage.people import status_in, status_of
from app.storage.sessions import Session
from app.storage.waiting import Entry

_AboutPerson = OfferDeclined | Resigned | Overridden | ScoreCorrected | Reinstated | Retracted
_STILL_WAITING = (
    "This candidate is still waiting for a panel. Send a new scorecard to change a rating, "
    '"from_scorecards" to decide on them now, or "dropped_out" if they leave.'
)


class _Effect(NamedTuple):
    """What an event changes, and the values before and after for its record."""

    change: Change
    before: dict[str, Any]
    after: dict[str, Any]
    person_id: str | None = None
    revision: Revision | None = None
    entry: Entry | None = None  # of a waiting candidate, as it is afterwards


def record_event(
    database: Database,
    session_id: str,
    event: AnyEvent,
    key: str | None = None,
    options: Options = PLAIN,
) -> Answer:
    return perform(database, _RECORD, event, session_id, key, options)


def _record(write: Write, event: AnyEvent) -> Done[Answer]:
    tx, session = write.tx, write.session
    people = members.everyone(tx, session.key)

    effect = _effect_of(tx, session, people, event, write.through_job)
    if effect is None:
        return answers.of_session(tx, session)._replace(is_repeat=True)

    session = session._replace(round=effect.change.round, ranked_until=None)
    members.save(tx, session.key, people, effect.change.people)
    if effect.entry:
        waiting.save(tx, [effect.entry])
    if effect.revision:
        session = session._replace(score_range=effect.revision.terms.score_range())
        effect.revision.store(tx, session)
    if not session.closed:
        plan = planning.plan_for(tx, session, effect.change.people)
        session = planning.adopt(tx, session, write.solve(plan))
    if effect.revision:  # after the plan, which scores rest on
        panels.follow_new_panel(tx, session, effect.revision.old_panel, effect.revision.terms.panel)
    session = _add_to_record(tx, session, event, effect, write.by)
    return answers.of_session(tx, session)


_RECORD = UseCase("event", _record, answers.replay_session)


def close(tx: Connection, session: Session, by: str | None = None) -> Session:
    """Close a session whose lock is held, unless it is closed already."""
    event = Closed(type="closed")
    effect = _effect_of(tx, session, [], event)
    if effect is None:
        return session
    return _add_to_record(tx, session._replace(round=effect.change.round), event, effect, by)


def _effect_of(
    tx: Connection,
    session: Session,
    people: Sequence[Member],
    event: AnyEvent,
    whole_job: bool = False,
) -> _Effect | None:
    """None if the event has taken effect already. That is no error, even in a closed session."""
    try:
        effect = _step(tx, session, people, event, whole_job)
    except Impossible as cause:
        _check_not_closed(session, event)
        field = cause.field or _subject(event)
        raise Refusal.at(field, code=Code.INVALID_STATE, detail=str(cause)) from None
    if effect:
        _check_not_closed(session, event)
    if effect and isinstance(event, CandidatesChanged):
        timed = session.round.schedule is not None
        check_table_size(event.n, session.rules.positions, by_deadline=timed)
    return effect


def _step(
    tx: Connection, session: Session, people: Sequence[Member], event: AnyEvent, whole_job: bool
) -> _Effect | None:
    round = session.round
    match event:
        case Closed():
            change = steps.close(round, people)
            return change and _Effect(change, {"status": round.status}, {"status": "closed"})
        case CandidatesChanged():
            change = steps.expect(round, people, event.n)
            before = steps.expected_before(round, event.n)
            return change and _Effect(change, {"n": before}, {"n": event.n})
        case SettingsChanged():
            new = revise(tx, session, people, event)
            return new and _Effect(new.change, new.before, new.after, revision=new)
    person_id = spellings.as_stored(tx, session, getattr(event, _subject(event)))
    if isinstance(event, DroppedOut):
        return _drop_out(tx, session, people, person_id, whole_job)
    entry = waiting.among(tx, session, [person_id]).get(person_id)
    if entry and isinstance(event, Retracted):
        return _wait_again(tx, session, people, entry)
    if entry:
        raise Impossible(panels.DROPPED_OUT if entry.dropped_out else _STILL_WAITING)

    person = _person(tx, session, people, person_id)
    if not (change := _step_for(tx, session, people, event, person)):
        return None
    now = next(member for member in change.people if member.number == person.number)
    if isinstance(event, ScoreCorrected):
        return _Effect(change, {"score": person.score}, {"score": now.score}, person_id)
    return _Effect(change, {"status": status_of(person)}, {"status": status_of(now)}, person_id)


def _drop_out(
    tx: Connection, session: Session, people: Sequence[Member], candidate_id: str, whole_job: bool
) -> _Effect | None:
    entry = waiting.among(tx, session, [candidate_id], whole_job).get(candidate_id)
    if entry is None:
        raise Impossible(_why_not_waiting(status_in(tx, session.key, candidate_id)))
    return None if entry.dropped_out else _moved_on_list(session, people, entry, dropped_out=True)


def _why_not_waiting(status: str | None) -> str:
    if status == "hired":
        return 'This candidate has been hired. Send "offer_declined" if they have left.'
    if status:
        return f'This person is not waiting for a panel: their status is "{status}".'
    return (
        "Nobody with this id is waiting for a panel. Letter case counts. If they left before their "
        "first scorecard, send no scorecards for them."
    )


def _wait_again(
    tx: Connection, session: Session, people: Sequence[Member], entry: Entry
) -> _Effect | None:
    if last_to_retract(tx, session, entry.candidate_id) is None:
        return None
    panels.check_room_to_wait(tx, session, "candidate_id")
    return _moved_on_list(session, people, entry, dropped_out=False)


def _moved_on_list(
    session: Session, people: Sequence[Member], entry: Entry, *, dropped_out: bool
) -> _Effect:
    moved = entry._replace(dropped_out=dropped_out)
    before, after = {"status": entry.status}, {"status": moved.status}
    return _Effect(Change(session.round, people), before, after, entry.candidate_id, entry=moved)


def _step_for(
    tx: Connection, session: Session, people: Sequence[Member], event: _AboutPerson, person: Member
) -> Change | None:
    match event:
        case OfferDeclined():
            return steps.decline(session.round, people, person)
        case Resigned():
            return steps.resign(session.round, people, person)
        case Reinstated():
            return steps.reinstate(session.round, people, person)
        case Retracted():
            return retract(tx, session, people, person)
        case Overridden():
            step = steps.hire_after_all if event.decision == "hire" else steps.withdraw_offer
            return step(session.round, people, person)
        case ScoreCorrected():
            if session.rules.kind is Kind.RANKS_ONLY:
                detail = "This session takes ranks, so it has no scores to correct."
                raise Refusal.at("score", detail=detail)
            check_score(event.score, session.score_range, "score")
            return steps.correct_score(session.round, people, person, event.score)


def _subject(event: AnyEvent) -> str:
    """The field that names the person."""
    return "candidate_id" if getattr(event, "candidate_id", None) else "id"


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


def _add_to_record(
    tx: Connection, session: Session, event: AnyEvent, effect: _Effect, by: str | None
) -> Session:
    other = effect.change.other
    record = events.Event(
        type=event.type,
        state=session.state,
        created_at=session.now,
        person_id=effect.person_id,
        is_candidate=_subject(event) == "candidate_id" if effect.person_id else None,
        replaces_id=other.id if other and other.standing == Standing.REPLACED else None,
        brings_back_id=other.id if other and other.standing == Standing.IN_POST else None,
        values_before=effect.before,
        values_after=effect.after,
        note=event.note,
        made_by=by,
    )
    events.append(tx, session.key, record)
    return sessions.save(tx, session)


def _check_not_closed(session: Session, event: AnyEvent) -> None:
    if not session.closed:
        return
    detail = "The session is closed for good."
    if isinstance(event, OfferDeclined | Resigned):
        detail += ' If it has a next round with this person in post, send "resigned" there.'
    elif isinstance(event, DroppedOut):
        detail += ' If this candidate goes on to its next round, send "dropped_out" there.'
    raise Refusal(Code.SESSION_ENDED, detail)
