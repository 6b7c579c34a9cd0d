"""What every file format is read into."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.contract import limits
from app.errors import Code, Refusal

Cell = str | int | float  # only a workbook knows that a cell is a number

_MOST_ROWS = 2 * limits.SAMPLE  # leaves room for rows without a score


class Percentage(float):
    """A workbook's 0.85 that is shown as 85%."""

    __slots__ = ()


class ShortDate(str):
    """A date shown without its day or its year, as a spreadsheet shows one that it made up."""


class Uncalculated(str):
    """A formula whose result the workbook does not hold."""


class EmptyResult(str):
    """A formula's empty text, which is read as a dash to tell it from no result at all."""


class NotAValue(str):
    """What JSON has in place of text or a number, such as true or a list."""


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    hidden: bool = False

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    rows: list[Row]  # the empty ones left out
    name: str | None = None  # of a worksheet
    delimiter: str | None = None  # of a text file
    assumed_encoding: str | None = None
    hidden_columns: Sequence[range] = ()
    merged: Sequence[tuple[range, int]] = ()  # the numbers of merged rows, and their column


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    filled = []
    for row in rows:
        if row.cells.count("") < len(row.cells):
            filled.append(row)
        if len(filled) > _MOST_ROWS:
            raise too_many_scores()
    return filled


def unreadable(detail: str) -> Refusal:
    return Refusal(Code.INVALID_REQUEST, detail)


def too_many_scores() -> Refusal:
    return Refusal(Code.LIMIT_EXCEEDED, f"A file is limited to {limits.SAMPLE:,} scores.")
