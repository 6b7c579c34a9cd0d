"""The reader of an ATS's export, for imports and backtests. It is told its columns."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

from pydantic import TypeAdapter, ValidationError

from app.contract.base import refusal_from
from app.contract.fields import Reference, Score, Text
from app.contract.ids import check_filled_in, plain_id
from app.contract.imports import MOST_ROWS_NAMED, ImportQuery
from app.contract.numbers import AmbiguousNumber, looks_numeric
from app.contract.scorecards import Panel
from app.errors import Code, Fault, HirebarError, Refusal
from app.files.cells import as_text, unwrapped
from app.files.dates import Dates
from app.files.garbled import check_id
from app.files.ids import as_typed
from app.files.labels import meaning
from app.files.named_columns import NamedColumns, read_columns
from app.files.notes import on_encoding
from app.files.sheet import Cell, NotAValue, Percentage, Uncalculated
from app.files.values import check_not_garbled, decimal_mark, number_in
from app.files.where import Filter, columns_named
from app.files.words import Ratings

Value = TypeVar("Value")
_Read = tuple[Value, str | None]  # what could be read of a cell, and its fault

_TEXT, _REFERENCE = TypeAdapter[str](Text), TypeAdapter[str](Reference)
_SCORE = TypeAdapter[float](Score)
_AFTER_ALL_TIMES = datetime.max.replace(tzinfo=UTC)


class Row(NamedTuple):
    number: int  # in the sheet, or in the JSON list from 1
    job: str | None  # None unless it is read by job. A job or an id that cannot be read is ""
    candidate_id: str
    interviewer: str | None  # None for a final score
    text: str  # the rating as it is written
    value: float | None  # its number, if it has one. A panel's word for `text` comes first
    time: datetime | None
    fault: str | None  # the first reason why the row cannot be taken, without its number
    others: tuple[str, ...]

    def rating(self, panel: Panel | None) -> float | str:
        """As a scorecard would carry it."""
        is_word = panel is not None and panel.word_like(self.text) is not None
        return self.text if is_word or self.value is None else self.value


class Export(NamedTuple):
    rows: list[Row]
    has_interviewers: bool
    notes: list[str]


def read_export(
    data: bytes, query: ImportQuery, *, by_job: bool, also: Sequence[str] = ()
) -> Export:
    """A fault of the whole export is raised. A row's own is returned, since it may be skipped.

    `also` names further columns, whose cells become each row's `others`.
    """
    names = {
        "id_column": query.id_column or "candidate_id",
        "column": query.column or "rating",
        "interviewer_column": query.interviewer_column or "interviewer",
        "job_column": (query.job_column or "reference") if by_job else "",
        "time_column": query.time_column or "",
    }
    expected = [*names.values(), query.column or "score", *columns_named(query.where), *also]
    table = read_columns(data, query, expected)
    if not table.names:  # an empty JSON list has no columns to check
        return Export([], bool(query.interviewer_column), [])
    if not query.column and not table.has("rating") and table.has("score"):
        names["column"] = "score"
    if not query.interviewer_column and not table.has("interviewer"):
        names["interviewer_column"] = ""
    columns = {option: table.find(name, option) for option, name in names.items() if name}
    others = [table.find(name, None) for name in also]
    where = Filter(query.where, table.names, partial(table.find, option="where"), table.cells)

    notes = [*on_encoding(table.assumed_encoding), *table.notes]
    kept = where.kept(len(table.numbers))
    notes += [where.why_none()] if table.numbers and not kept else where.near_misses()
    dates = None
    if query.time_column:
        dates = Dates(map(_text_of, table.cells(columns["time_column"])), query.dates)
        notes += dates.notes
    rows = _rows(table, kept, columns, others, dates, query.decimal)
    if query.since:
        rows = [row for row in rows if not row.time or row.time >= query.since]
    if dates:
        rows.sort(key=lambda row: row.time or _AFTER_ALL_TIMES)
    return Export(rows, "interviewer_column" in columns, notes)


def refuse_rows(faults: Sequence[tuple[int, str]]) -> Refusal:
    """For rows that cannot be read, each with its number and the cause."""
    named = [Fault(("rows", number), cause) for number, cause in sorted(faults)[:MOST_ROWS_NAMED]]
    count = "1 row" if len(faults) == 1 else f"{len(faults):,} rows"
    first = " ".join(f"Row {fault.path[1]}: {fault.detail}" for fault in named[:3])
    return Refusal(Code.INVALID_REQUEST, f"{count} cannot be read. {first}", named)


def _rows(
    table: NamedColumns,
    kept: list[int],
    columns: dict[str, int],
    others: list[int],
    dates: Dates | None,
    decimal: str | None,
) -> list[Row]:
    def read(option: str, reader: Callable[[Cell], _Read[Value]]) -> Sequence[_Read[Value | None]]:
        if option not in columns:
            return [(None, None)] * len(kept)
        cells, heading = table.cells(columns[option]), table.names[columns[option]]

        @lru_cache(None, typed=True)  # most cells repeat
        def read_cell(cell: Cell) -> _Read[Value]:
            value, fault = reader(cell)
            return value, fault and f"{heading}: {fault}"

        return [read_cell(cells[index]) for index in kept]

    written = table.cells(columns["column"])
    mark = decimal or decimal_mark({c for c in written if isinstance(c, str)}, table.delimiter)
    # With interviewers, a row of totals is noticed by its lack of one.
    may_have_totals = not table.is_json and "interviewer_column" not in columns
    jobs = read("job_column", partial(_job, table))
    candidates = read("id_column", partial(_person, table, may_have_totals))
    interviewers = read("interviewer_column", partial(_person, table, False))
    ratings = read("column", partial(_rating, mark, bool(decimal)))
    times = read("time_column", partial(_time, dates))
    text_of, other_cells = lru_cache(None, typed=True)(_text_of), list(map(table.cells, others))
    return [
        Row(
            table.numbers[index],
            job[0],
            candidate[0] or "",
            interviewer[0],
            text_of(written[index]),
            rating[0],
            time[0],
            job[1] or candidate[1] or interviewer[1] or rating[1] or time[1],
            tuple(text_of(cells[index]) for cells in other_cells) if others else (),
        )
        for index, job, candidate, interviewer, rating, time in zip(
            kept, jobs, candidates, interviewers, ratings, times, strict=True
        )
    ]


def _text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return unwrapped(str(cell))
    return f"{100 * cell:.10g}%" if isinstance(cell, Percentage) else as_text(cell)


def _name(table: NamedColumns, cell: Cell) -> str:
    if isinstance(cell, NotAValue):
        raise ValueError(f"Expected text or a whole number, but got {cell}.")
    if isinstance(cell, Uncalculated):
        check_not_garbled(cell)
    if isinstance(cell, str) and not table.is_json:
        cell = as_typed(cell)
    if cell == "":
        raise ValueError("It is empty.")
    return _TEXT.validate_python(cell)


def _job(table: NamedColumns, cell: Cell) -> _Read[str]:
    job = ""
    try:
        return _REFERENCE.validate_python(job := _name(table, cell)), None
    except ValueError as error:
        return job, _cause(error)


def _person(table: NamedColumns, may_be_a_total: bool, cell: Cell) -> _Read[str]:
    person = ""
    try:
        person = plain_id(_name(table, cell))
        check_filled_in(person)
        check_id(person, table.assumed_encoding, "encoding")
    except (ValueError, HirebarError) as error:
        return person, _cause(error)
    if may_be_a_total and meaning(person).is_no_name:
        return person, f"{person[:40]!r} is not a person. Remove such rows."
    return person, None


def _rating(mark: str | None, stated: bool, cell: Cell) -> _Read[float | None]:
    """A percentage has no number, since nothing says whether 85% is 0.85 or 85."""
    if isinstance(cell, NotAValue):
        return None, f"Expected a number or a word, but got {cell}."
    if cell == "" or isinstance(cell, Percentage):
        return None, None
    try:
        if isinstance(cell, str):
            check_not_garbled(cell)
            if looks_numeric(text := unwrapped(cell).removeprefix("'")):
                cell = number_in(text, mark, stated)
            elif isinstance(cell := Ratings(()).score(_TEXT.validate_python(text)), str):
                return None, None
        return _SCORE.validate_python(cell), None
    except AmbiguousNumber as error:
        return None, f"{error} Or name the decimal mark with the option decimal."
    except ValueError as error:
        return None, _cause(error)


def _time(dates: Dates | None, cell: Cell) -> _Read[datetime | None]:
    assert dates
    try:
        return (dates.read(_text_of(cell)), None) if cell != "" else (None, "It is empty.")
    except ValueError as error:
        return None, str(error)


def _cause(error: Exception) -> str:
    return str(refusal_from(error.errors()) if isinstance(error, ValidationError) else error)
