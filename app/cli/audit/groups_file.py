"""The file that gives each id its groups."""

from collections.abc import Collection, Sequence
from functools import partial

from app.audit import groups
from app.contract.ids import person_key
from app.errors import HirebarError
from app.files.cells import as_text, filled, plain, unwrapped, words_in
from app.files.formats import read_sheets
from app.files.garbled import check_id, check_legible
from app.files.headings import ID_HEADINGS, ROWS_SEARCHED, Headings
from app.files.ids import id_in, one_spelling
from app.files.sheet import Row, unreadable
from app.files.table import Table, chosen_sheet


class GroupsFile:
    """It is opened before the decisions are fetched, so that a mistake in an option shows early."""

    def __init__(
        self,
        data: bytes,
        columns: Sequence[str],
        *,
        id_column: str | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
    ) -> None:
        named = {plain(name) for name in (*columns, id_column) if name and not name.isdecimal()}
        sheets = read_sheets(data, encoding, column_given=True)
        likely = [s for s in sheets if any(_known(row, named) for row in s.rows[:ROWS_SEARCHED])]
        likely = [each for each in likely if _headings(each.rows, named, complete=True)] or likely
        table = Table(chosen_sheet(sheets, sheet, likely, "ids"), partial(_headings, named=named))
        if not table.rows:
            raise unreadable("The file holds no rows below its headings.")
        self._table = table
        self._groups = [table.column(name, "group") for name in columns]
        self._named_ids = table.column(id_column, "id_column") if id_column else None
        table.check_no_split_cells(table.width)

    def read(self, decided_ids: Collection[str]) -> tuple[str, list[groups.Row]]:
        """The name of the column of ids, and every row with an id, hidden or not."""
        table, encoding = self._table, self._table.sheet.assumed_encoding
        ids = self._id_column(set(map(groups.audited_id, decided_ids)))
        rows: list[groups.Row] = []
        for row in table.rows:
            if person := person_key(id_in(row.cell(ids))):
                values = tuple(one_spelling(unwrapped(as_text(row.cell(i)))) for i in self._groups)
                try:
                    check_id(person, encoding)
                    for value in values:
                        check_legible(value, encoding, "value")
                except HirebarError as error:
                    raise unreadable(f"Row {row.number}: {error}") from None
                rows.append((row.number, person, values))
        return table.name_of(ids), rows

    def _id_column(self, decided: set[str]) -> int:
        table = self._table
        others = [i for i in range(table.width) if i not in self._groups]
        if self._named_ids is None:
            found = self._matching(others, decided)
            if len(found) > 1:
                raise table.asking(
                    "id_column", "Several columns hold ids that were decided.", found
                )
            headed = [i for i in table.headed_ids() if i in others]
            found = found or headed[:1] or [i for i in others if table.names[i]] or [0]
        else:
            found = [self._named_ids]
        if len(found) > 1 or found[0] not in others:
            raise table.asking("id_column", "No column of ids is evident.", range(table.width))
        return found[0]

    def _matching(self, columns: list[int], decided: set[str]) -> list[int]:
        """The columns that hold decided ids. Of two with the same ids in the same rows, one."""
        table, headed = self._table, self._table.headed_ids()
        held = {i: tuple(person_key(id_in(row.cell(i))) for row in table.rows) for i in columns}
        counts = {i: len(decided.intersection(held[i])) for i in columns}
        # An age or a room may equal some ids by chance, so such a column must match the most.
        most = max(counts.values(), default=0)
        likely = [i for i in columns if i in headed or "id" in words_in(table.names[i])]
        found: dict[tuple[str, ...], int] = {}
        for i in (*likely, *(i for i in columns if counts[i] == most)):
            if counts[i]:
                found.setdefault(held[i], i)
        return sorted(found.values())


def _known(row: Row, named: set[str]) -> int:
    return len({*named, *ID_HEADINGS} & set(map(plain, row.cells)))


def _headings(rows: list[Row], named: set[str], *, complete: bool = False) -> Headings | None:
    """The first of the rows with the most known headings and, among those, the most cells."""
    rows = [r for r in rows[:ROWS_SEARCHED] if not complete or named <= set(map(plain, r.cells))]
    best = max(rows, key=lambda row: (_known(row, named), len(filled(row))), default=None)
    return Headings(best, [], []) if best else None
