"""The one reader of score files, for /v1/distributions, `replay` and `simulate --scores`."""

import re
from collections import Counter
from typing import NamedTuple

from app.contract import limits
from app.contract.numbers import evident_decimal_mark, parse_number
from app.errors import Code, Refusal
from app.files.layout import Layout, find_layout, has_no_score
from app.files.sheet import Cell, Row, Sheet, too_many_scores, unreadable
from app.files.text import read_text

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SUMMARY = re.compile(r"((grand |sub ?)?totals?|sum|average|avg|mean|median|count):?", re.I)


class Entry(NamedTuple):
    row: int
    id: str | None  # "" where the file has ids, but not in this row
    score: float


class ScoreFile(NamedTuple):
    entries: list[Entry]
    skipped_rows: list[int]
    column: str
    assumed_encoding: str | None

    @property
    def scores(self) -> list[float]:
        return [entry.score for entry in self.entries]


def read_scores(
    data: bytes,
    *,
    column: str | None = None,
    id_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    word: str = "score",
) -> ScoreFile:
    if data.startswith(_OLD_OFFICE):
        detail = "This is an old .xls workbook, or one with a password. Save it as xlsx or CSV."
        raise Refusal(Code.MALFORMED_BODY, detail)
    if data.startswith(_ZIP):
        from app.files.workbook import read_workbook  # openpyxl is slow to load

        sheets = _named_sheet(read_workbook(data), sheet)
    else:
        sheets = [read_text(data, encoding, column_given=column is not None)]

    tables, refusals = [], []
    for each in sheets:
        try:
            tables.append((each, find_layout(each.rows, column, id_column, word)))
        except Refusal as refusal:
            refusals.append(refusal)
    tables = [table for table in tables if table[1].headings] or tables
    if len(tables) > 1:
        names = ", ".join(str(each.name) for each, _ in tables)
        raise Refusal.at("sheet", detail=f"Several sheets hold scores. Name one of: {names}.")
    if not tables:
        raise refusals[0]
    return _read_table(*tables[0])


def _named_sheet(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return [sheet for sheet in sheets if sheet.rows] or [Sheet([])]
    if chosen := [sheet for sheet in sheets if str(sheet.name).casefold() == name.casefold()]:
        return chosen
    names = ", ".join(str(sheet.name) for sheet in sheets)
    raise Refusal.at("sheet", detail=f"No sheet is called {name!r}. Name one of: {names}.")


def _read_table(sheet: Sheet, layout: Layout) -> ScoreFile:
    headings, rows, column, id_column = layout
    decimal_mark = _decimal_mark(sheet, [row.cell(column) for row in rows])
    lengths = Counter(len(row.cells) for row in ([headings] if headings else rows))
    width = lengths.most_common(1)[0][0]
    entries, skipped = [], []
    for row in rows:
        if sheet.delimiter and any(row.cells[width:]):
            raise unreadable(
                f"Row {row.number} has more cells than the table has columns. "
                f"Put quotation marks around values that contain {sheet.delimiter!r}."
            )
        if has_no_score(row.cell(column)) or _SUMMARY.fullmatch(str(row.cell(id_column or 0))):
            skipped.append(row.number)
        else:
            person = None if id_column is None else _as_id(row.cell(id_column))
            entries.append(Entry(row.number, person, _score(row, column, decimal_mark)))
    if not entries:
        raise unreadable(f"The file holds no scores: column {column + 1} is empty.")
    if len(entries) > limits.SAMPLE:
        raise too_many_scores()
    heading = str(headings.cell(column)) if headings else ""
    return ScoreFile(entries, skipped, heading or str(column + 1), sheet.assumed_encoding)


def _decimal_mark(sheet: Sheet, cells: list[Cell]) -> str | None:
    """1,234 is read like the other numbers of its column."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if marks := set(map(evident_decimal_mark, texts)) - {None}:
        return marks.pop() if len(marks) == 1 else None
    # Spreadsheets separate with semicolons where the comma is the decimal mark.
    return "," if sheet.delimiter == ";" and any("," in text for text in texts) else None


def _score(row: Row, column: int, decimal_mark: str | None) -> float:
    cell = row.cell(column)
    if isinstance(cell, str) and cell.startswith("="):
        detail = "the formula has no saved value. Open the file in a spreadsheet and save it again."
        raise unreadable(f"Row {row.number}: {detail}")
    try:
        score = (
            parse_number(cell.removeprefix("'"), decimal_mark) if isinstance(cell, str) else cell
        )
    except ValueError as error:
        raise unreadable(f"Row {row.number}: {error}") from None
    if not abs(score) <= limits.MAGNITUDE:
        detail = f"Row {row.number}: scores are limited to ±{limits.MAGNITUDE:g}."
        raise Refusal(Code.LIMIT_EXCEEDED, detail)
    return score + 0.0


def _as_id(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() and cell < 1e15 else cell)
