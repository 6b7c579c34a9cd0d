"""A sheet as headings and rows, and its columns by the names that users give them."""

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from app.contract import limits
from app.errors import Code, Fault, Refusal
from app.files.cells import plain
from app.files.formats.workbook import Budget
from app.files.headings import ID_HEADINGS, Headings
from app.files.ids import one_spelling
from app.files.sheet import Cell, Row, Sheet, unreadable

_MOST_COLUMNS = 500
_NOTES = re.compile("note|comment|remark", re.IGNORECASE)


def chosen_sheet(sheets: list[Sheet], name: str | None, likely: list[Sheet], what: str) -> Sheet:
    if name is None or (sheets and sheets[0].name is None):  # a text file has no sheets to name
        if len(likely) <= 1:
            return next((sheet for sheet in (*likely, *sheets) if sheet.rows), Sheet([]))
        problem = f"Several sheets could hold the {what}"
    else:
        for sheet in sheets:
            if one_spelling(str(sheet.name)).casefold() == one_spelling(name).casefold():
                return sheet
        likely, problem = sheets, f"No sheet is called {name!r}"
    names = ", ".join(str(sheet.name) for sheet in likely)
    raise Refusal.at("sheet", detail=f"{problem}. Name one of: {names}.")


class Table:
    def __init__(self, sheet: Sheet, find_headings: Callable[[list[Row]], Headings | None]) -> None:
        # Spreadsheets also save the empty cells that somebody once formatted.
        self.width = 0
        for row in sheet.rows:
            beyond = enumerate(row.cells[self.width :], self.width + 1)
            self.width = max((i for i, cell in beyond if cell != ""), default=self.width)
        if self.width > _MOST_COLUMNS:
            raise unreadable(
                f"The file has over {_MOST_COLUMNS} columns. Put the scores below each other."
            )
        self.sheet, self.rows = sheet, sheet.rows
        self.headings = headings = find_headings(sheet.rows)
        self.names = [headings.name(i) if headings else "" for i in range(self.width)]
        if headings:
            own = [headings.main, *headings.below]
            # Files that were joined end to end repeat their headings.
            repeated = [row.cells for row in (*headings.above, *own)]
            below = (row for row in sheet.rows if row.number > own[-1].number)
            self.rows = [row for row in below if row.cells not in repeated]
        self.filled_from_above = self._fill_merged_cells()

    def name_of(self, column: int) -> str:
        return self.names[column] or str(column + 1)

    def is_hidden(self, column: int) -> bool:
        return any(column in hidden for hidden in self.sheet.hidden_columns)

    def holds_notes(self, column: int) -> bool:
        return any(_NOTES.search(name) for name in self.names[column : column + 1])

    def headed_ids(self) -> list[int]:
        """The columns whose headings say that they name people, the likeliest first."""
        headed = dict.fromkeys(self._plain.index(h) for h in ID_HEADINGS if h in self._plain)
        return sorted(headed, key=self._is_mostly_empty)  # those go last

    def column(self, wanted: str, option: str, offered: Sequence[int] = ()) -> int:
        """By its heading, or else by its number. #3 is the third, even beside a heading 3."""
        matching = self._headed(wanted)
        if len(matching) == 1:
            return matching[0]
        number = wanted.strip().removeprefix("#")
        if number.isdecimal() and len(number) < 9 and 1 <= int(number) <= self.width:
            return int(number) - 1
        problem = f"{'Several columns are' if matching else 'No column is'} headed {wanted!r}."
        raise self.asking(option, problem, matching or range(self.width), offered)

    def asking(
        self, option: str, problem: str, listed: Sequence[int], offered: Sequence[int] = ()
    ) -> Refusal:
        names = (f"{i + 1} ({self.names[i][:40]})" if self.names[i] else str(i + 1) for i in listed)
        shown = ", ".join(list(names)[:20])
        fault = Fault((option,), f"{problem} Name the column, by heading or number: {shown}.")
        return Refusal(Code.INVALID_REQUEST, str(fault), [fault], self.references(offered))

    def references(self, columns: Iterable[int]) -> list[str]:
        """For each, words that `column` takes for it and for no other."""

        def reference(column: int) -> str:
            name, number = self.names[column], str(column + 1)
            usable = name.isprintable() and len(name) <= limits.TEXT_LENGTH
            if usable and self._headed(name) == [column]:
                return name
            return f"#{number}" if self._headed(number) else number

        return list(map(reference, columns))

    def check_no_split_cells(self, last_needed: int) -> None:
        """A separator within a value moves the rest of its row to the right."""
        if not self.rows or not (delimiter := self.sheet.delimiter):
            return
        own = [self.headings.main, *self.headings.below] if self.headings else []
        lengths = Counter(len(row.cells) for row in self.rows)
        width = max((len(row.cells) for row in own), default=max(lengths, key=lengths.__getitem__))
        named = max((i + 1 for i, name in enumerate(self.names) if name), default=width)
        # Rows may all end in one more separator than the headings do, but not only some of them.
        fitting = width if width in lengths or self.holds_notes(named - 1) else math.inf
        if self.holds_notes(last_needed + 1) and last_needed + 1 in lengths:
            fitting = last_needed + 1  # rows end before their empty notes
        for row in self.rows:
            overflows = named == last_needed + 1 and row.cell(named) != ""
            suspect = len(row.cells) > fitting or overflows
            if any(row.cells[width:]) or (
                suspect and _is_split(row.cells[: last_needed + 2], delimiter)
            ):
                raise unreadable(
                    f"Row {row.number} has more cells than the table has columns. "
                    f"Put quotation marks around values that contain {delimiter!r}."
                )

    def _is_mostly_empty(self, column: int) -> bool:
        return sum(row.cell(column) == "" for row in self.rows) > len(self.rows) / 2

    def _fill_merged_cells(self) -> set[tuple[int, int]]:
        """Returns the row's number and the column of each. Merged headings stay as they are."""
        filled, budget = set(), Budget()
        numbers = [row.number for row in self.rows]
        for merged, column in self.sheet.merged:
            rows = self.rows[bisect_left(numbers, merged.start) : bisect_left(numbers, merged.stop)]
            budget.spend(len(rows))
            if rows and rows[0].number == merged.start and (value := rows[0].cell(column)) != "":
                for row in rows[1:]:
                    budget.spend(missing := max(0, column + 1 - len(row.cells)))
                    row.cells.extend([""] * missing)
                    if row.cells[column] == "":
                        row.cells[column] = value
                        filled.add((row.number, column))
        return filled

    @cached_property
    def _plain(self) -> list[str]:
        return [plain(one_spelling(name)) for name in self.names]

    def _headed(self, wanted: str) -> list[int]:
        columns, loose = range(self.width), plain(one_spelling(wanted))
        if not self.headings or not wanted or (wanted[0] == "#" and wanted[1:].isdecimal()):
            return []
        found = [i for i in columns if self.names[i] == wanted]
        found = found or [i for i in columns if loose and self._plain[i] == loose]
        if found or not loose or loose.isdecimal():
            return found
        return [i for i in columns if loose in map(plain, self.headings.other_names(i))]


def _is_split(cells: list[Cell], delimiter: str) -> bool:
    """Whether two neighbours would make one number with a decimal comma."""
    return any(re.fullmatch(r"-?\d+,\d+ ?%?", f"{a}{delimiter}{b}") for a, b in pairwise(cells))
