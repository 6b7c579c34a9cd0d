"""The cells of the scores as numbers, all in one unit."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import filterfalse
from statistics import fmean

from app.contract import limits
from app.contract.numbers import AmbiguousNumber, evident_decimal_mark, parse_number
from app.errors import Code, Fault, Refusal
from app.files.cells import SHORT_DATE, has_no_score, is_error, number_and_unit
from app.files.sheet import Cell, Percentage, Row, Uncalculated, unreadable
from app.files.words import advice_on, is_word, words_among


def rough_values(rows: list[Row], column: int) -> list[float]:
    """Enough to tell a total by. NaN for text, which is an error only in a person's row."""

    @lru_cache(None, typed=True)
    def rough(cell: Cell) -> float:
        if isinstance(cell, str):
            text = number_and_unit(cell)[0]
            try:
                cell = parse_number(text, "," if text[-4:-3] == "," else None)
            except ValueError:
                return math.nan
        value = _shifted(cell, 2) if isinstance(cell, Percentage) else cell
        return value if abs(value) <= limits.MAGNITUDE else math.nan

    return [rough(row.cell(column)) for row in rows]


def read_values(
    rows: list[Row],
    columns: Sequence[int],
    delimiter: str | None,
    decimal: str | None,
    *,
    points: bool,
) -> tuple[list[float], str]:
    """The mean of each row's cells, and their unit: "%", one such as "/10", or ""."""
    texts = {cell for row in rows for i in columns if isinstance(cell := row.cell(i), str)}
    mark = decimal or decimal_mark(texts, delimiter)
    parsed: dict[str, tuple[float, str]] = {}  # scores repeat, and parsing is slow
    units: defaultdict[str, list[int]] = defaultdict(list)
    scores, plain_past_1 = [], False
    for row in rows:
        values = []
        for cell in filterfalse(has_no_score, map(row.cell, columns)):
            if not isinstance(cell, str):
                value, unit = _read(row.number, cell, mark, bool(decimal), points)
            elif cell in parsed:
                value, unit = parsed[cell]
            elif is_word(cell):
                words = words_among(each.cell(i) for each in rows for i in columns)
                detail = f"Row {row.number}: {cell[:40]!r} is not a number. {advice_on(words)}"
                fault = Fault(("word",), detail)
                raise Refusal(Code.INVALID_REQUEST, str(fault), [fault], words=words)
            else:
                value, unit = parsed[cell] = _read(row.number, cell, mark, bool(decimal), points)
            values.append(value)
            if value or unit:  # a bare 0 fits any unit
                units[unit].append(row.number)
                plain_past_1 |= not unit and abs(value) > 1
        scores.append(fmean(values) + 0.0)
    # 0.5 goes with 75% as a fraction, and 50 goes with it in points.
    return scores, _common_unit(units, plain_fits_percent=plain_past_1 == points)


def decimal_mark(cells: set[str], delimiter: str | None) -> str | None:
    """1,234 is read like the other numbers of its column."""
    texts = {number_and_unit(cell)[0] for cell in cells}
    if marks := set(map(evident_decimal_mark, texts)) - {None}:
        return marks.pop() if len(marks) == 1 else None
    # Spreadsheets separate with semicolons where the comma is the decimal mark.
    return "," if delimiter == ";" else None


def _read(row: int, cell: Cell, mark: str | None, stated: bool, points: bool) -> tuple[float, str]:
    if isinstance(cell, Percentage):
        value, unit = _shifted(cell, 2) if points else cell, "%"
    elif isinstance(cell, str):
        value, unit = _parse(row, cell, mark, stated)
        value = _shifted(value, -2) if unit == "%" and not points else value
    else:
        value, unit = cell, ""
    if not abs(value) <= limits.MAGNITUDE:
        detail = f"Row {row}: scores are limited to ±{limits.MAGNITUDE:g}."
        raise Refusal(Code.LIMIT_EXCEEDED, detail)
    return value, unit


def check_not_garbled(cell: str) -> None:
    """Raises ValueError for what a spreadsheet has left in place of a score."""
    text = number_and_unit(cell)[0]
    if isinstance(cell, Uncalculated) or text.startswith("="):
        detail = "the formula has no saved value. Recalculate it in a spreadsheet and save again."
        raise ValueError(detail)
    if is_error(text):
        raise ValueError(f"{text[:40]!r} is an error. Mend it, or empty the cell.")
    if SHORT_DATE.fullmatch(text) or re.match(r"\d{4}-\d\d-\d\d", text):
        detail = "is a date, perhaps made of a score. Format the column as text and enter it again."
        raise ValueError(f"{text.removesuffix(' 00:00:00')[:40]!r} {detail}")


def number_in(text: str, mark: str | None, stated: bool) -> float:
    """`stated` is whether the user named the decimal mark."""
    try:
        return parse_number(text, mark)
    except AmbiguousNumber:
        if not stated:
            raise
        return parse_number(re.sub("[.,\uff0c\uff0e]", "", text))  # its mark groups thousands


def _parse(row: int, cell: str, mark: str | None, stated: bool) -> tuple[float, str]:
    text, unit = number_and_unit(cell)
    try:
        check_not_garbled(cell)
        return number_in(text, mark, stated), re.sub(r"[.,]0*$", "", unit)
    except AmbiguousNumber as error:
        detail = f"Row {row}: {error} Or name the decimal mark."
        raise Refusal.at("decimal", detail=detail) from None
    except ValueError as error:
        raise unreadable(f"Row {row}: {error}") from None


def _shifted(value: float, places: int) -> float:
    """In binary, 0.07 times 100 is not 7."""
    return float(Decimal(repr(value)).scaleb(places))


def _common_unit(rows: dict[str, list[int]], *, plain_fits_percent: bool) -> str:
    """`rows` are those in which each unit stands."""
    units = sorted(rows, key=lambda unit: -len(rows[unit]))
    if len(units) <= 1 or (set(units) == {"", "%"} and plain_fits_percent):
        return max(units, default="")
    usual, *_, rare = units
    detail = f"Row {rows[rare][0]} holds {_in_words(rare)}, and others {_in_words(usual)}."
    detail += " Write them alike."
    raise Refusal.at("percent", detail=detail) if "%" in units else unreadable(detail)


def _in_words(unit: str) -> str:
    return {"": "a plain number", "%": "a percentage"}.get(unit, f"a mark out of {unit[1:]}")
