"""The outbox: webhooks that have not arrived. One that has is deleted."""

import secrets
from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Integer,
    Select,
    Text,
    bindparam,
    cast,
    delete,
    func,
    insert,
    literal,
    select,
    union_all,
    update,
)

from app.storage import scope
from app.storage import tables as t
from app.storage.clock import NOW
from app.storage.engines.prepared import Prepared
from app.storage.sessions import Session
from app.storage.tables import deliveries

DECISION, EVENT = "decision.made", "event.recorded"
PENDING, FAILED = "pending", "failed"


class Delivery(NamedTuple):
    key: int
    id: str
    session_key: int
    type: str
    number: int
    status: str
    attempts: int
    queued_at: float
    due_at: float
    last_error: str | None
    session_id: str
    reference: str | None


class Mark(NamedTuple):
    """How far a session's record reached before a write."""

    session_key: int
    sequence: int
    event: int


_key = bindparam("session", type_=Integer)
_LAST_EVENT = Prepared(select(func.max(t.events.c.number)).where(t.events.c.session_key == _key))


def _recorded(type: str, number: Column[int], since: str) -> Select[*tuple[Any, ...]]:
    id = bindparam(f"{since}_id", type_=Text) + cast(number, Text)
    values = id, number.table.c.session_key, literal(type), number.label("number")
    return select(*values, literal(PENDING), literal(0), NOW.label("a"), NOW.label("b")).where(
        number.table.c.session_key == _key, number > bindparam(since)
    )


_ENQUEUE = Prepared(
    insert(deliveries)
    .from_select(
        ["id", "session_key", "type", "number", "status", "attempts", "queued_at", "due_at"],
        union_all(
            _recorded(DECISION, t.decisions.c.sequence, "sequence"),
            _recorded(EVENT, t.events.c.number, "event"),
        ).order_by("number"),
    )
    .inline()
)

# Hopping from session to session in the index, so that a long queue costs no more than a short one.
_any = deliveries.alias()
_hops = select(func.min(_any.c.session_key).label("session_key")).cte(recursive=True, nesting=True)
_further = select(func.min(_any.c.session_key)).where(_any.c.session_key > _hops.c.session_key)
_hops = _hops.union_all(select(_further.scalar_subquery()).where(_hops.c.session_key.is_not(None)))
_first = select(func.min(_any.c.key)).where(
    _any.c.session_key == _hops.c.session_key, _any.c.status == PENDING
)
# Only the first of each session's pending deliveries may be sent.
_DUE = select(deliveries.c.key).where(
    deliveries.c.key.in_(select(_first.scalar_subquery()).select_from(_hops)),
    deliveries.c.due_at <= NOW,
)
_CLAIM = (
    _DUE.order_by(deliveries.c.due_at).limit(bindparam("most")).with_for_update(skip_locked=True)
)
_THESE = deliveries.c.key.in_(bindparam("keys", expanding=True))
_POSTPONE = update(deliveries).where(_THESE).values(due_at=NOW + bindparam("seconds"))
_REMOVE = delete(deliveries).where(_THESE)
_WHOLE = (
    select(*deliveries.c[Delivery._fields[:-2]], t.sessions.c.id, t.sessions.c.reference)
    .join_from(deliveries, t.sessions)
    .order_by(deliveries.c.key)
)
_BY_KEYS = _WHOLE.where(_THESE)
_FIRST_PENDING = (
    select(deliveries.c.id)
    .where(deliveries.c.session_key == _key, deliveries.c.status == PENDING)
    .order_by(deliveries.c.key)
    .limit(1)
)


def mark(tx: Connection, session: Session) -> Mark:
    [last_event] = _LAST_EVENT.run(tx, {"session": session.key}) or [None]
    return Mark(session.key, session.state.interviewed, last_event or 0)


def enqueue(tx: Connection, since: Mark) -> None:
    """A delivery for each decision and event after the mark."""
    token = f"msg_{secrets.token_hex(12)}"
    values = {"session": since.session_key, "sequence": since.sequence, "event": since.event}
    _ENQUEUE.run(tx, {**values, "sequence_id": f"{token}d", "event_id": f"{token}e"})


def any_due(tx: Connection) -> bool:
    return tx.scalar(_DUE.limit(1)) is not None


def claim(tx: Connection, most: int, seconds: float) -> list[Delivery]:
    """Due deliveries, which no other process takes for so long."""
    if not (keys := list(tx.scalars(_CLAIM, {"most": most}))):
        return []
    postpone(tx, keys, seconds)
    return [Delivery._make(row) for row in tx.execute(_BY_KEYS, {"keys": keys})]


def postpone(tx: Connection, keys: Collection[int], seconds: float) -> None:
    if keys:
        tx.execute(_POSTPONE, {"keys": list(keys), "seconds": seconds})


def remove(tx: Connection, keys: Collection[int]) -> None:
    if keys:
        tx.execute(_REMOVE, {"keys": list(keys)})


def record_failure(tx: Connection, delivery: Delivery, error: str, wait: float | None) -> None:
    """Without a wait, it has failed for good."""
    _change(
        tx,
        delivery.key,
        attempts=delivery.attempts + 1,
        last_error=error,
        status=FAILED if wait is None else PENDING,
        due_at=NOW + (wait or 0.0),
    )


def make_due(tx: Connection, key: int) -> None:
    _change(tx, key, status=PENDING, due_at=NOW)


def give_back_attempt(tx: Connection, key: int) -> None:
    """For one whose wait is about to be cut short, so that it keeps its retries."""
    waits = (deliveries.c.status == PENDING) & (deliveries.c.due_at > NOW)
    this_one = update(deliveries).where(deliveries.c.key == key, waits, deliveries.c.attempts > 0)
    tx.execute(this_one.values(attempts=deliveries.c.attempts - 1))


def make_failed_due(tx: Connection) -> int:
    """Returns how many they are."""
    failed = (deliveries.c.status == FAILED) & scope.covers(tx, deliveries.c.session_key)
    return tx.execute(update(deliveries).where(failed).values(status=PENDING, due_at=NOW)).rowcount


def by_id(tx: Connection, delivery_id: str) -> Delivery | None:
    row = tx.execute(_WHOLE.where(deliveries.c.id == delivery_id, scope.condition(tx))).first()
    return Delivery._make(row) if row else None


def after(tx: Connection, cursor: int, limit: int, status: str | None) -> list[Delivery]:
    later = deliveries.c.key > scope.key_at(tx, _keys(tx), cursor)
    statement = _WHOLE.where(later, scope.condition(tx)).limit(limit)
    if status:
        statement = statement.where(deliveries.c.status == status)
    return [Delivery._make(row) for row in tx.execute(statement)]


def waits_for(tx: Connection, delivery: Delivery) -> str | None:
    """The id of its session's first pending delivery, if it is pending behind that one."""
    if delivery.status != PENDING:
        return None
    first: str | None = tx.scalar(_FIRST_PENDING, {"session": delivery.session_key})
    return None if first == delivery.id else first


def cursor_after(tx: Connection, delivery: Delivery) -> int:
    return scope.cursor_for(tx, _keys(tx), delivery.key)


def _keys(tx: Connection) -> Select[int]:
    return select(deliveries.c.key).where(scope.covers(tx, deliveries.c.session_key))


def backlog(tx: Connection) -> tuple[int, int, float]:
    """How many are pending, how many have failed, and the age of the oldest that is pending."""
    pending = deliveries.c.status == PENDING
    oldest = NOW - func.min(deliveries.c.queued_at).filter(pending)
    row = tx.execute(
        select(func.count().filter(pending), func.count().filter(~pending), oldest)
    ).one()
    return row[0], row[1], row[2] or 0.0


def _change(tx: Connection, key: int, **values: str | int | ColumnElement[float]) -> None:
    tx.execute(update(deliveries).where(deliveries.c.key == key).values(values))
