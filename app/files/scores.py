"""The one reader of score files, for /v1/distributions, `replay` and `simulate --scores`."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from app.contract import limits
from app.contract.numbers import evident_decimal_mark, parse_number
from app.errors import Code, Refusal
from app.files.cells import has_no_score, is_number, summary_rows
from app.files.export import without_guards
from app.files.layout import Layout, find_layout, heads
from app.files.sheet import Cell, Row, Sheet, too_many_scores, unreadable
from app.files.text import read_text

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Entry(NamedTuple):
    row: int
    id: str | None  # "" where the file has ids, but not in this row
    score: float
    rest: tuple[str, ...]  # the row's other cells, which tell two people with one score apart


class ScoreFile(NamedTuple):
    entries: list[Entry]
    skipped_rows: list[int]
    column: str
    id_column: str | None
    assumed_encoding: str | None

    @property
    def scores(self) -> list[float]:
        return [entry.score for entry in self.entries]


def read_scores(
    data: bytes,
    *,
    column: str | Sequence[str] | None = None,
    id_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    word: str = "score",
    decimal: str | None = None,
    percent: str | None = None,
    combine: str | None = None,
) -> ScoreFile:
    if data.startswith(_OLD_OFFICE):
        detail = "This is an old .xls workbook, or one with a password. Save it as xlsx or CSV."
        raise Refusal(Code.MALFORMED_BODY, detail)
    if data.startswith(_ZIP):
        from app.files.workbook import read_workbook  # openpyxl is slow to load

        table = _chosen_sheet(read_workbook(data), sheet, word)
    else:
        table = read_text(data, encoding, column_given=column is not None)
    columns = [column] if isinstance(column, str) else column or [""]
    layouts = [find_layout(table.rows, each or None, id_column, word) for each in columns]
    found = [_read_table(table, layout, decimal, percent) for layout in layouts]
    entries = _means([entry for each in found for entry in each.entries], "row")
    if combine and found[0].id_column is None:
        raise Refusal.at("combine", detail="No column of ids is evident.")
    return found[0]._replace(
        entries=_means(entries, "id") if combine else entries,
        column=", ".join(each.column for each in found),
    )


def _means(entries: list[Entry], field: str) -> list[Entry]:
    groups: dict[object, list[Entry]] = {}
    for entry in sorted(entries):
        groups.setdefault(getattr(entry, field), []).append(entry)
    return [each[0]._replace(score=fmean(e.score for e in each)) for each in groups.values()]


def _chosen_sheet(sheets: list[Sheet], name: str | None, word: str) -> Sheet:
    def cells(sheet: Sheet) -> list[Cell]:
        return [cell for row in sheet.rows[:50] for cell in row.cells]

    if name is None:
        found = [sheet for sheet in sheets if any(map(is_number, cells(sheet)))]
        found = [s for s in found if any(heads(cell, word) for cell in cells(s))] or found
        if len(found) <= 1:
            return next((sheet for sheet in (*found, *sheets) if sheet.rows), Sheet([]))
        problem = f"Several sheets could hold the {word}s"
    else:
        for sheet in sheets:
            if str(sheet.name).casefold() == name.casefold():
                return sheet
        found, problem = sheets, f"No sheet is called {name!r}"
    names = ", ".join(str(sheet.name) for sheet in found)
    raise Refusal.at("sheet", detail=f"{problem}. Name one of: {names}.")


def _read_table(
    sheet: Sheet, layout: Layout, decimal: str | None, percent: str | None
) -> ScoreFile:
    headings, rows, column, id_column = layout
    decimal_mark = decimal or _decimal_mark(sheet, [row.cell(column) for row in rows])
    lengths = Counter(len(row.cells) for row in ([headings] if headings else rows))
    width, summaries = lengths.most_common(1)[0][0], summary_rows(rows)
    # A number above the headings is probably a note, but it is not dropped in silence.
    above = (row for row in sheet.rows if headings and row.number < headings.number)
    entries, skipped = [], [row.number for row in above if is_number(row.cell(column))]
    for row in rows:
        if sheet.delimiter and any(row.cells[width:]):
            raise unreadable(
                f"Row {row.number} has more cells than the table has columns. "
                f"Put quotation marks around values that contain {sheet.delimiter!r}."
            )
        if has_no_score(row.cell(column)) or row.number in summaries:
            skipped.append(row.number)
            continue
        person = None if id_column is None else without_guards(_as_text(row.cell(id_column)))
        rest = tuple(_as_text(c) for i, c in enumerate(row.cells) if i != column and c != "")
        entries.append(Entry(row.number, person, _score(row, column, decimal_mark, percent), rest))
    if _ends_in_a_bare_total(entries):
        skipped = sorted([*skipped, entries.pop().row])
    if not entries:
        raise unreadable(f"The file holds no scores: column {layout.name_of(column)!r} is empty.")
    if len(entries) > limits.SAMPLE:
        raise too_many_scores()
    ids = None if id_column is None else layout.name_of(id_column)
    return ScoreFile(entries, skipped, layout.name_of(column), ids, sheet.assumed_encoding)


def _ends_in_a_bare_total(entries: list[Entry]) -> bool:
    """A sum or an average under the column, with nothing beside it."""
    if len(entries) < 3 or entries[-1].rest or not entries[-2].rest:
        return False
    total = math.fsum(entry.score for entry in entries[:-1])
    summaries = total, total / (len(entries) - 1)
    return any(math.isclose(entries[-1].score, each, rel_tol=1e-3) for each in summaries)


def _decimal_mark(sheet: Sheet, cells: list[Cell]) -> str | None:
    """1,234 is read like the other numbers of its column."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if marks := set(map(evident_decimal_mark, texts)) - {None}:
        return marks.pop() if len(marks) == 1 else None
    # Spreadsheets separate with semicolons where the comma is the decimal mark.
    return "," if sheet.delimiter == ";" else None


def _score(row: Row, column: int, decimal_mark: str | None, percent: str | None) -> float:
    cell, divisor = row.cell(column), 1
    if isinstance(cell, str) and cell.endswith("%"):
        cell, divisor = cell[:-1], 1 if percent == "points" else 100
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
    return score / divisor + 0.0


def _as_text(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() and cell < 1e15 else cell)
