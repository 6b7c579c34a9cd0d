"""The record of what happened midway."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select

from app.selection.rules import State
from app.storage.sessions import Session
from app.storage.tables import events, now, state_of


class Event(NamedTuple):
    number: int
    type: str
    person_id: str | None
    state: State
    created_at: datetime


def append(tx: Connection, session: Session, type: str, person_id: str | None = None) -> None:
    """`session` is as the event leaves it."""
    last = tx.scalar(select(func.max(events.c.number)).where(events.c.session_key == session.key))
    values = {"session_key": session.key, "number": (last or 0) + 1, "created_at": now()}
    tx.execute(
        insert(events).values(type=type, person_id=person_id, **values, **session.state._asdict())
    )


def after(tx: Connection, session_key: int, number: int, limit: int) -> list[Event]:
    later = (events.c.session_key == session_key) & (events.c.number > number)
    rows = tx.execute(select(events).where(later).order_by(events.c.number).limit(limit))
    return [
        Event(row.number, row.type, row.person_id, state_of(row), row.created_at) for row in rows
    ]
