"""The waiting list: candidates who have scorecards and no decision. A decision takes them off."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Integer, bindparam, delete, func, insert, select

from app.selection.candidacy import Entry
from app.storage.sessions import Session
from app.storage.tables import waiting

_key = bindparam("key", type_=Integer)
_OF = select(*waiting.c[Entry._fields]).where(waiting.c.session_key == _key)
_EVERYONE = _OF.order_by(waiting.c.number)
_THESE = waiting.c.candidate_id.in_(bindparam("ids", expanding=True))
_AMONG = _OF.where(_THESE)
_DROPPED_OUT = (
    select(waiting.c.session_key, *waiting.c[Entry._fields])
    .where(waiting.c.session_key.in_(bindparam("keys", expanding=True)), _THESE)
    .where(waiting.c.dropped_out)
    .order_by(waiting.c.session_key)
)
_COUNTS = select(func.count(), func.count(waiting.c.ready_number)).where(
    waiting.c.session_key == _key, ~waiting.c.dropped_out
)
_REMOVE = delete(waiting).where(waiting.c.session_key == _key, _THESE)


def among(tx: Connection, session_key: int, ids: Collection[str]) -> dict[str, Entry]:
    rows = tx.execute(_AMONG, {"key": session_key, "ids": list(ids)})
    return {each.candidate_id: each for each in _entries(rows)}


def dropped_out(
    tx: Connection, session_keys: Collection[int], ids: Collection[str]
) -> dict[str, tuple[int, Entry]]:
    """For each who did, the key of the latest round that they left, and their entry there."""
    rows = tx.execute(_DROPPED_OUT, {"keys": list(session_keys), "ids": list(ids)})
    return {row.candidate_id: (row.session_key, _entry(row[1:])) for row in rows}


def everyone(tx: Connection, session_key: int) -> list[Entry]:
    """In the order of their first scorecards, and with those who dropped out."""
    return _entries(tx.execute(_EVERYONE, {"key": session_key}))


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
    return _entries(tx.execute(_EVERYONE.where(*conditions).limit(limit), {"key": session_key}))


def counts(tx: Connection, session: Session) -> tuple[int, int]:
    """How many wait, and how many of those are ready. Nobody waits in a closed round."""
    if session.closed or not session.has_scorecards:
        return 0, 0
    in_all, are_ready = tx.execute(_COUNTS, {"key": session.key}).one()
    return in_all, are_ready


def save(tx: Connection, session_key: int, entries: Collection[Entry]) -> None:
    """In place of any entries that these candidates had."""
    if entries:
        remove(tx, session_key, [each.candidate_id for each in entries])
        rows = [{**each._asdict(), "session_key": session_key} for each in entries]
        tx.execute(insert(waiting), rows)


def remove(tx: Connection, session_key: int, ids: Collection[str]) -> None:
    tx.execute(_REMOVE, {"key": session_key, "ids": list(ids)})


def _entries(rows: Iterable[Sequence[Any]]) -> list[Entry]:
    return [_entry(row) for row in rows]


def _entry(row: Sequence[Any]) -> Entry:
    candidate_id, number, votes, *rest = row
    return Entry(candidate_id, number, tuple(votes), *rest)
