"""A file that says something about each id, such as their sex, and holds no scores."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from app.errors import HirebarError
from app.files.cells import as_text, filled, plain, unwrapped
from app.files.formats import read_sheets
from app.files.headings import ID_HEADINGS, ROWS_SEARCHED, Headings
from app.files.ids import check_id, check_legible, id_in, one_spelling
from app.files.sheet import Row, unreadable
from app.files.table import Table, chosen_sheet


class Attributes(NamedTuple):
    row: int
    id: str  # to be compared with `one_spelling` of a stored id
    values: tuple[str, ...]  # one for each column that was asked for; "" for an empty cell


def read_attributes(
    data: bytes,
    columns: Sequence[str],
    *,
    id_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    option: str = "column",
) -> list[Attributes]:
    """Every row with an id, hidden or not. A refusal calls the columns' option `option`."""
    named = {plain(name) for name in (*columns, id_column) if name and not name.isdecimal()}
    sheets = read_sheets(data, encoding, column_given=True)
    likely = [
        each for each in sheets if any(_known(row, named) for row in each.rows[:ROWS_SEARCHED])
    ]
    likely = [each for each in likely if _headings(each.rows, named, complete=True)] or likely
    table = Table(chosen_sheet(sheets, sheet, likely, "ids"), partial(_headings, named=named))
    if not table.rows:
        raise unreadable("The file holds no rows below its headings.")
    wanted = [table.column(name, option) for name in columns]
    others = [i for i in range(table.width) if i not in wanted and table.names[i]] or [0]
    found = [table.column(id_column, "id_column")] if id_column else table.headed_ids()[:1]
    if len(found := found or others) > 1 or found[0] in wanted:
        raise table.asking("id_column", "No column of ids is evident.", range(table.width))
    table.check_no_split_cells(table.width)

    people = []
    for row in table.rows:
        if person := id_in(row.cell(found[0])):
            values = tuple(one_spelling(unwrapped(as_text(row.cell(i)))) for i in wanted)
            try:
                check_id(person, table.sheet.assumed_encoding)
                for value in values:
                    check_legible(value, table.sheet.assumed_encoding, "value")
            except HirebarError as error:
                raise unreadable(f"Row {row.number}: {error}") from None
            people.append(Attributes(row.number, person, values))
    return people


def _known(row: Row, named: set[str]) -> int:
    return len({*named, *ID_HEADINGS} & set(map(plain, row.cells)))


def _headings(rows: list[Row], named: set[str], *, complete: bool = False) -> Headings | None:
    """The first of the rows with the most known headings and, among those, the most cells."""
    rows = [r for r in rows[:ROWS_SEARCHED] if not complete or named <= set(map(plain, r.cells))]
    best = max(rows, key=lambda row: (_known(row, named), len(filled(row))), default=None)
    return Headings(best, [], []) if best else None
