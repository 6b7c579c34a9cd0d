"""xlsx, transitional and strict.

openpyxl's own loader either holds a whole sheet in memory or leaves out what is hidden, reads
formulas and their results in two passes, and stumbles over fonts and fills. So its parts are used.
"""

import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import CELL_TAG, COL_TAG, FORMULA_TAG, ROW_TAG, WorkSheetParser
from openpyxl.xml.functions import fromstring, iterparse

from app.files.formats import workbook
from app.files.sheet import Cell, EmptyResult, Row, Sheet, filled_rows

_MOST_COMPRESSION = 60  # a sheet of identical rows reaches about 20
_LAST_COLUMN = 16_384
_EMPTY_RESULT = EmptyResult("-")  # of a formula such as =IF(A2="", "", A2)
_TRUE = ("1", "true")
_MANIFEST = "[Content_Types].xml"
_REFERENCE = re.compile(rb"""(?<=PartName=)["'][^"']*|(?<=Target=)["'][^"']*""")
_STRICT, _TRANSITIONAL = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"

# About extensions and impossible dates, which reading values does not need.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def read(archive: zipfile.ZipFile) -> list[Sheet]:
    workbook.check_unpacked_size(archive, _MOST_COMPRESSION)
    parts = _parts(archive)
    book: Any = ExcelReader(workbook.packed(parts), read_only=True, keep_links=False)
    styles = parts.get("xl/styles.xml")
    del parts
    book.read_manifest()
    book.read_strings()
    book.read_workbook()
    formats = _number_formats(styles) if styles else {}
    parser = WorkSheetParser(
        "",  # no source: it is only given single cells
        book.shared_strings,
        data_only=True,
        epoch=book.wb.epoch,
        date_formats={style for style, code in formats.items() if is_date_format(code)},
        timedelta_formats={style for style, code in formats.items() if is_timedelta_format(code)},
    )
    never_calculated = b'fullCalcOnLoad="1"' in book.archive.read(book.parser.workbook_part_name)
    sheets, budget = [], workbook.Budget()
    for sheet, part in book.parser.find_sheets():
        if sheet.state == "visible" and part.target in book.valid_files:
            formulas = workbook.Formulas(never_calculated=never_calculated)
            hidden, merged = list[range](), list[tuple[range, int]]()
            with book.archive.open(part.target) as source:
                rows = filled_rows(_rows(source, parser, formats, formulas, hidden, merged, budget))
            formulas.mark_placeholders()
            sheets.append(Sheet(rows, sheet.name, hidden_columns=hidden, merged=merged))
    return sheets


def _parts(archive: zipfile.ZipFile) -> dict[str, bytes]:
    """With their names, and the references to them, in the one spelling that openpyxl finds."""
    parts = {}
    for name, stored_as in workbook.part_names(archive).items():
        xml = archive.read(stored_as)
        for area in (b"spreadsheetml/", b"officeDocument/"):  # all that the strict form changes
            xml = xml.replace(_STRICT + area, _TRANSITIONAL + area + b"2006/")
        if name.endswith((".rels", _MANIFEST.lower())):
            xml = _REFERENCE.sub(lambda path: path[0].replace(b"\\", b"/").lower(), xml)
        parts[_MANIFEST if name == _MANIFEST.lower() else name] = xml
    return parts


def _number_formats(xml: bytes) -> dict[int, str]:
    """By the number of a cell's style."""
    styles = fromstring(xml)
    codes = dict(BUILTIN_FORMATS)
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(own.attrib["numFmtId"])] = own.get("formatCode", "")
    used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {style: codes.get(code, "") for style, code in enumerate(used)}


def _rows(
    source: IO[bytes],
    parser: Any,
    formats: dict[int, str],
    formulas: workbook.Formulas,
    hidden_columns: list[range],
    merged: list[tuple[range, int]],
    budget: workbook.Budget,
) -> Iterator[Row]:
    cells: list[Cell] = []
    number = in_row = parser.col_counter = 0
    for _, element in iterparse(source):
        if element.tag == CELL_TAG:
            if (in_row := in_row + 1) > _LAST_COLUMN:
                raise workbook.too_large()
            parsed = parser.parse_cell(element)
            column = parsed["column"] - 1
            cell = workbook.as_cell(parsed["value"], formats.get(parsed["style_id"], ""))
            formula = element.findtext(FORMULA_TAG)
            if cell != "" or formula is not None:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = _EMPTY_RESULT if cell == "" and element.get("t") == "str" else cell
            if formula is not None:
                formulas.add(cells, column, f"={formula}")
        elif element.tag == ROW_TAG:
            number = int(float(element.get("r", number + 1)))
            budget.spend(len(cells) or 1, number)
            yield Row(number, cells, element.get("hidden") in _TRUE)
            cells, in_row, parser.col_counter = [], 0, 0
        elif element.tag == COL_TAG and element.get("hidden") in _TRUE:
            hidden_columns.append(range(int(element.get("min")) - 1, int(element.get("max"))))
        elif element.tag.endswith("}mergeCell"):
            left, top, _, bottom = range_boundaries(element.get("ref"))
            merged.append((range(top or 0, (bottom or 0) + 1), (left or 1) - 1))
        else:
            continue
        element.clear()
