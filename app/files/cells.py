"""What a cell or a row looks like."""

import re

from app.contract.numbers import looks_numeric
from app.files.sheet import Cell, Row

_NO_SCORE = {
    *("", "na", "nan", "null", "none", "nil", "missing", "tbd", "pending"),
    *("absent", "noshow", "withdrew", "withdrawn"),
}
_SUMMARY = re.compile(r"((grand|sub) ?)?(totals?|sum|average|avg|mean|median|count)( scores?)?:?")
_AFTER_A_SUMMARY = re.compile(
    r"(max|min)(imum)?|highest|lowest|std?\.? ?dev\w*"
)  # Max is a name too


def plain(cell: Cell) -> str:
    """Without letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(cell).casefold())


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or looks_numeric(cell)


def has_no_score(cell: Cell) -> bool:
    """Empty, a dash, N/A and the like."""
    return isinstance(cell, str) and plain(cell) in _NO_SCORE and "∞" not in cell


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def summary_rows(rows: list[Row]) -> set[int]:
    """The numbers of the rows that hold a total or an average, and no candidate."""
    found, follows_one = set(), False
    for row in rows:
        label = str(filled(row)[0]).casefold()
        follows_one = bool(
            _SUMMARY.fullmatch(label) or (follows_one and _AFTER_A_SUMMARY.match(label))
        )
        if follows_one:
            found.add(row.number)
    return found
