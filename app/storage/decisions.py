"""The record of decisions, and the two statements that an ordinary decision costs."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Text, bindparam, exists, func, insert, select

from app.storage import plans, sessions
from app.storage import tables as t
from app.storage.prepared import Prepared
from app.storage.sessions import Session
from app.storage.tables import decisions


class Decision(NamedTuple):
    sequence: int
    candidate_id: str
    score: float | None
    rank: int | None
    hired: bool
    reason: str
    threshold: float | None
    replaced_id: str | None
    replaced_score: float | None
    explanation: str
    remaining: int
    vacancies: int
    incumbents: int
    plan: int
    metadata: dict[str, Any] | None
    decided_at: datetime


class Arrival(NamedTuple):
    """All that the database knows about a candidate who has just arrived."""

    session: Session
    cell: float | None
    earlier_sequence: int | None  # of a decision on the same id
    is_member: bool


_id, _key = bindparam("candidate_id", type_=Text), t.sessions.c.key
_before_waiting = t.sessions.alias()
_ARRIVAL = Prepared(
    sessions.BY_ID.add_columns(
        plans.NEXT_CELL,
        select(decisions.c.sequence)
        .where(decisions.c.candidate_id == _id, decisions.c.session_key == _key)
        .scalar_subquery(),
        exists().where(t.members.c.id == _id, t.members.c.session_key == _key),
        exists().where(
            _before_waiting.c.key == _key, _before_waiting.c.version == t.sessions.c.version
        ),
    ).with_for_update(key_share=True, of=t.sessions)
)
_APPEND, _SAVE = Prepared(insert(decisions)), Prepared(sessions.SAVE)
_APPEND_AND_SAVE = Prepared(insert(decisions).add_cte(sessions.SAVE.cte()))


def lock_for_arrival(tx: Connection, session_id: str, candidate_id: str) -> Arrival:
    """`session_id` has passed `sessions.checked_id`."""
    parameters = {"id": session_id, "candidate_id": candidate_id}
    up_to_date = False
    # After waiting for the lock, Postgres returns the session as it is now but the subqueries
    # as they were before the wait. Asking again, with the lock held, gets them all up to date.
    while not up_to_date:
        row = _ARRIVAL.run(tx, parameters)
        if row is None:
            raise sessions.not_found()
        *session, cell, earlier_sequence, is_member, up_to_date = row
    return Arrival(sessions.from_row(session), plans.cell_from(cell), earlier_sequence, is_member)


def append(tx: Connection, session: Session, decision: Decision) -> None:
    """Store a decision, and the session as it leaves it."""
    values = {"session_key": session.key, **decision._asdict()}
    saved = sessions.saved_values(session)
    if tx.dialect.name == "postgresql":  # which can do both in one round trip
        _APPEND_AND_SAVE.run(tx, values | saved)
    else:
        _APPEND.run(tx, values)
        _SAVE.run(tx, saved)


def after(
    tx: Connection, session_key: int, sequence: int, limit: int, candidate_id: str | None = None
) -> list[Decision]:
    statement = select(*decisions.c[Decision._fields]).where(_of(session_key))
    if candidate_id is not None:
        statement = statement.where(decisions.c.candidate_id == candidate_id)
    statement = statement.where(decisions.c.sequence > sequence).order_by(decisions.c.sequence)
    return [Decision._make(row) for row in tx.execute(statement.limit(limit))]


def scores(tx: Connection, session_key: int) -> list[float]:
    """In order of arrival."""
    statement = select(decisions.c.score).where(_of(session_key), decisions.c.score.is_not(None))
    return list(tx.scalars(statement.order_by(decisions.c.sequence)))


def ranks(tx: Connection, session_key: int) -> list[int]:
    """The rank that each candidate had on arrival."""
    statement = select(decisions.c.rank).where(_of(session_key))
    return list(tx.scalars(statement.order_by(decisions.c.sequence)))


def count_better(tx: Connection, session: Session, score: float) -> int:
    """How many of the preselection and the earlier candidates are strictly better."""
    count = 0
    for table, counted in ((decisions, decisions.c.rank), (t.members, t.members.c.place)):
        better = table.c.score < score if session.rules.minimize else table.c.score > score
        where = (table.c.session_key == session.key) & counted.is_not(None) & better
        count += tx.execute(select(func.count()).where(where)).scalar_one()
    return count


def _of(session_key: int) -> ColumnElement[bool]:
    return decisions.c.session_key == session_key
