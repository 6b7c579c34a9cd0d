"""An export's rows in a round's own terms: its spellings of people, and its words for ratings."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract.scorecards import Panel, folded
from app.contract.sessions import check_score
from app.errors import Refusal
from app.files.ratings import Row
from app.storage import candidacies, spellings
from app.storage.candidacies import Candidacy
from app.storage.imported import Held
from app.storage.sessions import Session


class Reading(NamedTuple):
    """What a round makes of a rating's cell."""

    sent: float | str  # as a scorecard would carry it
    scores: tuple[float | None, ...]  # its score, or None for an abstention; empty if it is unknown
    word: str  # folded
    fault: str | None

    def is_that_of(self, held: Held) -> bool:
        """The panel's words may have changed since, so either the word or the score will do."""
        return held.rating in self.scores or (
            held.word is not None and folded(held.word) == self.word
        )


class RoundRow(NamedTuple):
    row: Row
    candidate_id: str
    interviewer: str | None
    reading: Reading

    @property
    def fault(self) -> str | None:
        return self.row.fault or self.reading.fault


def in_terms_of(
    tx: Connection, session: Session, panel: Panel | None, rows: Sequence[Row]
) -> list[RoundRow]:
    def as_stored(ids: Sequence[str | None]) -> dict[str | None, str]:
        sent = [each for each in dict.fromkeys(ids) if each is not None]
        return dict(
            zip(sent, spellings.all_as_stored(tx, session, sent, whole_job=True), strict=True)
        )

    candidates = as_stored([row.candidate_id for row in rows])
    interviewers = as_stored([row.interviewer for row in rows])
    cells = {(row.text, row.value): row for row in rows}  # most repeat
    readings = {cell: _read(session, panel, row) for cell, row in cells.items()}
    return [
        RoundRow(
            row,
            candidates[row.candidate_id],
            interviewers.get(row.interviewer),
            readings[row.text, row.value],
        )
        for row in rows
    ]


def people_in(tx: Connection, session: Session, rows: Sequence[RoundRow]) -> dict[str, Candidacy]:
    """Always as through `job:`, so that nobody from an earlier round is decided again."""
    ids = list({each.candidate_id for each in rows})
    return dict(zip(ids, candidacies.load(tx, session, ids, whole_job=True), strict=True))


def _read(session: Session, panel: Panel | None, row: Row) -> Reading:
    sent, scores = row.rating(panel), list[float | None]()
    try:
        scores.append(panel.score_of(sent)[1] if panel else _number(sent))
        if scores[0] is not None:
            check_score(scores[0], session.score_range, "rating")
    except Refusal as refusal:
        return Reading(sent, tuple(scores), folded(row.text), refusal.faults[0].detail)
    return Reading(sent, tuple(scores), folded(row.text), None)


def _number(sent: float | str) -> float:
    if isinstance(sent, str):
        raise Refusal.at("score", detail=f"{sent[:60]!r} is not a number. Only a panel has words.")
    return sent
