"""What a job holds of an export's rows, and the times that those rows had."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, Integer, bindparam, insert, null, select

from app.storage.tables import decisions, score_times, scorecards


class Held(NamedTuple):
    """A scorecard, or a decision's score."""

    candidate_id: str
    interviewer: str | None
    rating: float | None
    word: str | None
    given_at: datetime | None  # by its row, if it was imported with a time
    stored_at: datetime


_rounds = bindparam("rounds", expanding=True, type_=Integer)
_CARDS = (
    select(*scorecards.c["candidate_id", "interviewer", "rating", "word", "given_at", "created_at"])
    .where(scorecards.c.session_key.in_(_rounds))
    .order_by(scorecards.c.session_key, scorecards.c.number)
)
_CARDS_OF = _CARDS.where(scorecards.c.candidate_id.in_(bindparam("ids", expanding=True)))
_ERASED = "erased-%"
_ERASED_CARDS = _CARDS.where(
    scorecards.c.given_at.is_not(None),
    scorecards.c.candidate_id.like(_ERASED) | scorecards.c.interviewer.like(_ERASED),
)
_ERASED_SCORES = (
    select(decisions.c.candidate_id, null(), decisions.c.score, null())
    .add_columns(score_times.c.given_at, decisions.c.decided_at)
    .where(score_times.c.session_key.in_(_rounds), decisions.c.candidate_id.like(_ERASED))
    .where(decisions.c.session_key == score_times.c.session_key)
    .where(decisions.c.sequence == score_times.c.sequence)
)


def scorecards_of(tx: Connection, rounds: Collection[int], ids: Collection[str]) -> list[Held]:
    """In the order in which they were stored."""
    rows = tx.execute(_CARDS_OF, {"rounds": list(rounds), "ids": list(ids)})
    return [Held._make(row) for row in rows]


def of_the_erased(tx: Connection, rounds: Collection[int], *, rated: bool) -> list[Held]:
    """The scorecards, or else the scores, that came with a time, and may be of somebody erased."""
    rows = tx.execute(_ERASED_CARDS if rated else _ERASED_SCORES, {"rounds": list(rounds)})
    return [Held._make(row) for row in rows]


def add_score_times(tx: Connection, session_key: int, by_sequence: Mapping[int, datetime]) -> None:
    if by_sequence:
        rows = [
            {"session_key": session_key, "sequence": sequence, "given_at": moment}
            for sequence, moment in by_sequence.items()
        ]
        tx.execute(insert(score_times), rows)
