"""Recognising the rows of somebody who was erased, without knowing who they were.

Neither their id nor a hash of it is kept. But their scorecards are, with the times of their rows.
So a stranger whose rows match those in all else is taken to be them. Where several strangers match
one erased person, as can happen with dates alone, it is those who match the most.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime

from app.contract.ids import interviewer_key
from app.service.ids import is_erased
from app.service.imports.rows import RoundRow
from app.storage.imported import Held


def candidates_among(strangers: Sequence[RoundRow], erased: Sequence[Held]) -> set[str]:
    """`strangers` are the rows of the candidates whom the job does not know."""
    theirs = [each for each in erased if is_erased(each.candidate_id)]
    matches = {
        (held.candidate_id, row.candidate_id, held)
        for held, row in _alike(theirs, strangers)
        if _is_same_interviewer(held, row)
    }
    return _best(Counter((who, stranger) for who, stranger, _ in matches))


def interviewers_among(
    strangers: Sequence[RoundRow], erased: Sequence[Held], known: Collection[str]
) -> set[str]:
    """Their keys. `strangers` are the rows whose interviewer has no scorecard on that candidate.

    `known` are the keys of those who have one on another of these candidates, and so
    cannot have been erased.
    """
    theirs = [each for each in erased if is_erased(each.interviewer or "")]
    matches = {
        (held.interviewer or "", key, held)
        for held, row in _alike(theirs, strangers)
        if held.candidate_id == row.candidate_id
        if (key := interviewer_key(row.interviewer or "")) not in known
    }
    return _best(Counter((who, stranger) for who, stranger, _ in matches))


def _alike(erased: Sequence[Held], rows: Sequence[RoundRow]) -> Iterator[tuple[Held, RoundRow]]:
    """The pairs that have the same time and the same rating."""
    by_time: defaultdict[datetime | None, list[RoundRow]] = defaultdict(list)
    for row in rows if erased else ():
        by_time[row.row.time].append(row)
    for held in erased:
        yield from ((held, row) for row in by_time[held.given_at] if row.reading.is_that_of(held))


def _is_same_interviewer(held: Held, row: RoundRow) -> bool:
    if held.interviewer is None or is_erased(held.interviewer):
        return True
    return interviewer_key(held.interviewer) == interviewer_key(row.interviewer or "")


def _best(matches: Counter[tuple[str, str]]) -> set[str]:
    most: Counter[str] = Counter()
    for (who, _), count in matches.items():
        most[who] = max(most[who], count)
    return {stranger for (who, stranger), count in matches.items() if count == most[who]}
