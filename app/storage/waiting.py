"""The waiting list: candidates who have scorecards and no decision. A decision takes them off."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Integer,
    Select,
    bindparam,
    delete,
    func,
    insert,
    select,
)

from app.storage.sessions import Session
from app.storage.tables import sessions, waiting


class Entry(NamedTuple):
    session_key: int
    candidate_id: str
    number: int  # of their first scorecard
    ratings: int = 0  # that count
    # These three once they are ready:
    ready_number: int | None = None  # of the scorecard that made them ready
    score: float | None = None
    basis: str | None = None  # how their ratings became that score, for the explanation
    rated_here: bool = True  # or else all their scorecards were carried over from an earlier round
    dropped_out: bool = False
    carried: bool = False  # to the next round
    # Ready but not decided, as when the panel has shrunk. A repeated scorecard then decides them.
    overdue: bool = False

    @property
    def status(self) -> Literal["waiting", "dropped_out"]:
        return "dropped_out" if self.dropped_out else "waiting"

    @property
    def is_ready(self) -> bool:
        return self.score is not None and not self.dropped_out


_key = bindparam("key", type_=Integer)
_ALL = select(*waiting.c[Entry._fields])
_OF = _ALL.where(waiting.c.session_key == _key)
_THESE = waiting.c.candidate_id.in_(bindparam("ids", expanding=True))
_AMONG = _OF.where(_THESE)
_DROPPED_OUT_OF_JOB = _ALL.join(sessions).where(
    sessions.c.reference == bindparam("reference"), _THESE, waiting.c.dropped_out
)
_READY = _OF.where(waiting.c.score.is_not(None), ~waiting.c.dropped_out).order_by(
    waiting.c.ready_number
)
_COUNTS = select(func.count(), func.count(waiting.c.score)).where(
    waiting.c.session_key == _key, ~waiting.c.dropped_out
)
_REMOVE = delete(waiting).where(waiting.c.session_key == _key, _THESE)


def among(
    tx: Connection, session: Session, ids: Collection[str], whole_job: bool = False
) -> dict[str, Entry]:
    """Those on this round's list. With `whole_job`, also those who dropped out of earlier ones."""
    if not (whole_job or session.has_scorecards):
        return {}
    values = {"key": session.key, "reference": session.reference, "ids": list(ids)}
    found = _entries(tx, _DROPPED_OUT_OF_JOB, values) if whole_job else []
    if session.has_scorecards:
        found += _entries(tx, _AMONG, values)
    return {each.candidate_id: each for each in found}


def everyone(tx: Connection, session_key: int) -> list[Entry]:
    return _entries(tx, _OF.order_by(waiting.c.number), {"key": session_key})


def ready(tx: Connection, session_key: int) -> list[Entry]:
    """In the order in which they became ready."""
    return _entries(tx, _READY, {"key": session_key})


def after(
    tx: Connection,
    session_key: int,
    number: int,
    limit: int,
    dropped_out: bool | None,
    candidate_id: str | None,
) -> list[Entry]:
    conditions: list[ColumnElement[bool]] = [waiting.c.number > number]
    if dropped_out is not None:
        conditions.append(waiting.c.dropped_out == dropped_out)
    if candidate_id is not None:
        conditions.append(waiting.c.candidate_id == candidate_id)
    statement = _OF.where(*conditions).order_by(waiting.c.number).limit(limit)
    return _entries(tx, statement, {"key": session_key})


def counts(tx: Connection, session: Session) -> tuple[int, int]:
    """How many wait, and how many of those are ready. Nobody waits in a closed round."""
    if session.closed or not session.has_scorecards:
        return 0, 0
    in_all, are_ready = tx.execute(_COUNTS, {"key": session.key}).one()
    return in_all, are_ready


def save(tx: Connection, entries: Sequence[Entry]) -> None:
    """Entries of one session, in place of any that these candidates had."""
    if entries:
        remove(tx, entries[0].session_key, [each.candidate_id for each in entries])
        tx.execute(insert(waiting), [each._asdict() for each in entries])


def remove(tx: Connection, session_key: int, ids: Collection[str]) -> None:
    tx.execute(_REMOVE, {"key": session_key, "ids": list(ids)})


def _entries(
    tx: Connection, statement: Select[*tuple[object, ...]], values: Mapping[str, object]
) -> list[Entry]:
    return [Entry._make(row) for row in tx.execute(statement, values)]
