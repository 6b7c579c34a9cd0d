"""The record of decisions."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Integer,
    Text,
    bindparam,
    insert,
    select,
)

from app.storage import sessions, spellings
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
    score_from: str | None = "request"
    panel_average: float | None = None
    panel_size: int | None = None


_id, _key = bindparam("candidate_id", type_=Text), bindparam("session_key", type_=Integer)
_AFTER = (
    select(*decisions.c[Decision._fields])
    .where(decisions.c.session_key == _key, decisions.c.sequence > bindparam("after"))
    .order_by(decisions.c.sequence)
    .limit(bindparam("limit"))
)
_APPEND, _ADVANCE = Prepared(insert(decisions)), Prepared(sessions.ADVANCE)
_APPEND_AND_ADVANCE = Prepared(insert(decisions).add_cte(sessions.ADVANCE.cte()))


def append(tx: Connection, session: Session, made: Sequence[Decision]) -> Session:
    """Store decisions, and the session's state as they leave it. Returns its new version."""
    *others, last = ({"session_key": session.key, **each._asdict()} for each in made)
    if others:
        tx.execute(insert(decisions), others)
    if tx.dialect.name == "postgresql":  # which can do both in one round trip
        _APPEND_AND_ADVANCE.run(tx, last | sessions.advanced_values(session))
    else:
        _APPEND.run(tx, last)
        _ADVANCE.run(tx, sessions.advanced_values(session))
    spellings.note(tx, session.key, [each.candidate_id for each in made])
    return sessions.after_advance(tx, session)


class DecisionInRound(NamedTuple):
    session_key: int
    session_id: str
    decision: Decision


_IN_ITS_ROUND = select(*t.sessions.c["key", "id"], *decisions.c[Decision._fields]).join_from(
    decisions, t.sessions
)
_BY_CANDIDATE = _IN_ITS_ROUND.where(decisions.c.candidate_id.in_(bindparam("ids", expanding=True)))
_IN_ROUNDS = _BY_CANDIDATE.where(decisions.c.session_key.in_(bindparam("keys", expanding=True)))
_NUMBERED = _IN_ITS_ROUND.where(
    decisions.c.session_key == _key, decisions.c.sequence.in_(bindparam("numbers", expanding=True))
)


def by_candidate(
    tx: Connection, session_keys: Collection[int], ids: Collection[str]
) -> dict[str, DecisionInRound]:
    """The latest decision on each of these ids, in any of these rounds."""
    found = _in_order(tx.execute(_IN_ROUNDS, {"ids": list(ids), "keys": list(session_keys)}))
    return {each.decision.candidate_id: each for each in found}


def replacing(tx: Connection, session_key: int, incumbent_id: str) -> list[str]:
    """The ids of the candidates whose decisions replaced this incumbent, in order."""
    statement = select(decisions.c.candidate_id).where(
        _of(session_key), decisions.c.replaced_id == incumbent_id
    )
    return list(tx.scalars(statement.order_by(decisions.c.sequence)))


def numbered(tx: Connection, session_key: int, sequences: Collection[int]) -> list[DecisionInRound]:
    return _in_order(
        tx.execute(_NUMBERED, {"session_key": session_key, "numbers": list(sequences)})
    )


def _in_order(rows: Iterable[Sequence[Any]]) -> list[DecisionInRound]:
    return sorted(DecisionInRound(key, id, Decision._make(decision)) for key, id, *decision in rows)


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
