"""One score for each person, from a file with a row for each scorecard."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from app.contract.ids import check_filled_in, interviewer_key, person_key
from app.errors import Refusal
from app.files.ids import id_in
from app.files.sheet import Row, unreadable


def repeated_ids(rows: Iterable[Row], column: int) -> int:
    counts = Counter(person_key(id_in(row.cell(column))) for row in rows)
    return sum(count > 1 for person, count in counts.items() if person)


def check_named(rows: Iterable[Row], column: int, what: str) -> None:
    for row in rows:
        if not (name := id_in(row.cell(column))):
            raise unreadable(f"Row {row.number}: {what} is missing, so the row cannot be combined.")
        try:
            check_filled_in(name)
        except Refusal as refusal:
            raise unreadable(f"Row {row.number}: {refusal}") from None


def means(
    rows: Sequence[Row], scores: Mapping[int, float], ids: int, interviewers: int | None
) -> dict[int, float]:
    """Each person's mean, by the number of their first row that has a score.

    A row that is not in `scores` is an abstention, which withdraws its interviewer's rating.
    """
    first_rows: dict[str, int] = {}
    ratings: dict[str, dict[str | int, float | None]] = {}
    for row in rows:
        person = person_key(id_in(row.cell(ids)))
        by = row.number if interviewers is None else interviewer_key(id_in(row.cell(interviewers)))
        ratings.setdefault(person, {})[by] = scores.get(row.number)
        if row.number in scores:
            first_rows.setdefault(person, row.number)
    return {
        first_row: fmean(counted)
        for person, first_row in first_rows.items()
        if (counted := [each for each in ratings[person].values() if each is not None])
    }
