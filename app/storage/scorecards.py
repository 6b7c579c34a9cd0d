"""The record of scorecards. A later one stands beside the one that it replaces."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, exists, func, insert, select

from app.storage.tables import decisions, scorecards

_UNDECIDED = ~exists().where(
    decisions.c.candidate_id == scorecards.c.candidate_id,
    decisions.c.session_key == scorecards.c.session_key,
)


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


_OF = (
    select(*scorecards.c[Scorecard._fields])
    .where(scorecards.c.session_key == bindparam("key"))
    .order_by(scorecards.c.number)
)
_OF_CANDIDATES = _OF.where(scorecards.c.candidate_id.in_(bindparam("ids", expanding=True)))


def append(tx: Connection, session_key: int, cards: Sequence[Scorecard]) -> int:
    """Returns the number of the last."""
    of_session = scorecards.c.session_key == session_key
    last: int = tx.scalar(select(func.max(scorecards.c.number)).where(of_session)) or 0
    rows = [
        {**card._asdict(), "session_key": session_key, "number": number}
        for number, card in enumerate(cards, last + 1)
    ]
    tx.execute(insert(scorecards), rows)
    return last + len(rows)


def after(
    tx: Connection, session_key: int, number: int, limit: int, candidate_id: str | None = None
) -> list[Scorecard]:
    return _where(tx, session_key, (scorecards.c.number > number) & _for(candidate_id), limit)


def of_candidates(
    tx: Connection, session_key: int, candidate_ids: Collection[str]
) -> list[Scorecard]:
    rows = tx.execute(_OF_CANDIDATES, {"key": session_key, "ids": list(candidate_ids)})
    return [Scorecard._make(row) for row in rows]


def about(tx: Connection, session_key: int, person_id: str) -> list[Scorecard]:
    return _where(tx, session_key, concerning(person_id))


def concerning(person_id: str) -> ColumnElement[bool]:
    return (scorecards.c.candidate_id == person_id) | (scorecards.c.interviewer == person_id)


def of_those_waiting(tx: Connection, session_key: int) -> list[Scorecard]:
    return _where(tx, session_key, _UNDECIDED)


def _for(candidate_id: str | None) -> ColumnElement[bool]:
    column = scorecards.c.candidate_id
    return column.is_not(None) if candidate_id is None else column == candidate_id


def _where(
    tx: Connection, session_key: int, condition: ColumnElement[bool], limit: int | None = None
) -> list[Scorecard]:
    rows = tx.execute(_OF.where(condition).limit(limit), {"key": session_key})
    return [Scorecard._make(row) for row in rows]
