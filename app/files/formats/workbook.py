"""What the three formats of workbooks share: limits, number formats and formulas."""

import re
import zipfile
from collections import defaultdict
from datetime import date
from functools import lru_cache
from io import BytesIO

from app.errors import Code, Refusal
from app.files.sheet import Cell, Percentage, ShortDate, Uncalculated

UNPACKED_BYTES = 48 * 2**20
_MOST_CELLS = 3_000_000
_LAST_ROW = 1_048_576


class Budget:
    """A small file can stand for more cells than there is memory."""

    def __init__(self) -> None:
        self._cells = _MOST_CELLS

    def spend(self, cells: int, row: int = 0) -> None:
        self._cells -= cells
        if self._cells < 0 or row > _LAST_ROW:
            raise too_large()


def check_unpacked_size(archive: zipfile.ZipFile, most_compression: int) -> None:
    """The declared sizes can be trusted: zipfile reads no further than they say."""
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > UNPACKED_BYTES or any(
        part.file_size > 2**20 + most_compression * part.compress_size for part in parts
    ):
        raise too_large()


def part_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By their usual spelling. Some programs write capitals, or Windows' backslashes."""
    return {name.replace("\\", "/").lstrip("/").lower(): name for name in archive.namelist()}


def too_large() -> Refusal:
    detail = "The workbook unpacks to too large a size. Save only the scores, or save it as CSV."
    return Refusal(Code.LIMIT_EXCEEDED, detail)


def packed(parts: dict[str, bytes]) -> BytesIO:
    with zipfile.ZipFile(file := BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    file.seek(0)
    return file


def as_cell(value: object, number_format: str = "") -> Cell:
    """A library's value, with what its number format adds to its meaning."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Percentage(value) if "%" in _symbols(number_format) else value
    if isinstance(value, date):
        shown = _symbols(number_format)
        return ShortDate(value) if ("d" in shown) != ("y" in shown) else str(value)
    return "" if value is None else str(value).strip()


@lru_cache(256)
def _symbols(number_format: str) -> str:
    """Without what is only printed: 85 in the format 0"%" is no 8,500%."""
    return re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format[:255]).lower()


class Formulas:
    """Programs that cannot calculate save no result with a formula, or a 0 in its place."""

    def __init__(self, *, never_calculated: bool = False) -> None:
        self._fewest_zeros = 1 if never_calculated else 2
        self._columns: defaultdict[int, list[tuple[list[Cell], str]]] = defaultdict(list)

    def add(self, cells: list[Cell], column: int, text: str) -> None:
        if cells[column] == "":
            cells[column] = Uncalculated(text)
        else:
            self._columns[column].append((cells, text))

    def mark_placeholders(self) -> None:
        """Zeros are taken for placeholders where no formula of their column gives anything else."""
        for column, formulas in self._columns.items():
            if len(formulas) >= self._fewest_zeros and all(c[column] == 0 for c, _ in formulas):
                for cells, text in formulas:
                    cells[column] = Uncalculated(text)
