"""Finding the headings, the scores and the ids in a sheet."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from app.contract.numbers import looks_numeric
from app.errors import Refusal
from app.files.sheet import Cell, Row, unreadable

_SCORE_WORDS = ("score", "scores", "rating", "mark", "marks", "grade", "points", "result")
_ID_HEADINGS = (
    *("candidateid", "applicantid", "id", "applicationid"),
    *("email", "emailaddress", "candidate", "applicant", "candidatename", "fullname", "name"),
)
_NO_SCORE = {"", "na", "nan", "null", "none", "nil", "missing", "absent", "tbd", "pending"}
_ROWS_SEARCHED = 50
_MOST_COLUMNS = 500


class Layout(NamedTuple):
    headings: Row | None
    rows: list[Row]
    score_column: int
    id_column: int | None


def find_layout(rows: list[Row], column: str | None, id_column: str | None, word: str) -> Layout:
    """`word` is what the wanted column would best be called: score, or rank."""
    words = _SCORE_WORDS if word == "score" else (word,)
    asked = [_plain(name) for name in (column, id_column) if name and not name.isdecimal()]
    headings = _find_headings(rows[:_ROWS_SEARCHED], {*words, *_ID_HEADINGS, *asked})
    if headings:
        # Files that were joined end to end repeat their headings.
        rows = [row for row in rows if row.number > headings.number and row.cells != headings.cells]
    if not rows:
        raise unreadable("The file holds no scores.")
    names = [str(cell) for cell in headings.cells] if headings else []
    width = len(names) or max(len(row.cells) for row in rows[:_ROWS_SEARCHED])
    if width > _MOST_COLUMNS:
        raise unreadable(f"The file has {width:,} columns. Put the scores below each other.")

    ids = _named(names, width, id_column, "id_column") if id_column else _headed_ids(names)
    if column:
        scores = _named(names, width, column, "column")
    else:
        scores = _evident_scores(names, rows, [i for i in range(width) if i != ids], words)
    if ids is None or ids == scores:
        ids = _evident_ids(rows, [index for index in range(width) if index != scores])
    return Layout(headings, rows, scores, ids)


def has_no_score(cell: Cell) -> bool:
    """Empty, a dash, N/A and the like."""
    return isinstance(cell, str) and _plain(cell) in _NO_SCORE and "∞" not in cell


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or looks_numeric(cell)


def _plain(cell: Cell) -> str:
    return re.sub(r"[\W_]+", "", str(cell).casefold())


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _find_headings(rows: list[Row], known: set[str]) -> Row | None:
    def known_names(row: Row) -> int:
        return sum(_plain(cell) in known for cell in row.cells)

    # Titles and notes may stand above, and are narrower than the table.
    data = [row for row in rows if any(map(_is_number, row.cells))]
    usual_width = Counter(map(_filled, data)).most_common(1)[0][0] if data else 1
    wide = [row for row in rows if _filled(row) >= min(usual_width, 2)]
    if named := [row for row in wide if known_names(row)]:
        return max(named, key=lambda row: (known_names(row), _filled(row)))
    first = next((row for row in data if _filled(row) >= usual_width), None)
    if first is None:
        return None
    above = [row for row in wide if row.number < first.number and not _resembles(row, first)]
    return max(above, key=lambda row: (_filled(row), row.number), default=None)


def _resembles(row: Row, data: Row) -> bool:
    """Whether `row` is a row of data whose score is missing or misspelt."""
    for column, cell in enumerate(row.cells):
        own, other = (re.sub(r"\d+", "0", str(each)) for each in (cell, data.cell(column)))
        lacks_score = cell != "" and has_no_score(cell) and _is_number(data.cell(column))
        if lacks_score or ("0" in own and own == other):
            return True
    return False


def _named(names: list[str], width: int, wanted: str, option: str) -> int:
    matching = [index for index, name in enumerate(names) if _plain(name) == _plain(wanted)]
    if len(matching) == 1:
        return matching[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    found = "Several columns are" if matching else "No column is"
    raise Refusal.at(option, detail=f"{found} headed {wanted!r}. {_choices(names, range(width))}")


def _headed_ids(names: list[str]) -> int | None:
    plain = [_plain(name) for name in names]
    return next((plain.index(name) for name in _ID_HEADINGS if name in plain), None)


def _evident_scores(
    names: list[str], rows: list[Row], columns: list[int], words: Sequence[str]
) -> int:
    numeric = [index for index in columns if _holds_numbers(rows, index)]
    headed = [index for index in columns if index < len(names) and names[index]]
    words_in = {index: set(re.findall(r"[^\W_]+", names[index].casefold())) for index in headed}
    for found in (
        [index for index in headed if _plain(names[index]) == words[0]],
        [index for index in headed if index in numeric and words_in[index].intersection(words)],
        [index for index in numeric if "id" not in words_in.get(index, ())],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            detail = f"Several columns could hold the {words[0]}s. {_choices(names, found)}"
            raise Refusal.at("column", detail=detail)
    raise unreadable(f"No column holds {words[0]}s: row {rows[0].number} and on lack numbers.")


def _evident_ids(rows: list[Row], columns: list[int]) -> int | None:
    """The only other column, if it holds text that differs from row to row."""
    used = [index for index in columns if any(row.cell(index) != "" for row in rows)]
    if len(used) != 1 or _holds_numbers(rows, used[0]):
        return None
    cells = [row.cell(used[0]) for row in rows]
    return used[0] if len(set(cells)) == len(cells) else None


def _holds_numbers(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows[:1000] if not has_no_score(row.cell(column))]
    return bool(cells) and 2 * sum(map(_is_number, cells)) >= len(cells)


def _choices(names: list[str], columns: Sequence[int]) -> str:
    listed = (f"{i + 1} ({names[i][:40]})" if i < len(names) else str(i + 1) for i in columns[:20])
    return f"Name the column, by heading or number: {', '.join(listed)}."
