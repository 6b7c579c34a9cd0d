"""What a webhook says, when it is tried again, and the list of those that have not arrived."""

import json
import math
import random
import re
from collections.abc import Collection, Mapping
from functools import partial
from typing import NamedTuple

from pydantic import BaseModel
from pydantic_core import to_json
from sqlalchemy import Connection

from app.contract import deliveries as contract
from app.contract.base import Request
from app.contract.replies import Page
from app.contract.webhooks import AnnouncedDecision, AnnouncedEvent, DecisionMade, EventRecorded
from app.errors import Code, Refusal
from app.service.paging import page
from app.service.records import decision_reply, event_reply
from app.service.standings import present_status
from app.service.stored_replies import Answer, replay_whole
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import clock, decisions, deliveries, events
from app.storage.database import Database
from app.storage.deliveries import Delivery
from app.storage.receipts import Receipt

_HOUR = 3600
# Quick at first, because the session's later messages wait. Together about three days.
WAITS = (1, 2, 4, 8, 15, 30, 60, 300, 1800, *(hours * _HOUR for hours in (2, 5, 10, 14, 20, 24)))
_LONGEST_ASKED_WAIT = 24 * _HOUR
LEASE_SECONDS = 6.0  # after which another process takes over from one that has died


class Message(NamedTuple):
    delivery: Delivery
    body: bytes


class _Named(BaseModel):
    id: str
    keep_retries: bool = False


def take_turn(
    database: Database,
    errors: Mapping[Delivery, str | None],
    sending: Collection[int],
    room: int,
    asked_waits: Mapping[Delivery, float] | None = None,
) -> list[Message]:
    """Record how attempts ended, keep hold of those still `sending`, and take up new ones.

    `asked_waits` are the seconds that the receiver has asked for. Infinity asks for no retry.
    """
    if not (errors or sending or database.read(deliveries.any_due)):
        return []
    work = partial(_take_turn, errors, asked_waits or {}, sending, room)
    return database.write_briefly("deliveries", work)


def _take_turn(
    errors: Mapping[Delivery, str | None],
    asked_waits: Mapping[Delivery, float],
    sending: Collection[int],
    room: int,
    tx: Connection,
) -> list[Message]:
    deliveries.remove(tx, [each.key for each, error in errors.items() if error is None])
    for each, error in errors.items():
        if error is not None:
            wait = _wait_after(each.attempts, asked_waits.get(each, 0.0))
            deliveries.record_failure(tx, each, error, wait)
    deliveries.postpone(tx, sending, LEASE_SECONDS)
    return [Message(each, _body(tx, each)) for each in deliveries.claim(tx, room, LEASE_SECONDS)]


def _wait_after(attempts_before: int, asked: float) -> float | None:
    """None if there is to be no further attempt."""
    if attempts_before >= len(WAITS) or asked == math.inf:
        return None
    usual = WAITS[attempts_before] * random.uniform(0.9, 1.1)  # so that retries come in no waves
    return max(usual, min(asked, _LONGEST_ASKED_WAIT))


def _body(tx: Connection, delivery: Delivery) -> bytes:
    """Made afresh for each attempt, so that it knows of an erasure and of the present status."""
    session_key, before = delivery.session_key, delivery.number - 1
    message: DecisionMade | EventRecorded
    if delivery.type == deliveries.DECISION:
        [decision] = decisions.after(tx, session_key, before, limit=1)
        announced = AnnouncedDecision(
            **dict(decision_reply(delivery.session_id, decision)),
            reference=delivery.reference,
            candidate_status=present_status(tx, session_key, decision.candidate_id),
        )
        message = DecisionMade(type="decision.made", timestamp=decision.decided_at, data=announced)
    else:
        [event] = events.after(tx, session_key, before, limit=1)
        data = AnnouncedEvent(
            **dict(event_reply(event)), session_id=delivery.session_id, reference=delivery.reference
        )
        message = EventRecorded(type="event.recorded", timestamp=event.created_at, data=data)
    return message.model_dump_json().encode()


def list_deliveries(database: Database, query: contract.DeliveryQuery) -> Page[contract.Delivery]:
    return database.read(_list, query)


def _list(tx: Connection, query: contract.DeliveryQuery) -> Page[contract.Delivery]:
    rows = partial(deliveries.after, tx, status=query.status)
    return page(query, rows, partial(_reply, tx), partial(deliveries.cursor_after, tx))


def retry_delivery(
    database: Database,
    delivery_id: str,
    key: str | None = None,
    options: Options = PLAIN,
    keep_retries: bool = False,
) -> Answer:
    request = _Named(id=delivery_id, keep_retries=keep_retries)
    return perform(database, _RETRY, request, None, key, options)


def _retry(write: Write, request: _Named) -> Done[Answer]:
    tx, delivery = write.tx, _find(write.tx, request.id)
    if request.keep_retries:
        deliveries.give_back_attempt(tx, delivery.key)
    deliveries.make_due(tx, delivery.key)
    reply = _reply(tx, _find(tx, request.id))
    # A receipt holds no person's id, because an erasure would not find it there.
    kept = reply.model_copy(update={"candidate_id": None}).model_dump_json()
    return Done(Answer(reply.model_dump_json()), Receipt(delivery.session_key, reply=kept))


def _replay_retry(tx: Connection, receipt: Receipt) -> Answer:
    assert receipt.session_key
    reply = json.loads(receipt.reply or "")
    if "candidate_id" in reply:  # an earlier release's reply has no such field
        reply["candidate_id"] = _candidate(tx, receipt.session_key, reply["type"], reply["number"])
    return Answer(to_json(reply).decode(), replayed=True)


_RETRY = UseCase("retry", _retry, _replay_retry)


def retry_failed(
    database: Database, idempotency_key: str | None = None, options: Options = PLAIN
) -> Answer:
    return perform(database, _RETRY_FAILED, Request(), None, idempotency_key, options)


def _retry_failed(write: Write, _: Request) -> Done[Answer]:
    reply = contract.Retried(deliveries=deliveries.make_failed_due(write.tx)).model_dump_json()
    return Done(Answer(reply), Receipt(None, reply=reply))


_RETRY_FAILED = UseCase("retry failed", _retry_failed, replay_whole, spans_jobs=True)


def give_up_delivery(database: Database, delivery_id: str, options: Options = PLAIN) -> None:
    perform(database, _GIVE_UP, _Named(id=delivery_id), None, None, options)


def _give_up(write: Write, request: _Named) -> Done[Answer]:
    deliveries.remove(write.tx, [_find(write.tx, request.id).key])
    return Done(Answer(""), None)


_GIVE_UP = UseCase("give up", _give_up, replay_whole)


def _find(tx: Connection, delivery_id: str) -> Delivery:
    if re.fullmatch(r"\w+", delivery_id) and (found := deliveries.by_id(tx, delivery_id)):
        return found
    raise Refusal(Code.NOT_FOUND, "No delivery with this id is pending or has failed.")


def _reply(tx: Connection, row: Delivery) -> contract.Delivery:
    further = {
        "created_at": clock.moment(row.queued_at),
        "next_attempt_at": clock.moment(row.due_at) if row.status == deliveries.PENDING else None,
        "candidate_id": _candidate(tx, row.session_key, row.type, row.number),
        "waits_for": deliveries.waits_for(tx, row),
    }
    return contract.Delivery.model_validate(row._asdict() | further)


def _candidate(tx: Connection, session_key: int, type: str, number: int) -> str | None:
    """Whom a message is about."""
    if type == deliveries.DECISION:
        [decision] = decisions.after(tx, session_key, number - 1, limit=1)
        return decision.candidate_id
    [event] = events.after(tx, session_key, number - 1, limit=1)
    return event_reply(event).candidate_id
