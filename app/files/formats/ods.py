"""OpenDocument spreadsheets.

calamine reads the values. A survey of the XML comes first, for what calamine does not report, and
because it would end the whole process over a cell that is repeated too often.
"""

import threading
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from app.files.cells import is_error
from app.files.formats import workbook
from app.files.sheet import Row, Sheet, filled_rows

_MOST_COMPRESSION = 300  # the markup is wordy: a sheet of identical rows reaches about 250
_ONE_AT_A_TIME = threading.Lock()  # calamine cannot survive running out of memory
_SPREADSHEET = b"application/vnd.oasis.opendocument.spreadsheet"
_CELLS = ("table:table-cell", "table:covered-table-cell")


@dataclass
class _Marks:
    """What one sheet's values do not show. Rows and columns count from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, int]] = field(default_factory=list)
    # By row: the columns, and their formula, their error or "%".
    cells: dict[int, list[tuple[range, str]]] = field(default_factory=dict)


def read(archive: zipfile.ZipFile) -> list[Sheet]:
    workbook.check_unpacked_size(archive, _MOST_COMPRESSION)
    names = workbook.part_names(archive)
    kind = archive.read(names["mimetype"]) if "mimetype" in names else _SPREADSHEET
    parts = {"mimetype": kind, "content.xml": archive.read(names["content.xml"])}
    marks = _Survey(parts["content.xml"]).sheets
    # Packed anew, so that calamine sees exactly what was surveyed.
    parts["META-INF/manifest.xml"] = b"<manifest/>"
    with _ONE_AT_A_TIME, CalamineWorkbook.from_filelike(workbook.packed(parts)) as book:
        visible = (
            each for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible
        )
        return [_sheet(book.get_sheet_by_name(each.name), marks[each.name]) for each in visible]


def _sheet(values: Any, marks: _Marks) -> Sheet:
    formulas = workbook.Formulas()

    def rows() -> Iterator[Row]:
        for index, row in enumerate(values.to_python(skip_empty_area=False)):
            cells = [workbook.as_cell(value) if value != "" else "" for value in row]
            for columns, mark in marks.cells.get(index, [])[::-1]:  # errors before formulas
                cells += [""] * (columns.stop - len(cells))
                for column in columns:
                    if mark == "%":
                        cells[column] = workbook.as_cell(cells[column], mark)
                    elif is_error(mark):  # it is saved as 0 or as nothing, and only its text tells
                        cells[column] = cells[column] or mark
                    else:
                        formulas.add(cells, column, mark)
            yield Row(index + 1, cells, index in marks.hidden_rows)

    filled = filled_rows(rows())
    formulas.mark_placeholders()
    return Sheet(filled, values.name, hidden_columns=marks.hidden_columns, merged=marks.merged)


class _Survey:
    """Goes by the prefixes that every program writes, as calamine does."""

    def __init__(self, xml: bytes) -> None:
        self.sheets: dict[str, _Marks] = {}
        self._budget, self._written, self._characters = workbook.Budget(), workbook.Budget(), 0
        self._start_sheet(_Marks())
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.buffer_text = True
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._refuse_entity
        parser.Parse(xml, True)

    def _start_sheet(self, marks: _Marks) -> None:
        self._marks, self._width, self._height = marks, 0, 0
        self._rows = self._columns = range(0)
        self._copies, self._hidden, self._lacks_result = 0, False, False

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        def following(last: range, repeats: str) -> range:
            return range(last.stop, last.stop + max(1, int(attributes.get(repeats, 1))))

        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            self._written.spend(len(self._columns))  # only a row's last empty cells cost nothing
            self._columns = following(self._columns, "table:number-columns-repeated")
            self._cell(attributes)
        elif tag == "table:table-row":
            self._rows = following(self._rows, "table:number-rows-repeated")
            self._columns, self._hidden = range(0), hidden
        elif tag == "table:table-column":
            self._columns = following(self._columns, "table:number-columns-repeated")
            if hidden:
                self._marks.hidden_columns.append(self._columns)
        elif tag == "table:table":
            self._start_sheet(self.sheets.setdefault(attributes.get("table:name", ""), _Marks()))
        elif tag == "text:p" and self._lacks_result:  # it has one after all: the empty text
            self._lacks_result = False
            for row in self._rows:
                self._marks.cells[row].pop()
        elif tag == "text:s":
            self._count_text(abs(int(attributes.get("text:c", 1))))

    def _text(self, text: str) -> None:
        self._count_text(len(text))
        if self._copies and is_error(text):
            self._mark(text)

    def _cell(self, attributes: dict[str, str]) -> None:
        rows, columns = self._rows, self._columns
        formula = attributes.get("table:formula")
        self._copies, self._lacks_result = 0, False
        if not (formula or any(name.startswith("office:") for name in attributes)):
            return
        # calamine fills the whole rectangle from the first cell to the last.
        height, width = max(self._height, rows.stop), max(self._width, columns.stop)
        self._budget.spend(height * width - self._height * self._width, height)
        self._height, self._width, self._copies = height, width, len(rows) * len(columns)
        kind = attributes.get("office:value-type")
        if formula or kind != "float" or "office:string-value" in attributes:
            # All but plain numbers count as if each repeat were written out.
            self._count_text(sum(map(len, (*attributes, *attributes.values()))))
        if self._hidden:
            self._marks.hidden_rows.update(rows)
            self._hidden = False
        if (spanned := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self._marks.merged += ((range(rows.stop, rows.stop + spanned), i) for i in columns)
        if kind == "percentage":
            self._mark("%")
        if formula and kind != "string":
            self._mark(formula.removeprefix("of:"))
            self._lacks_result = kind is None

    def _mark(self, mark: str) -> None:
        marked = self._columns, mark
        for row in self._rows:
            self._marks.cells.setdefault(row, []).append(marked)

    def _count_text(self, length: int) -> None:
        self._characters += length * max(self._copies, 1)
        if self._characters > workbook.UNPACKED_BYTES:
            raise workbook.too_large()

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError("No spreadsheet declares entities.")
