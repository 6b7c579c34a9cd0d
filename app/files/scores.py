"""The one reader of score files, for /v1/distributions, `replay` and `simulate --scores`."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from app.contract import limits
from app.errors import Refusal
from app.files.cells import as_text, filled, has_no_score, is_number, plain
from app.files.columns import Columns
from app.files.filled_down import check_not_filled_down
from app.files.formats import read_sheets
from app.files.headings import (
    ID_HEADINGS,
    Headings,
    find_headings,
    heads,
    heads_a_judgement,
)
from app.files.ids import id_in
from app.files.lines import Labels, describe
from app.files.mixed import mixed_rounds
from app.files.notes import on_file, on_ids, on_kept, on_labels, on_scores, on_skipped
from app.files.people import not_people
from app.files.rivals import Rivals
from app.files.scorecards import check_named, means, repeated_ids
from app.files.sheet import Cell, Row, Sheet, too_many_scores, unreadable
from app.files.table import Table, chosen_sheet
from app.files.values import read_values
from app.files.where import Filter, columns_named
from app.files.words import Ratings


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
    columns: Sequence[str] = ()  # all that could hold scores, each as `column` takes it
    repeated_ids: int = 0
    notes: Sequence[str] = ()
    percentages: bool = False
    mixed: Sequence[tuple[str, list[str]]] = ()  # columns with several jobs or stages, and those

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
    word: str | Sequence[str] = "score",
    decimal: str | None = None,
    percent: str | None = None,
    combine: str | None = None,
    keep_row: Collection[int] | None = None,
    words: Sequence[str] | None = None,
    where: Sequence[str] | None = None,
    interviewer_column: str | None = None,
) -> ScoreFile:
    """`word` is score or rank. The rest are `FileQuery`'s options, with `words` for its `word`."""
    if not isinstance(word, str):  # programs pass on a whole `FileQuery`
        word, words = "score", word
    ratings = Ratings(words or ())
    wanted = [name for name in ([column] if isinstance(column, str) else column or ()) if name]
    sheets = read_sheets(data, encoding, decimal=decimal, column_given=bool(wanted))
    chosen = _sheet_of_scores(sheets, sheet, word, ratings)
    named = [*wanted, id_column or "", interviewer_column or "", *columns_named(where or ())]
    table = _table(chosen, named, word, ratings)
    conditions = _apply_filter(table, where or ())
    visible = [row for row in table.rows if not row.hidden]
    if not visible:
        raise unreadable(f"The file holds no scores{' but hidden ones' if table.rows else ''}.")

    ids, interviewers = _people_columns(table, id_column, interviewer_column)
    columns = Columns(table, visible, ids, ratings, interviewers)
    possible = columns.possible(word)
    scores = list(dict.fromkeys(table.column(name, "column", possible) for name in wanted))
    scores = scores or [columns.evident(word)]
    ids = None if ids in scores else ids
    table.check_no_split_cells(max(scores))
    labels = Labels(table, scores, ids)
    as_written, table.rows = table.rows, ratings.scored(table.rows, scores)
    skipped = _skipped(table, scores, labels, keep_row or (), word)
    if not (rows := [row for row in table.rows if row.number not in skipped]):
        raise unreadable(f"The file holds no scores: column {table.name_of(scores[0])!r} is empty.")
    if not wanted and len(rows) < len(visible):
        kept = [row for row in visible if row.number not in skipped]
        # A total may make a constant column vary.
        Columns(table, kept, ids, ratings, interviewers).evident(word)
    written = [row for row in as_written if row.number not in skipped]
    ratings.check_labels(written, scores)
    if ids is None:
        ids = columns.evident_ids(scores)
    # Ids that repeat are less evident, and `replay` takes them only when it is told to combine.
    people = columns.scored_people(scores) if ids is None else ids
    if interviewers is not None and people == interviewers:
        ids = people = None
    repeated = 0 if people is None else repeated_ids(rows, people)
    if combine:
        ids = _check_combinable(table, rows, people, scores, interviewers, named=bool(id_column))

    points = percent == "points"
    values, unit = read_values(rows, scores, table.sheet.delimiter, decimal, points=points)
    entries = [_entry(row, value, scores, ids) for row, value in zip(rows, values, strict=True)]
    if combine and ids is not None:
        abstentions = _abstentions(as_written, table.rows, scores)
        entries = _combined(entries, [*rows, *abstentions], ids, interviewers)
    if len(entries) > limits.SAMPLE:
        raise too_many_scores()

    name = ", ".join(map(table.name_of, scores))
    guessed = not wanted and table.width > 1 and not heads_a_judgement(name, word)
    notes = [
        *on_file(table.sheet, len(sheets) > 1 and sheet is None, name if guessed else None),
        *conditions.near_misses(),
        *on_skipped(skipped, table.sheet, labels),
        *on_scores(rows, scores, unit, points),
        *on_labels(ratings.labelled(row.cell(i) for row in written for i in scores)),
        *on_kept(rows, values, labels),
        *on_ids(repeated, "" if people is None else table.name_of(people), combined=bool(combine)),
    ]
    return ScoreFile(
        entries,
        sorted(skipped),
        name,
        None if ids is None else table.name_of(ids),
        table.sheet.assumed_encoding,
        table.references(sorted({*possible, *scores})),
        repeated,
        notes,
        unit == "%",
        list(mixed_rounds(table, rows, conditions.columns, scorecards=bool(repeated))),
    )


def _sheet_of_scores(sheets: list[Sheet], name: str | None, word: str, ratings: Ratings) -> Sheet:
    def cells(sheet: Sheet) -> list[Cell]:
        return [ratings.score(cell) for row in sheet.rows[:50] for cell in row.cells]

    def has_ratings(sheet: Sheet) -> bool:
        wide = (row for row in sheet.rows[:5] if len(filled(row)) > 1)
        return any(heads_a_judgement(str(cell), word) for row in wide for cell in row.cells)

    numeric = [sheet for sheet in sheets if any(map(is_number, cells(sheet)))]
    headed = [sheet for sheet in numeric if any(heads(cell, word) for cell in cells(sheet))]
    found = headed or [sheet for sheet in sheets if sheet in numeric or has_ratings(sheet)]
    return chosen_sheet(sheets, name, found, f"{word}s")


def _table(sheet: Sheet, named: list[str], word: str, ratings: Ratings) -> Table:
    known = {*ID_HEADINGS, *map(plain, named)} - {""}

    def is_known(cell: Cell) -> bool:
        return not is_number(cell) and (plain(cell) in known or heads(cell, word))

    def headings(rows: list[Row]) -> Headings | None:
        found = find_headings(rows, is_known)
        if not found or any(map(is_known, found.main.cells)):
            return found
        # Without headings, a row of ratings in words has no number to show that it is data.
        pairs = enumerate(zip(found.main.cells, rows[len(rows) // 2].cells, strict=False))
        rated = [i for i, pair in pairs if all(ratings.score(cell) != cell for cell in pair)]
        return find_headings(ratings.scored(rows, rated), is_known) if rated else found

    return Table(sheet, headings)


def _people_columns(
    table: Table, id_column: str | None, interviewer_column: str | None
) -> tuple[int | None, int | None]:
    """Of the ids, as far as the headings tell, and of the interviewers."""
    interviewers = (
        table.column(interviewer_column, "interviewer_column") if interviewer_column else None
    )
    if not id_column:
        return next((i for i in table.headed_ids() if i != interviewers), None), interviewers
    if (ids := table.column(id_column, "id_column")) == interviewers:
        raise Refusal.at("interviewer_column", detail="That is the column of the candidates' ids.")
    return ids, interviewers


def _skipped(
    table: Table, scores: list[int], labels: Labels, vouched_for: Collection[int], word: str
) -> dict[int, str]:
    """The rows that are no person with a score, and what each is instead."""
    skipped: dict[int, str] = {}
    if headings := table.headings:
        # A number above the headings is probably a note, but it is not dropped in silence.
        titles = (row for row in table.sheet.rows if row.number < headings.main.number)
        noted = (row for row in titles if any(is_number(row.cell(i)) for i in scores))
        skipped |= {row.number: "above the headings" for row in noted}
        skipped |= {row.number: "as more headings" for row in headings.below}
    for above, row in pairwise([table.rows[0], *table.rows]):
        given = [i for i in scores if not has_no_score(row.cell(i))]
        merged = all((row.number, i) in table.filled_from_above for i in given)
        if row.hidden and row.number not in vouched_for:
            skipped[row.number] = "as hidden"
        elif not given:
            skipped[row.number] = f"without a {word}"
        elif merged and labels.of(row) == labels.of(above):
            skipped[row.number] = "as merged with the row above"  # one person, and one score
    if rows := [row for row in table.rows if row.number not in skipped]:
        others = not_people(describe(table, rows, scores[0], labels), vouched_for)
        skipped |= dict.fromkeys(others, "as a total, a maximum or the like")
        people = [row for row in rows if row.number not in others]
        check_not_filled_down(table, people, scores[0], labels, vouched_for)
    return skipped


def _entry(row: Row, score: float, scores: list[int], ids: int | None) -> Entry:
    rest = tuple(as_text(c) for i, c in enumerate(row.cells) if i not in scores and c != "")
    return Entry(row.number, None if ids is None else id_in(row.cell(ids)), score, rest)


def _check_combinable(
    table: Table,
    rows: list[Row],
    ids: int | None,
    scores: list[int],
    interviewers: int | None,
    *,
    named: bool,
) -> int:
    """Returns the column of ids."""
    if ids is None or (not named and Rivals(table, rows, ids, scores, interviewers).exist()):
        others = [i for i in range(table.width) if i not in scores and i != interviewers]
        raise table.asking("id_column", "It is not evident whose rows belong together.", others)
    check_named(rows, ids, "The id")
    if interviewers is not None:
        check_named(rows, interviewers, "The interviewer")
    return ids


def _abstentions(as_written: list[Row], scored: list[Row], scores: list[int]) -> Iterator[Row]:
    """Unlike a rating that was left empty, which withdraws nothing."""
    for written, row in zip(as_written, scored, strict=True):
        if written != row and not row.hidden and all(has_no_score(row.cell(i)) for i in scores):
            yield row


def _combined(
    entries: list[Entry], rows: list[Row], ids: int, interviewers: int | None
) -> list[Entry]:
    """Each id arrives with its first row, and in the spelling that it has there."""
    scores = {entry.row: entry.score for entry in entries}
    if not (found := means(sorted(rows, key=lambda row: row.number), scores, ids, interviewers)):
        raise unreadable("The file holds no scores: each rating is followed by an abstention.")
    return [entry._replace(score=found[entry.row]) for entry in entries if entry.row in found]


def _apply_filter(table: Table, where: Sequence[str]) -> Filter:
    """Drops the rows that `where` leaves out."""
    rows, find = table.rows, partial(table.column, option="where")
    wanted = Filter(where if rows else (), table.names, find, lambda i: [r.cell(i) for r in rows])
    if wanted.columns:
        table.check_no_split_cells(max(wanted.columns))  # or such a row would be left out unseen
        table.rows = [rows[index] for index in wanted.kept(len(rows))]
        if not table.rows:
            raise Refusal.at("where", detail=wanted.why_none())
    return wanted
