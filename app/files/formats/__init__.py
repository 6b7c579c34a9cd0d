"""A file's sheets, whatever its format. The content tells the format, never the name."""

import zipfile
from io import BytesIO

from app.errors import Code, Refusal
from app.files.formats.text import read_text
from app.files.sheet import Sheet

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_sheets(
    data: bytes, encoding: str | None, *, decimal: str | None = None, column_given: bool
) -> list[Sheet]:
    """The visible worksheets, or a text file's one table."""
    if not is_workbook(data):
        return [read_text(data, encoding, decimal, column_given=column_given)]
    from app.files.formats import ods, workbook, xls, xlsx  # their libraries are slow to load

    try:
        if data.startswith(_OLD_OFFICE):
            return xls.read(data)
        with zipfile.ZipFile(BytesIO(data)) as archive:
            is_ods = "content.xml" in workbook.part_names(archive)
            return ods.read(archive) if is_ods else xlsx.read(archive)
    except Refusal:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything in a library
        detail = (
            "The file is damaged, has a password, or is no .xlsx, .xls or .ods workbook. "
            "Save it as xlsx or CSV."
        )
        raise Refusal(Code.MALFORMED_BODY, detail) from error
