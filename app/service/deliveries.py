"""What a webhook says, when it is tried again, and the list of those that have not arrived."""

import random
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from pydantic import BaseModel
from pydantic_core import to_json
from sqlalchemy import Connection

from app.contract import deliveries as contract
from app.contract.replies import Page
from app.errors import Code, Refusal
from app.service import writes
from app.service.answers import Answer, as_stored, page
from app.service.records import decision_reply, event_reply
from app.service.writes import PLAIN, Intent, Options, Stored
from app.storage import clock, decisions, deliveries, events
from app.storage.database import Database
from app.storage.deliveries import Delivery
from app.storage.receipts import Receipt

_HOUR = 3600
# Quick at first, because the session's later messages wait. Together about three days.
WAITS = (1, 2, 4, 8, 15, 30, 60, 300, 1800, *(hours * _HOUR for hours in (2, 5, 10, 14, 20, 24)))
LEASE_SECONDS = 6.0  # after which another process takes over from one that has died

_RETRY = writes.Action("retry", as_stored)


class Message(NamedTuple):
    delivery: Delivery
    body: bytes


class _Retry(BaseModel):
    id: str


def take_turn(
    database: Database, errors: Mapping[Delivery, str | None], sending: Collection[int], room: int
) -> list[Message]:
    """Record how attempts ended, keep hold of those still `sending`, and take up new ones."""
    if not (errors or sending or database.read(deliveries.any_due)):
        return []

    def work(tx: Connection) -> list[Message]:
        deliveries.remove(tx, [each.key for each, error in errors.items() if error is None])
        for each, error in errors.items():
            if error is not None:
                deliveries.record_failure(tx, each, error, _wait_after(each.attempts))
        deliveries.postpone(tx, sending, LEASE_SECONDS)
        return [
            Message(each, _body(tx, each)) for each in deliveries.claim(tx, room, LEASE_SECONDS)
        ]

    return database.write_briefly("deliveries", work)


def _wait_after(attempts_before: int) -> float | None:
    if attempts_before >= len(WAITS):
        return None
    return WAITS[attempts_before] * random.uniform(0.9, 1.1)  # so that retries do not come in waves


def _body(tx: Connection, delivery: Delivery) -> bytes:
    """Made afresh for each attempt, so that it knows of an erasure."""
    key, before = delivery.session_key, delivery.number - 1
    if delivery.type == deliveries.DECISION:
        [decision] = decisions.after(tx, key, before, limit=1)
        data, time = dict(decision_reply(delivery.session_id, decision)), decision.decided_at
    else:
        [event] = events.after(tx, key, before, limit=1)
        data, time = dict(event_reply(event)), event.created_at
    data.update(session_id=delivery.session_id, reference=delivery.reference)
    return to_json({"type": delivery.type, "timestamp": time, "data": data})


def list_deliveries(database: Database, query: contract.DeliveryQuery) -> Page[contract.Delivery]:
    start, limit = query.cursor or 0, query.limit
    rows = database.read(lambda tx: deliveries.after(tx, start, limit + 1, query.status))
    return page(rows, limit, _reply, lambda row: row.key)


def retry_delivery(
    database: Database, delivery_id: str, key: str | None = None, options: Options = PLAIN
) -> Answer:
    def find(tx: Connection) -> Delivery:
        if re.fullmatch(r"\w+", delivery_id) and (found := deliveries.by_id(tx, delivery_id)):
            return found
        raise Refusal(Code.NOT_FOUND, "No delivery with this id is pending or has failed.")

    def retry(tx: Connection) -> Stored[Answer]:
        deliveries.make_due(tx, find(tx).key)
        delivery = find(tx)
        answer = Answer(_reply(delivery).model_dump_json())
        return Stored(answer, lambda: Receipt(delivery.session_key, reply=answer.json))

    request = _Retry(id=delivery_id)
    return writes.to_service(
        database, _RETRY, request, key, options, lambda tx: Intent(lambda _: retry(tx))
    )


def _reply(row: Delivery) -> contract.Delivery:
    due = clock.moment(row.due_at) if row.status == deliveries.PENDING else None
    times = {"created_at": clock.moment(row.queued_at), "next_attempt_at": due}
    return contract.Delivery.model_validate(row._asdict() | times)
