"""Telling a table's headings from the titles above them and the data below."""

import re
from collections.abc import Callable
from statistics import multimode

from app.files.cells import filled, has_no_score, is_number
from app.files.sheet import Cell, Row

_ROWS_SEARCHED = 50


def find_headings(rows: list[Row], is_known: Callable[[Cell], bool]) -> Row | None:
    """The likeliest of the rows of text that stand before the data."""
    rows = rows[:_ROWS_SEARCHED]
    with_numbers = [row for row in rows if any(map(is_number, row.cells))]
    width = min(multimode(len(filled(row)) for row in with_numbers), default=1)
    data = [row for row in with_numbers if len(filled(row)) >= width]

    def spans(row: Row, columns: int) -> bool:
        return len(filled(row)) + (row.cell(0) == "") >= columns  # an index column has no heading

    def known(row: Row) -> int:
        return sum(map(is_known, row.cells))

    # Titles are narrower than the table. Notes such as "Exported, 2026" can look like data, so
    # where some row has a known heading, the data begins only after it.
    texts = [row for row in rows if row not in with_numbers and spans(row, min(width, 2))]
    texts = [row for row in texts if not (data and _resembles(row, data[-1]))]
    start = next((row.number for row in texts if known(row) and spans(row, width)), 0)
    end = next((row.number for row in data if row.number > start), float("inf"))
    before = [row for row in texts if start <= row.number < end]
    return max(before, key=lambda row: (known(row), len(filled(row)), row.number), default=None)


def _resembles(row: Row, data: Row) -> bool:
    """Whether `row` is a row of data whose score is missing or misspelt."""
    for column, cell in enumerate(row.cells):
        own, other = (re.sub(r"\d+", "0", str(each)) for each in (cell, data.cell(column)))
        lacks_score = has_no_score(cell) and cell not in ("", "#") and is_number(data.cell(column))
        if lacks_score or ("0" in own and own == other):
            return True
    return False
