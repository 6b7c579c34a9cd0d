"""The record of what happened midway."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, func, insert, select

from app.selection.rules import State
from app.storage.tables import events, state_of


class Event(NamedTuple):
    type: str
    state: State  # afterwards
    created_at: datetime
    number: int = 0
    person_id: str | None = None
    is_candidate: bool | None = None
    replaces_id: str | None = None
    brings_back_id: str | None = None
    values_before: dict[str, Any] | None = None
    values_after: dict[str, Any] | None = None
    note: str | None = None
    made_by: str | None = None
    interviewer: str | None = None


def append(tx: Connection, session_key: int, event: Event) -> int:
    """Returns its number."""
    number = last_number(tx, session_key) + 1
    values = {**event._asdict(), **event.state._asdict(), "number": number}
    del values["state"]
    tx.execute(insert(events), {"session_key": session_key, **values})
    return number


def last_number(tx: Connection, session_key: int) -> int:
    last = select(func.max(events.c.number)).where(events.c.session_key == session_key)
    return tx.scalar(last) or 0


def after(tx: Connection, session_key: int, number: int, limit: int | None) -> list[Event]:
    return _where(tx, session_key, events.c.number > number, limit)


def corrections_after(tx: Connection, session_key: int, number: int) -> list[Event]:
    is_correction = events.c.type.in_(["score_corrected", "rating_corrected"])
    return _where(tx, session_key, (events.c.number > number) & is_correction)


def about(tx: Connection, session_key: int, person_id: str) -> list[Event]:
    return _where(tx, session_key, concerning(person_id))


def concerning(person_id: str) -> ColumnElement[bool]:
    c = events.c
    return (
        (c.person_id == person_id) | (c.replaces_id == person_id) | (c.brings_back_id == person_id)
    )


def _where(
    tx: Connection, session_key: int, condition: ColumnElement[bool], limit: int | None = None
) -> list[Event]:
    statement = select(events).where(events.c.session_key == session_key, condition)
    stored = [name for name in Event._fields if name != "state"]
    return [
        Event(state=state_of(row), **{name: getattr(row, name) for name in stored})
        for row in tx.execute(statement.order_by(events.c.number).limit(limit))
    ]
