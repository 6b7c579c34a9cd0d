"""Answers that can be given again, and pages of a list."""

import itertools
import json
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from pydantic_core import to_json
from sqlalchemy import Connection

from app.contract import replies
from app.contract.replies import Page
from app.service.writes import Stored
from app.storage import descriptions, events, members
from app.storage.receipts import Receipt

Row = TypeVar("Row")
Item = TypeVar("Item")

_PEOPLE = ("team", "preselection", "replaced")


class Answer(NamedTuple):
    json: str  # as first sent, whatever the reply's model has become since
    replayed: bool = False


def as_stored(_: Connection, receipt: Receipt) -> Answer:
    """For an answer that holds no person's id, and so is kept whole."""
    return Answer(receipt.reply or "", replayed=True)


def of_session(
    tx: Connection, session_key: int, reply: replies.Session, *, replayed: bool = False
) -> Stored[Answer]:
    """The receipt is small however large the session: it only points at people and the sample."""

    def receipt() -> Receipt:
        numbers = {member.id: member.number for member in members.everyone(tx, session_key)}
        elsewhere = {
            field: _runs([numbers[p.id] for p in getattr(reply, field)]) for field in _PEOPLE
        }
        fields = reply.model_dump(mode="json", exclude={"distribution", *_PEOPLE}) | elsewhere
        fields["distribution"] = descriptions.distribution_number(tx, session_key)
        in_order = {name: fields[name] for name in replies.Session.model_fields}
        in_order["last_event"] = events.last_number(tx, session_key)
        return Receipt(session_key, reply=to_json(in_order).decode())

    return Stored(Answer(reply.model_dump_json(), replayed), receipt)


def session_again(tx: Connection, receipt: Receipt) -> Answer:
    assert receipt.session_key
    assert receipt.reply
    key, reply = receipt.session_key, json.loads(receipt.reply)
    people = {member.number: member for member in members.everyone(tx, key)}
    scores_then = {
        correction.person_id: (correction.values_before or {})["score"]
        for correction in reversed(events.corrections_after(tx, key, reply.pop("last_event")))
    }

    def person(number: int, field: str) -> dict[str, Any]:
        member = people[number]
        origin = {"origin": "preselection" if member.place else "hired"} if field == "team" else {}
        return {"id": member.id, "score": scores_then.get(member.id, member.score), **origin}

    for field in reply.keys() & _PEOPLE:
        runs = (range(first, last + 1) for first, last in reply[field])
        reply[field] = [person(number, field) for number in itertools.chain(*runs)]
    reply["distribution"] = descriptions.stored_distribution(tx, key, reply["distribution"])
    return Answer(to_json(reply).decode(), replayed=True)


def _runs(numbers: list[int]) -> list[tuple[int, int]]:
    """1, 2, 3, 7 as (1, 3), (7, 7)."""
    groups = itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    runs = ([number for _, number in group] for _, group in groups)
    return [(run[0], run[-1]) for run in runs]


def page(
    rows: Sequence[Row], limit: int, item: Callable[[Row], Item], cursor: Callable[[Row], int]
) -> Page[Item]:
    """`rows` were fetched with `limit + 1`, which shows whether a next page exists."""
    next_cursor = str(cursor(rows[limit - 1])) if len(rows) > limit else None
    return Page(items=[item(row) for row in rows[:limit]], next_cursor=next_cursor)
