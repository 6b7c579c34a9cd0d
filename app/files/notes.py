"""A sentence for each thing that the reader skipped or assumed."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from app.files.cells import has_no_score, is_number
from app.files.labels import meaning
from app.files.lines import Labels
from app.files.sheet import Row, Sheet

_ROWS_LISTED = 100


def on_file(sheet: Sheet, chosen: bool, guessed_column: str | None) -> Iterator[str]:
    if chosen:
        yield f"The scores are from the sheet {sheet.name!r}."
    yield from on_encoding(sheet.assumed_encoding)
    if guessed_column:
        yield f"The column {guessed_column[:40]!r} was taken only because it holds numbers."


def on_encoding(assumed: str | None) -> Iterator[str]:
    if assumed:
        yield f"The file is not in Unicode, and was read as {assumed}."


def on_skipped(skipped: dict[int, str], sheet: Sheet, labels: Labels) -> Iterator[str]:
    rows = [row for row in sheet.rows if row.number in skipped]
    for reason in dict.fromkeys(skipped[row.number] for row in rows):
        named = [_named(row, labels) for row in rows if skipped[row.number] == reason]
        yield f"Skipped {len(named):,} {reason}: {listed(named)}."


def on_scores(rows: list[Row], columns: list[int], unit: str, points: bool) -> Iterator[str]:
    if unit == "%":
        yield f"The scores are percentages, and 85% was read as {85 if points else 0.85}."
    elif unit:
        yield f"The scores are marks out of {unit[1:]}, and were read without that."
    if len(columns) > 1:
        yield f"Each score is the mean of {len(columns)} columns."
        if partial := [r.number for r in rows if any(has_no_score(r.cell(i)) for i in columns)]:
            yield f"Where some are empty, it is the mean of the others: {listed(partial)}."


def on_labels(labelled: dict[str, float]) -> Iterator[str]:
    """Nothing but its words tells "0 - Poor" from "0 - Conflict of interest"."""
    for cell, number in labelled.items():
        if number == 0:
            yield f"{cell[:60]!r} counts as 0. If it is an abstention, say so with the option word."
            return


def on_kept(rows: list[Row], scores: list[float], labels: Labels) -> Iterator[str]:
    """Nothing else tells these from candidates, so they are. But somebody should look."""
    for row in rows[:1] + rows[1:][-1:]:
        if meaning(labels.of(row)).figures:
            yield f"Row {_named(row, labels)} could be somebody's name, and was kept."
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
    elif combined:
        yield f"No id is in several rows of the column {column!r}, so nothing was combined."


def _named(row: Row, labels: Labels) -> str:
    texts = labels.of(row), *(str(row.cell(i)) for i in labels.texts)
    label = next((text[:40] for text in texts if text and not is_number(text)), None)
    return f"{row.number} ({label!r})" if label else str(row.number)


def listed(rows: Sequence[int | str]) -> str:
    more = ", …" if len(rows) > _ROWS_LISTED else ""
    return f"row {', '.join(map(str, rows[:_ROWS_LISTED]))}{more}"
