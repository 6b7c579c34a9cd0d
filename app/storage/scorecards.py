"""The record of scorecards. A later one stands beside the one that it replaces."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, func, insert, literal, select

from app.storage import spellings
from app.storage.tables import scorecards, waiting


class Rating(NamedTuple):
    """The part of a scorecard that is judged. Its metadata can be large, and is left out."""

    number: int
    candidate_id: str
    interviewer: str
    rating: float | None
    late: bool


class Scorecard(NamedTuple):
    candidate_id: str
    interviewer: str
    rating: float | None
    word: str | None
    late: bool
    metadata: dict[str, Any] | None
    made_by: str | None
    created_at: datetime
    number: int = 0
    given_at: datetime | None = None  # by the row that it was imported from


_OF = (
    select(*scorecards.c[Scorecard._fields])
    .where(scorecards.c.session_key == bindparam("key"))
    .order_by(scorecards.c.number)
)
_RATINGS = _OF.with_only_columns(*scorecards.c[Rating._fields])
_RATINGS_OF = _RATINGS.where(scorecards.c.candidate_id.in_(bindparam("ids", expanding=True)))
_LAST = select(func.max(scorecards.c.number)).where(scorecards.c.session_key == bindparam("key"))
_ON_THE_LIST = (waiting.c.session_key == scorecards.c.session_key) & (
    waiting.c.candidate_id == scorecards.c.candidate_id
)


def last_number(tx: Connection, session_key: int) -> int:
    return tx.scalar(_LAST, {"key": session_key}) or 0


def append(tx: Connection, session_key: int, cards: Sequence[Scorecard]) -> None:
    """Their numbers must follow the session's last."""
    if cards:
        rows = [{**card._asdict(), "session_key": session_key} for card in cards]
        tx.execute(insert(scorecards), rows)
        people = [person for card in cards for person in (card.candidate_id, card.interviewer)]
        spellings.note(tx, session_key, people)


def carry_over(tx: Connection, session_key: int, next_key: int) -> dict[int, int]:
    """Copy the scorecards of those who are marked as carried. Returns the new number of each.

    The copy is made within the database, because their metadata may not fit into memory.
    """
    theirs = _OF.join(waiting, _ON_THE_LIST).where(waiting.c.carried)
    copied = [name for name in Scorecard._fields if name != "number"]
    new_number = func.row_number().over(order_by=scorecards.c.number)
    copies = theirs.with_only_columns(literal(next_key), new_number, *scorecards.c[tuple(copied)])
    copying = insert(scorecards).from_select(["session_key", "number", *copied], copies)
    tx.execute(copying, {"key": session_key})
    numbers = tx.scalars(theirs.with_only_columns(scorecards.c.number), {"key": session_key})
    return {old: new for new, old in enumerate(numbers, 1)}


def after(
    tx: Connection, session_key: int, number: int, limit: int, candidate_id: str | None = None
) -> list[Scorecard]:
    return _where(tx, session_key, (scorecards.c.number > number) & _for(candidate_id), limit)


def ratings_of(tx: Connection, session_key: int, candidate_ids: Collection[str]) -> list[Rating]:
    rows = tx.execute(_RATINGS_OF, {"key": session_key, "ids": list(candidate_ids)})
    return [Rating._make(row) for row in rows]


def candidates_of(tx: Connection, session_key: int, numbers: Sequence[int]) -> list[str]:
    """Whom each of these scorecards rates."""
    rows = tx.execute(_RATINGS.where(scorecards.c.number.in_(numbers)), {"key": session_key})
    by_number = {row.number: row.candidate_id for row in rows}
    return [by_number[number] for number in numbers]


def last_numbers(tx: Connection, session_key: int) -> dict[str, int]:
    """Of each candidate's last scorecard."""
    latest = select(scorecards.c.candidate_id, func.max(scorecards.c.number))
    of_session = latest.where(scorecards.c.session_key == session_key)
    return dict(tx.execute(of_session.group_by(scorecards.c.candidate_id)).all())


def about(tx: Connection, session_key: int, person_id: str) -> list[Scorecard]:
    return _where(tx, session_key, concerning(person_id))


def concerning(person_id: str) -> ColumnElement[bool]:
    return (scorecards.c.candidate_id == person_id) | (scorecards.c.interviewer == person_id)


def _for(candidate_id: str | None) -> ColumnElement[bool]:
    column = scorecards.c.candidate_id
    return column.is_not(None) if candidate_id is None else column == candidate_id


def _where(
    tx: Connection, session_key: int, condition: ColumnElement[bool], limit: int | None = None
) -> list[Scorecard]:
    rows = tx.execute(_OF.where(condition).limit(limit), {"key": session_key})
    return [Scorecard._make(row) for row in rows]
