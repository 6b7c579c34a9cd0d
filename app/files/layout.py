"""Finding the scores and the ids in a sheet."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from app.errors import Refusal
from app.files.cells import has_no_score, is_number, plain
from app.files.headings import find_headings
from app.files.sheet import Cell, Row, unreadable

# What a heading may contain, and what it may be as a whole: "Pay grade" is no score.
_WORDS = {"score": {"score", "scores", "rating", "ratings"}, "rank": {"rank", "ranks"}}
_HEADINGS = {"score": {"mark", "marks", "grade", "points", "result"}, "rank": {"ranking"}}
_ID_HEADINGS = (
    *("candidateid", "applicantid", "id", "applicationid", "candidatenumber", "applicantnumber"),
    *("email", "emailaddress", "candidate", "applicant", "candidatename", "fullname", "name"),
)
_MOST_COLUMNS = 500


class Layout(NamedTuple):
    headings: Row | None
    rows: list[Row]
    score_column: int
    id_column: int | None

    def name_of(self, column: int) -> str:
        return str((self.headings and self.headings.cell(column)) or column + 1)


def find_layout(rows: list[Row], column: str | None, id_column: str | None, word: str) -> Layout:
    """`word` is what the wanted column would best be called: score, or rank."""
    known = {*_ID_HEADINGS, *(plain(name) for name in (column, id_column) if name)}
    # Spreadsheets also save the empty cells that somebody once formatted.
    used = max((i for row in rows for i, cell in enumerate(row.cells, 1) if cell != ""), default=0)
    if used > _MOST_COLUMNS:
        raise unreadable(
            f"The file has over {_MOST_COLUMNS} columns. Put the scores below each other."
        )
    headings = find_headings(rows, lambda cell: plain(cell) in known or heads(cell, word))
    if headings:
        # Files that were joined end to end repeat their headings.
        rows = [row for row in rows if row.number > headings.number and row.cells != headings.cells]
    if not rows:
        raise unreadable("The file holds no scores.")
    names = [str(cell) for cell in headings.cells[:used]] if headings else []
    width = len(names) or used

    ids = _named(names, width, id_column, "id_column") if id_column else _headed_ids(names)
    if column:
        scores = _named(names, width, column, "column")
    else:
        scores = _evident_scores(names, rows, [i for i in range(width) if i != ids], word)
    if ids is None or ids == scores:
        ids = _evident_ids(rows, [index for index in range(width) if index != scores])
    return Layout(headings, rows, scores, ids)


def heads(cell: Cell, word: str) -> bool:
    """Whether this could be the heading of the scores."""
    return plain(cell) in _HEADINGS[word] or not _WORDS[word].isdisjoint(_words_in(cell))


def _words_in(cell: Cell) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)[:200]).casefold())


def _named(names: list[str], width: int, wanted: str, option: str) -> int:
    matching = [index for index, name in enumerate(names) if plain(name) == plain(wanted)]
    if len(matching) == 1:
        return matching[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    found = "Several columns are" if matching else "No column is"
    raise Refusal.at(option, detail=f"{found} headed {wanted!r}. {_choices(names, range(width))}")


def _headed_ids(names: list[str]) -> int | None:
    headings = [plain(name) for name in names]
    return next((headings.index(name) for name in _ID_HEADINGS if name in headings), None)


def _evident_scores(names: list[str], rows: list[Row], columns: list[int], word: str) -> int:
    named = {index: names[index] for index in columns if index < len(names)}
    headed = [index for index, name in named.items() if heads(name, word)]
    numeric = [index for index in columns if _holds_numbers(rows, index)]
    for found in (
        [index for index in headed if plain(names[index]) == word],
        [index for index in headed if index in numeric],
        headed,  # better an error about its cells than decisions on somebody's age
        [index for index in numeric if "id" not in _words_in(named.get(index, ""))],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            detail = f"Several columns could hold the {word}s. {_choices(names, found)}"
            raise Refusal.at("column", detail=detail)
    raise unreadable(f"No column holds {word}s: from row {rows[0].number} on, numbers are lacking.")


def _evident_ids(rows: list[Row], columns: list[int]) -> int | None:
    """The only other column, if it holds names that differ from row to row."""
    used = [index for index in columns if any(row.cell(index) != "" for row in rows)]
    if len(used) != 1 or _holds_numbers(rows, used[0]):
        return None
    cells = [str(row.cell(used[0])) for row in rows]
    dates = re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d", cells[0])
    return used[0] if len(set(cells)) == len(cells) and not dates else None


def _holds_numbers(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows[:1000] if not has_no_score(row.cell(column))]
    return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)


def _choices(names: list[str], columns: Sequence[int]) -> str:
    listed = (f"{i + 1} ({names[i][:40]})" if i < len(names) else str(i + 1) for i in columns[:20])
    return f"Name the column, by heading or number: {', '.join(listed)}."
