"""A sentence for each thing that the reader skipped or assumed."""

import math
from collections.abc import Iterator
from statistics import fmean

from app.files.cells import has_no_score
from app.files.sheet import Row, Sheet

_ROWS_LISTED = 20


def on_file(sheet: Sheet, chosen: bool) -> Iterator[str]:
    if chosen:
        yield f"The scores are from the sheet {sheet.name!r}."
    if sheet.assumed_encoding:
        yield f"The file is not in Unicode, and was read as {sheet.assumed_encoding}."


def on_skipped(skipped: dict[int, str]) -> Iterator[str]:
    for reason in dict.fromkeys(skipped[number] for number in sorted(skipped)):
        rows = sorted(number for number in skipped if skipped[number] == reason)
        yield f"Skipped {len(rows):,} {reason}: {_listed(rows)}."


def on_scores(rows: list[Row], columns: list[int], unit: str, points: bool) -> Iterator[str]:
    if unit == "%":
        yield f"The scores are percentages, and 85% was read as {85 if points else 0.85}."
    elif unit:
        yield f"The scores are marks out of {unit[1:]}, and were read without that."
    if len(columns) > 1:
        yield f"Each score is the mean of {len(columns)} columns."
        if partial := [
            row.number for row in rows if any(has_no_score(row.cell(i)) for i in columns)
        ]:
            yield f"Where some are empty, it is the mean of the others: {_listed(partial)}."


def on_last(rows: list[Row], scores: list[float]) -> Iterator[str]:
    """Nothing else tells it from a candidate, so it is one. But somebody should look."""
    *others, last = scores
    if len(set(others)) > 1 and len(others) > 2:
        for figure, value in (("sum", math.fsum(others)), ("mean", fmean(others))):
            if math.isclose(last, value):
                yield f"Row {rows[-1].number} equals the {figure} of the others, but was kept."


def on_ids(repeated: int, column: str, *, combined: bool) -> Iterator[str]:
    if repeated:
        ids = "1 id is" if repeated == 1 else f"{repeated:,} ids are"
        advice = "each got their mean" if combined else "if these are scorecards, combine them"
        yield f"{ids} in several rows of the column {column!r}: {advice}."


def _listed(rows: list[int]) -> str:
    more = ", …" if len(rows) > _ROWS_LISTED else ""
    return f"row {', '.join(map(str, rows[:_ROWS_LISTED]))}{more}"
