"""CSV and TSV: finding the encoding and the delimiter."""

import csv
import io
import itertools
import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from app.contract.fields import UNSTORABLE
from app.contract.numbers import looks_numeric
from app.errors import Code, Refusal
from app.files.sheet import Row, Sheet, filled_rows, unreadable

_DELIMITERS = "\t;|,"  # the comma last: in a tie it is a decimal mark
_LINES_SNIFFED = 500
_INVISIBLE = " \t\r\n\u00a0\u200b\u202f\ufeff"
_OTHER_FORMATS = {
    "JSON": r'\{\s*"|\[\s*(-?[\d.]+\s*,|[{"])',
    "HTML": r"MIME-Version:|(?=<)(?!.*<(\w+:)?Workbook[\s>]).*<(!doctype html|html|table)[\s>]",
    "XML": r"<\?xml|<(\w+:)?Workbook\s",
}
_QUOTED = re.compile(r'(?<![^,;|\t\r\n ])"(?:[^"]|"")*+"')


def read_text(
    data: bytes, encoding: str | None, decimal: str | None, *, column_given: bool
) -> Sheet:
    text, assumed = decode(data, encoding)
    text = text.removeprefix("\ufeff").rstrip("\x1a\0")
    if UNSTORABLE.search(text):
        raise Refusal(Code.MALFORMED_BODY, "This is not a text file. Save it as CSV or xlsx.")
    for name, start in _OTHER_FORMATS.items():
        if re.match(start, text.lstrip()[:10_000], re.IGNORECASE | re.DOTALL):
            detail = f"This is {name}, whatever its name says. Save the table as xlsx or CSV."
            raise Refusal(Code.MALFORMED_BODY, detail)
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):  # for Excel
        text, delimiter = text[declared.end() :], declared[1]
    else:
        lines = _first_lines(text)
        one_column = _is_one_column(lines, decimal, column_given)
        delimiter = "\t" if one_column else _sniff(lines)
    return Sheet(filled_rows(_rows(text, delimiter)), None, delimiter, assumed)


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the encoding if it was only assumed."""
    try:
        if encoding:
            return data.decode(encoding), None
        with suppress(UnicodeDecodeError):
            return data.decode(json.detect_encoding(data)), None  # UTF-8, -16 or -32
        # Digits are the same in every legacy code page. Ids are checked where they are used.
        return data.decode("cp1252", errors="replace"), "cp1252"
    except LookupError:
        raise Refusal.at("encoding", detail="Unknown. Use a name such as cp1250.") from None
    except UnicodeError:
        raise Refusal.at("encoding", detail=f"The file is not in {encoding}.") from None


def _first_lines(text: str) -> list[str]:
    """A note that runs over several lines stays in its row."""
    text = _QUOTED.sub(lambda quoted: re.sub("[\r\n]", " ", quoted[0]), text)
    lines = (line.strip(" \r\n") for line in io.StringIO(text, newline=""))
    return list(itertools.islice(filter(None, lines), _LINES_SNIFFED))


def _sniff(lines: list[str]) -> str:
    def rows_of_one_width(delimiter: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(map(len, csv.reader(lines, delimiter=delimiter, skipinitialspace=True)))
        return max((count for width, count in widths.items() if width > 1), default=0)

    return max(_DELIMITERS, key=rows_of_one_width)


def _is_one_column(lines: list[str], decimal: str | None, column_given: bool) -> bool:
    """Tells the score 13,75 from the id 13 with the score 75."""
    numbers = [line for line in lines if looks_numeric(line)]
    first = lines.index(numbers[0]) if numbers else 0
    if 2 * len(numbers) <= len(lines) - first:
        return False
    with_comma = [line for line in numbers if "," in line]
    if first and with_comma:
        return "," not in re.sub(r'"[^"]*"|\([^()]*\)', "", lines[first - 1])
    if len(with_comma) < len(numbers) or all(line.startswith("0,") for line in numbers):
        return True
    if decimal or column_given:
        return decimal == ","
    raise unreadable(
        f"Row 1: {numbers[0]!r} could be one score with a decimal comma, or two columns. "
        'Add a first row of headings: "score", or "id,score".'
    )


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter in '"\r\n ':
        raise unreadable(f"Row 1: {delimiter!r} cannot separate columns. Save the file as CSV.")
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if cells:
                yield Row(number, [cell.strip(_INVISIBLE) for cell in cells])
    except csv.Error as error:
        raise unreadable(f"Row {number + 1}: {error}. Look for a stray quotation mark.") from None
