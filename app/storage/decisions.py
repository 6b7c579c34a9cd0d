"""The record of decisions."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Integer,
    ScalarSelect,
    Text,
    bindparam,
    insert,
    literal_column,
    select,
    tuple_,
)

from app.storage import plans, sessions
from app.storage import tables as t
from app.storage.engines.prepared import Prepared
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
    made_by: str | None = None


class Arrival(NamedTuple):
    """All that the database knows about a candidate who has just arrived."""

    cells: list[float] | None  # the one that they face
    is_decided: bool
    is_member: bool


_id, _key = bindparam("candidate_id", type_=Text), bindparam("session_key", type_=Integer)


def _holds_id(id_column: Column[str]) -> ScalarSelect[bool]:
    """As a seek in the unique index. Asked for an equality, Postgres may walk through the whole
    session in another index, until it has statistics on the table."""
    pair = id_column, id_column.table.c.session_key
    nearest = select(tuple_(*pair) == tuple_(_id, _key)).where(tuple_(*pair) >= tuple_(_id, _key))
    return nearest.order_by(*pair).limit(literal_column("1")).scalar_subquery()


_ARRIVAL = Prepared(
    select(plans.CELL, _holds_id(decisions.c.candidate_id), _holds_id(t.members.c.id))
)
_AFTER = (
    select(*decisions.c[Decision._fields])
    .where(decisions.c.session_key == _key, decisions.c.sequence > bindparam("after"))
    .order_by(decisions.c.sequence)
    .limit(bindparam("limit"))
)
_APPEND, _ADVANCE = Prepared(insert(decisions)), Prepared(sessions.ADVANCE)
_APPEND_AND_ADVANCE = Prepared(insert(decisions).add_cte(sessions.ADVANCE.cte()))


def arrival(tx: Connection, session: Session, candidate_id: str) -> Arrival:
    values = {"session_key": session.key, "candidate_id": candidate_id}
    row = _ARRIVAL.run(tx, values | plans.next_cell_at(session))
    assert row is not None
    cell, is_decided, is_member = row
    return Arrival(plans.cells_from(cell), bool(is_decided), bool(is_member))


def append(tx: Connection, session: Session, made: Sequence[Decision]) -> None:
    """Store decisions, and the session's state as they leave them."""
    *others, last = ({"session_key": session.key, **each._asdict()} for each in made)
    if others:
        tx.execute(insert(decisions), others)
    if tx.dialect.name == "postgresql":  # which can do both in one round trip
        _APPEND_AND_ADVANCE.run(tx, last | sessions.advanced_values(session))
    else:
        _APPEND.run(tx, last)
        _ADVANCE.run(tx, sessions.advanced_values(session))
    sessions.after_advance(tx, session)


class Earlier(NamedTuple):
    session_key: int
    session_id: str
    decision: Decision


_EARLIER = select(*t.sessions.c["key", "id"], *decisions.c[Decision._fields]).join_from(
    decisions, t.sessions
)
_BY_CANDIDATE = _EARLIER.where(decisions.c.candidate_id.in_(bindparam("ids", expanding=True)))
_IN_ROUND = _BY_CANDIDATE.where(decisions.c.session_key == _key)
_IN_JOB = _BY_CANDIDATE.where(t.sessions.c.reference == bindparam("reference"))
_NUMBERED = _EARLIER.where(
    decisions.c.session_key == _key, decisions.c.sequence.in_(bindparam("numbers", expanding=True))
)


def by_candidate(
    tx: Connection, session: Session, ids: Collection[str], whole_job: bool = False
) -> dict[str, Earlier]:
    """The latest decision on each of these ids: in this round, or in any with its reference."""
    values = {"ids": list(ids), "session_key": session.key, "reference": session.reference}
    found = _earlier(tx.execute(_IN_JOB if whole_job else _IN_ROUND, values))
    return {each.decision.candidate_id: each for each in found}


def replacing(tx: Connection, session_key: int, incumbent_id: str) -> list[str]:
    """The ids of the candidates whose decisions replaced this incumbent, in order."""
    statement = select(decisions.c.candidate_id).where(
        _of(session_key), decisions.c.replaced_id == incumbent_id
    )
    return list(tx.scalars(statement.order_by(decisions.c.sequence)))


def numbered(tx: Connection, session_key: int, sequences: Collection[int]) -> list[Earlier]:
    return _earlier(tx.execute(_NUMBERED, {"session_key": session_key, "numbers": list(sequences)}))


def _earlier(rows: Iterable[Sequence[Any]]) -> list[Earlier]:
    return sorted(Earlier(key, id, Decision._make(decision)) for key, id, *decision in rows)


def after(
    tx: Connection, session_key: int, sequence: int, limit: int, candidate_id: str | None = None
) -> list[Decision]:
    statement = _AFTER if candidate_id is None else _AFTER.where(decisions.c.candidate_id == _id)
    values = {
        "session_key": session_key,
        "after": sequence,
        "limit": limit,
        "candidate_id": candidate_id,
    }
    return [Decision._make(row) for row in tx.execute(statement, values)]


def scores(tx: Connection, session_key: int) -> list[float]:
    """As they were given, in order of arrival."""
    statement = select(decisions.c.score).where(_of(session_key), decisions.c.score.is_not(None))
    return list(tx.scalars(statement.order_by(decisions.c.sequence)))


def ranks(tx: Connection, session_key: int) -> list[int]:
    """The rank that each candidate had on arrival."""
    statement = select(decisions.c.rank).where(_of(session_key))
    return list(tx.scalars(statement.order_by(decisions.c.sequence)))


def best_scores(tx: Connection, session: Session, count: int) -> dict[int, float]:
    """As they were given, by sequence."""
    score = decisions.c.score
    statement = select(decisions.c.sequence, score).where(_of(session.key), score.is_not(None))
    best_first = statement.order_by(score if session.rules.minimize else score.desc())
    return {row.sequence: row.score for row in tx.execute(best_first.limit(count))}


def _of(session_key: int) -> ColumnElement[bool]:
    return decisions.c.session_key == session_key
