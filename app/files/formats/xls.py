"""xls, as Excel saved until 2007."""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import xlrd

from app.files.formats import workbook
from app.files.sheet import Cell, Row, Sheet, filled_rows


def read(data: bytes) -> list[Sheet]:
    if len(data) > workbook.UNPACKED_BYTES:
        raise workbook.too_large()
    sheets, budget = [], workbook.Budget()
    with xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),  # or its warnings go to standard output
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,  # one sheet at a time, of 65,536 rows and 256 columns at most
    ) as book:
        for index in range(book.nsheets):
            sheet: Any = book.sheet_by_index(index)
            budget.spend(sum(map(sheet.row_len, range(sheet.nrows))))
            if not sheet.visibility:
                hidden = [range(i, i + 1) for i, info in sheet.colinfo_map.items() if info.hidden]
                merged = [(range(top + 1, end + 1), i) for top, end, i, _ in sheet.merged_cells]
                rows = filled_rows(_rows(sheet))
                sheets.append(Sheet(rows, sheet.name, hidden_columns=hidden, merged=merged))
            book.unload_sheet(index)
    return sheets


def _rows(sheet: Any) -> Iterator[Row]:
    for index in range(sheet.nrows):
        hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
        values = enumerate(sheet.row_values(index))
        cells = [_cell(sheet.book, sheet.cell(index, i)) if v != "" else "" for i, v in values]
        yield Row(index + 1, cells, hidden)


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return workbook.as_cell(cell.value)
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        value = "#VALUE!"
        with suppress(OverflowError):
            value = xlrd.xldate_as_datetime(cell.value, book.datemode)
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return workbook.as_cell(value, (number_format and number_format.format_str) or "")
