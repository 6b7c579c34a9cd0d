"""Workbooks in each format, made from the same rows."""

import io
import zipfile
from datetime import date
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt
from openpyxl.utils import get_column_letter


class Shown(NamedTuple):
    value: object
    format: str


class Formula(NamedTuple):
    text: str
    saved: float


def xlsx(rows, hidden_rows=(), hidden_columns=(), merged=()):
    """Each of `merged` is a first row, a last row and a column."""
    book, saved, results = openpyxl.Workbook(), io.BytesIO(), {}
    sheet = book.active
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, Shown):
                sheet.cell(number, column, value.value).number_format = value.format
            elif isinstance(value, Formula):
                sheet.cell(number, column, f"={value.text}")
                results[f"{value.text}</f><v />"] = f"{value.text}</f><v>{value.saved}</v>"
            elif value != "":
                sheet.cell(number, column, value)
    for number in hidden_rows:
        sheet.row_dimensions[number].hidden = True
    for column in hidden_columns:
        sheet.column_dimensions[get_column_letter(column)].hidden = True
    for first, last, column in merged:
        sheet.merge_cells(start_row=first, end_row=last, start_column=column, end_column=column)
    book.save(saved)
    return rewritten(saved.getvalue(), results)


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def strict_xlsx(*arguments, **options):
    old, new = "schemas.openxmlformats.org", "purl.oclc.org/ooxml"
    names = ("spreadsheetml/{}main", "officeDocument/{}relationships")
    changes = {f"{old}/{name.format('2006/')}": f"{new}/{name.format('')}" for name in names}
    return rewritten(xlsx(*arguments, **options), changes)


def xls(rows, hidden_rows=(), hidden_columns=(), merged=()):
    book, saved, styles = xlwt.Workbook(), io.BytesIO(), {}
    sheet = book.add_sheet("Sheet")
    for index, row in enumerate(rows):
        for column, value in enumerate(row):
            if isinstance(value, Shown):
                style = styles.setdefault(value.format, xlwt.easyxf(num_format_str=value.format))
                sheet.write(index, column, value.value, style)
            elif value != "":
                sheet.write(index, column, value)
    for number in hidden_rows:
        sheet.row(number - 1).hidden = True
    for column in hidden_columns:
        sheet.col(column - 1).hidden = True
    for first, last, column in merged:
        sheet.merge(first - 1, last - 1, column - 1, column - 1)
    book.save(saved)
    return saved.getvalue()


def ods(rows, hidden_rows=(), hidden_columns=(), merged=()):
    def visibility(hidden):
        return ' table:visibility="collapse"' * hidden

    columns = range(1, max(hidden_columns, default=0) + 1)
    table = [f"<table:table-column{visibility(i in hidden_columns)}/>" for i in columns]
    for number, row in enumerate(rows, 1):
        written = list(map(ods_cell, row or [""]))
        for first, last, column in merged:
            if number == first:
                spans = f'<table:table-cell table:number-rows-spanned="{last - first + 1}"'
                written[column - 1] = written[column - 1].replace("<table:table-cell", spans)
            elif first < number <= last:
                written[column - 1 : column] = ["<table:covered-table-cell/>"]
        cells = "".join(written)
        table += f"<table:table-row{visibility(number in hidden_rows)}>{cells}</table:table-row>"
    return ods_of("".join(table))


def ods_cell(value, repeats=1):
    kind, more = "float", f' table:number-columns-repeated="{repeats}"' * (repeats > 1)
    if isinstance(value, Shown):
        kind, value = "percentage" if value.format == "0%" else kind, value.value
    elif isinstance(value, Formula):
        more, value = f"{more} table:formula={quoteattr(f'of:={value.text}')}", value.saved
    if value == "":
        return f"<table:table-cell{more}/>"
    if isinstance(value, date):
        more += f' office:value-type="date" office:date-value="{value}"'
    elif isinstance(value, str):
        more += ' office:value-type="string"'
    else:
        more += f' office:value-type="{kind}" office:value="{value}"'
    return f"<table:table-cell{more}><text:p>{escape(str(value))}</text:p></table:table-cell>"


def ods_of(table):
    prefixes = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {prefixes}><office:body><office:spreadsheet>"
        f'<table:table table:name="Sheet">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<m/>"})


def xlsx_of(sheet_data):
    """Much quicker than openpyxl, for large sheets."""
    return rewritten(xlsx([]), {"<sheetData></sheetData>": f"<sheetData>{sheet_data}</sheetData>"})


def rewritten(data, changes):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes.items():
        assert any(old in part for part in parts.values()), old
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def zipped(parts):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


FORMATS = {"xlsx": xlsx, "strict": strict_xlsx, "xls": xls, "ods": ods}
