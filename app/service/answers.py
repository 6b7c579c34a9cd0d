"""Answers that can be given again, and pages of a list."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection

from app.contract.replies import Page
from app.storage import receipts
from app.storage.receipts import Claim, Receipt

Row = TypeVar("Row")
Item = TypeVar("Item")


class Answer(NamedTuple):
    json: str  # as first sent, whatever the reply's model has become since
    replayed: bool = False


def earlier(tx: Connection, claim: Claim | None) -> Answer | None:
    receipt = receipts.find(tx, claim)
    return Answer(receipt.reply, replayed=True) if receipt and receipt.reply else None


def give(
    tx: Connection,
    claim: Claim | None,
    session_key: int | None,
    reply: BaseModel,
    *,
    replayed: bool = False,
) -> Answer:
    answer = Answer(reply.model_dump_json(), replayed)
    receipts.add(tx, claim, session_key, Receipt(None, answer.json))
    return answer


def page(
    rows: Sequence[Row], limit: int, item: Callable[[Row], Item], cursor: Callable[[Row], int]
) -> Page[Item]:
    """`rows` were fetched with `limit + 1`, which shows whether a next page exists."""
    next_cursor = str(cursor(rows[limit - 1])) if len(rows) > limit else None
    return Page(items=[item(row) for row in rows[:limit]], next_cursor=next_cursor)
