"""An export as columns that are found by their headings alone, whatever its format."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache, partial

from app.contract.fields import UNSTORABLE
from app.contract.imports import MOST_BYTES, MOST_ROWS, ImportQuery
from app.errors import Code, Fault, Refusal
from app.files.cells import filled, heading_key
from app.files.formats import is_workbook, objects, read_sheets
from app.files.formats.text import decode
from app.files.headings import ROWS_SEARCHED, Headings
from app.files.notes import listed
from app.files.sheet import Cell, EmptyResult, Row, unreadable
from app.files.table import Table, chosen_sheet

_NAMED_IN_A_MESSAGE, _LISTED = 20, 500


@dataclass(frozen=True)
class NamedColumns:
    names: list[str]
    numbers: list[int]  # of the rows, as their user finds them
    cells: Callable[[int], list[Cell]]  # of a column
    is_json: bool = False
    delimiter: str | None = None
    assumed_encoding: str | None = None
    notes: Sequence[str] = ()
    advice: str = ""  # for a missing column

    def has(self, name: str) -> bool:
        return bool(self._headed(name))

    def find(self, name: str, option: str | None) -> int:
        """`option` is the one that names this column."""
        if len(found := self._headed(name)) == 1:
            return found[0]
        names = [each for each in dict.fromkeys(self.names) if each][:_LISTED]
        shown = ", ".join(repr(each[:40]) for each in names[:_NAMED_IN_A_MESSAGE])
        more = ", …" if len(names) > _NAMED_IN_A_MESSAGE else ""
        detail = (
            f"Several columns are headed {name!r}. Rename or remove all but one."
            if found
            else f"No column is headed {name!r}. The columns are {shown}{more}.{self.advice}"
        )
        fault = Fault((option,) if option else (), detail)
        raise Refusal(Code.INVALID_REQUEST, str(fault), [fault] if option else [], names)

    def _headed(self, name: str) -> list[int]:
        key = heading_key(name)
        return [i for i, each in enumerate(self.names) if key and heading_key(each) == key]


def read_columns(data: bytes, query: ImportQuery, expected: Collection[str]) -> NamedColumns:
    """The `expected` headings tell the table from its titles, and from other sheets."""
    if len(data) > MOST_BYTES:
        raise Refusal(Code.TOO_LARGE, f"An export is limited to {MOST_BYTES:,} bytes (4 MiB).")
    if not is_workbook(data):
        text, assumed_encoding = decode(data, query.encoding)
        if objects.is_json(text := text.removeprefix("\ufeff")):
            return _of_json(text, query.rows, assumed_encoding)
    return _of_sheet(data, query, set(map(heading_key, expected)) - {""})


def _of_json(text: str, path: str | None, assumed_encoding: str | None) -> NamedColumns:
    items = objects.read_items(text, path)
    _check_length(len(items))
    numbered = ((n, objects.fields_of(item, n)) for n, item in enumerate(items, 1))
    rows = {n: row for n, row in numbered if any(v not in (None, "") for v in row.values())}
    fields = {name: value for row in rows.values() for name, value in row.items()}
    names = [name for name in fields if not UNSTORABLE.search(name)]
    return NamedColumns(
        names,
        list(rows),
        cache(lambda column: [objects.as_cell(row.get(names[column])) for row in rows.values()]),
        is_json=True,
        assumed_encoding=assumed_encoding,
        advice=objects.advice_on_lists(fields) if len(items) == 1 else "",
    )


def _of_sheet(data: bytes, query: ImportQuery, expected: set[str]) -> NamedColumns:
    sheets = read_sheets(data, query.encoding, decimal=query.decimal, column_given=True)
    matches = [
        max((_matches(row, expected) for row in sheet.rows[:ROWS_SEARCHED]), default=0)
        for sheet in sheets
    ]
    likely = [s for s, count in zip(sheets, matches, strict=True) if count == max(matches) > 0]
    sheet = chosen_sheet(sheets, query.sheet, likely, "ratings")
    if not sheet.rows:
        raise unreadable("The export is empty. Send a table with headings, or a JSON list.")
    table = Table(sheet, partial(_headings, expected=expected))
    _check_length(len(table.rows))
    table.check_no_split_cells(table.width - 1)
    if is_workbook(data):
        for row in table.rows:
            row.cells[:] = ["" if isinstance(cell, EmptyResult) else cell for cell in row.cells]
    rows = [row for row in table.rows if not row.hidden and row.cells.count("") < len(row.cells)]
    hidden = [row.number for row in table.rows if row.hidden]
    return NamedColumns(
        table.names,
        [row.number for row in rows],
        cache(lambda column: [row.cell(column) for row in rows]),
        delimiter=sheet.delimiter,
        assumed_encoding=sheet.assumed_encoding,
        notes=[f"Left out {len(hidden):,} as hidden: {listed(hidden)}."] if hidden else [],
    )


def _headings(rows: list[Row], expected: set[str]) -> Headings:
    """The first of the rows with the most expected headings, passing over narrow titles."""
    rows = rows[:ROWS_SEARCHED]
    width = max(len(filled(row)) for row in rows)
    best = max(rows, key=lambda row: (_matches(row, expected), 2 * len(filled(row)) > width))
    return Headings(best, [], [])


def _matches(row: Row, expected: set[str]) -> int:
    return len(expected.intersection(map(heading_key, filled(row))))


def _check_length(rows: int) -> None:
    if rows > MOST_ROWS:
        detail = f"An export is limited to {MOST_ROWS:,} rows. Export a shorter period."
        raise Refusal(Code.LIMIT_EXCEEDED, detail)
