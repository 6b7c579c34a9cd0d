"""What happens midway. An event that has already taken effect changes nothing."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.contract.requests import AnyEvent, Closed
from app.selection.team import Standing
from app.selection.thresholds import solve
from app.service import panels, planning, stored_replies
from app.service.effects import Effect, effect_of, subject_of
from app.service.stored_replies import Answer
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import decisions, events, members, scorecards, sessions, waiting
from app.storage.database import Database
from app.storage.decisions import Decision
from app.storage.receipts import Receipt
from app.storage.sessions import Session


class Recorded(NamedTuple):
    answer: Answer
    made: list[Decision]  # by overriding somebody who was waiting


def record_event(
    database: Database,
    session_id: str,
    event: AnyEvent,
    key: str | None = None,
    options: Options = PLAIN,
) -> Answer:
    return take_event(database, session_id, event, key, options).answer


def take_event(
    database: Database,
    session_id: str,
    event: AnyEvent,
    idempotency_key: str | None = None,
    options: Options = PLAIN,
) -> Recorded:
    return perform(database, _RECORD, event, session_id, idempotency_key, options)


def _record(write: Write, event: AnyEvent) -> Done[Recorded]:
    tx, session = write.tx, write.session
    people = members.everyone(tx, session.key)

    effect = effect_of(write, people, event)
    if effect is None:
        answer, receipt, _ = stored_replies.of_session(tx, session)
        return Done(Recorded(answer, []), receipt, is_repeat=True)

    session = session._replace(round=effect.change.round, ranked_until=None)
    members.save(tx, session.key, people, effect.change.people)
    session = _store_the_rest(tx, session, effect)
    if not session.closed:
        plan = planning.plan_for(tx, session, effect.change.people)
        session = planning.adopt(tx, session, write.solve(plan))
    session = _add_to_record(tx, session, event, effect, write.by)
    answer, receipt, _ = stored_replies.of_session(tx, session)
    return Done(Recorded(answer, [effect.decision] if effect.decision else []), receipt)


def _replay(tx: Connection, receipt: Receipt) -> Recorded:
    return Recorded(stored_replies.replay_session(tx, receipt), [])


_RECORD = UseCase("event", _record, _replay)


def close(tx: Connection, session: Session, by: str | None = None) -> Session:
    """Close a session whose lock is held, unless it is closed already."""
    event = Closed(type="closed")
    effect = effect_of(Write(tx, solve, by, session), [], event)
    if effect is None:
        return session
    return _add_to_record(tx, session._replace(round=effect.change.round), event, effect, by)


def _store_the_rest(tx: Connection, session: Session, effect: Effect) -> Session:
    """What only some events change."""
    if effect.entry:
        waiting.save(tx, session.key, [effect.entry])
    if effect.decision:
        decisions.append(tx, session, [effect.decision])
        waiting.remove(tx, session.key, [effect.decision.candidate_id])
    if effect.card:
        scorecards.append(tx, session.key, [effect.card])
    if revision := effect.revision:
        session = session._replace(score_range=revision.terms.score_range())
        revision.store(tx, session)
        panels.follow_new_panel(tx, session, revision.old_panel, revision.terms.panel)
    return session


def _add_to_record(
    tx: Connection, session: Session, event: AnyEvent, effect: Effect, by: str | None
) -> Session:
    other = effect.change.other
    record = events.Event(
        type=event.type,
        state=session.state,
        created_at=session.now,
        person_id=effect.person_id,
        is_candidate=subject_of(event) == "candidate_id" if effect.person_id else None,
        replaces_id=other.id if other and other.standing == Standing.REPLACED else None,
        brings_back_id=other.id if other and other.standing == Standing.IN_POST else None,
        values_before=effect.before,
        values_after=effect.after,
        note=event.note,
        made_by=by,
        interviewer=effect.card.interviewer if effect.card else None,
    )
    events.append(tx, session.key, record)
    return sessions.save(tx, session)
