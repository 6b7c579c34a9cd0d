"""xlsx workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

from app.errors import Code, Refusal
from app.files.sheet import Cell, Row, Sheet, filled_rows

_UNPACKED_BYTES = 48 * 2**20
_MOST_COMPRESSION = 60  # a sheet of identical rows reaches about 20
_MOST_CELLS = 3_000_000
_LAST_ROW = 1_048_576

# About styles and extensions, which reading values does not need.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def read_workbook(data: bytes) -> list[Sheet]:
    """The visible worksheets. A formula gives the value saved with it, or else its own text."""
    try:
        _check_unpacked_size(data)
        sheets = _sheets(data, data_only=False)
        if any(_is_formula(cell) for s in sheets for row in s.rows for cell in row.cells):
            for sheet, computed in zip(sheets, _sheets(data, data_only=True), strict=True):
                _fill_in_values(sheet, computed)
    except Refusal:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything in openpyxl
        detail = "The file is damaged, or not an xlsx workbook. Save it as xlsx or CSV."
        raise Refusal(Code.MALFORMED_BODY, detail) from error
    return sheets


def _check_unpacked_size(data: bytes) -> None:
    """The declared sizes can be trusted: zipfile reads no further than they say."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    if sum(part.file_size for part in parts) > _UNPACKED_BYTES or any(
        part.file_size > 2**20 + _MOST_COMPRESSION * part.compress_size for part in parts
    ):
        raise _too_large()


def _sheets(data: bytes, *, data_only: bool) -> list[Sheet]:
    workbook = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False
    )
    budget = _MOST_CELLS

    def rows(worksheet: Any) -> Iterator[Row]:
        nonlocal budget
        worksheet.reset_dimensions()  # some programs declare them wrongly
        for number, cells in enumerate(worksheet.iter_rows(), 1):
            budget -= len(cells) + 1
            if budget < 0 or number > _LAST_ROW:
                raise _too_large()
            yield Row(number, [_value(cell) for cell in cells])

    try:
        visible = (each for each in workbook.worksheets if each.sheet_state == "visible")
        return [Sheet(filled_rows(rows(each)), each.title) for each in visible]
    finally:
        workbook.close()


class _Formula(str):
    """Unlike text that merely starts with =."""


def _value(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "f":
        return _Formula(getattr(value, "text", value))
    if value is None:
        return _EMPTY_RESULT if cell.data_type == "str" else ""
    return value if type(value) in (int, float) else str(value).strip()


_EMPTY_RESULT = "-"  # of a formula such as =IF(A2="", "", A2)


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, _Formula)


def _fill_in_values(sheet: Sheet, computed: Sheet) -> None:
    saved = {row.number: row for row in computed.rows}
    for row in sheet.rows:
        for column, cell in enumerate(row.cells):
            if _is_formula(cell) and row.number in saved and saved[row.number].cell(column) != "":
                row.cells[column] = saved[row.number].cell(column)


def _too_large() -> Refusal:
    detail = "The workbook unpacks to too large a size. Save only the scores, or save it as CSV."
    return Refusal(Code.LIMIT_EXCEEDED, detail)
