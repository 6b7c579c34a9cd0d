"""How each row with a score compares with the others of its table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from statistics import mode

from app.files.cells import as_text, has_no_score, is_number
from app.files.labels import Meaning, meaning
from app.files.sheet import Row
from app.files.table import Table
from app.files.values import rough_values

_SAMPLE = 200
_DIGIT = re.compile(r"\d")
_COUNT = re.compile(r"\(\D*(\d+)[^()\d]*\)$")
_IDENTIFYING = ("address", "code")


@dataclass(slots=True, eq=False)
class Line:
    row: Row
    value: float  # NaN for text
    label: str
    shape: str  # of the label
    words: Meaning
    lacks: tuple[int, ...]  # of the columns that most rows fill
    usual: bool  # it lacks none, and its label has the commonest shape
    personal: bool  # it has an id like the others', or text beside its label, as totals do not
    apart: bool  # an empty row stands between it and the line before
    after_heading: bool  # a row without a score stands there
    counts: int | None  # the 3 of a label such as "Offer (3)"

    @property
    def number(self) -> int:
        return self.row.number

    @property
    def kind(self) -> tuple[str, tuple[int, ...]]:
        return self.shape, self.lacks


class Crowd:
    """Rows that are clearly people."""

    def __init__(self, lines: list[Line]) -> None:
        kinds, values = {line.kind for line in lines}, {line.value for line in lines}
        self._shapes = {shape for shape, _ in kinds}
        self._optional = {column for _, lacks in kinds for column in lacks}
        self.lowest, self.highest, self.last_row = min(values), max(values), lines[-1].number
        self.most_decimals = max(map(decimals, values))

    def lacks_shape(self, line: Line) -> bool:
        return line.shape not in self._shapes

    def differences(self, line: Line) -> int:
        """One for each column that only this line lacks, and one for a label unlike any here."""
        if line.personal or line.usual:
            return 0
        return len(set(line.lacks) - self._optional) + self.lacks_shape(line)

    def is_foreign(self, line: Line) -> bool:
        """Unlike everybody twice over: in its label, and in what it lacks."""
        return bool(line.label) and self.lacks_shape(line) and self.differences(line) > 1


def describe(table: Table, rows: list[Row], scores: Sequence[int], ids: int | None) -> list[Line]:
    """`rows` are those with a score."""
    position = {row.number: index for index, row in enumerate(table.sheet.rows)}
    steps = [(a.number, b.number) for a, b in zip(rows[:1] + rows, rows, strict=False)]
    gaps = [i for i, (a, b) in enumerate(steps) if b - a > position[b] - position[a]]
    apart = set() if 2 * len(gaps) > len(rows) + 1 else set(gaps)  # unless it is double-spaced
    # What follows the first gap may be another table, and a longer one.
    sample = rows[: min(gaps[0] if apart and gaps[0] > 2 else _SAMPLE, _SAMPLE)]

    counts = Counter(i for row in sample for i, cell in enumerate(row.cells) if cell != "")
    filled = sorted(i for i, n in counts.items() if 2 * n >= len(sample) and i not in scores)
    filled = [i for i in filled if not table.holds_notes(i)]
    texts = [i for i in filled if i == ids or not _holds_numbers(sample, i)]
    varied = max(texts, key=lambda i: len({row.cell(i) for row in sample} - {""}), default=None)
    labels = varied if ids is None else ids
    fullest = sorted(sample, key=lambda row: sum(row.cell(i) == "" for i in filled))
    commonest = mode(_shape(_label(row, labels, scores)) for row in fullest)
    without_id = mode(_shape(_label(row, None, scores)) for row in fullest)

    values = rough_values(rows, scores)
    lines: list[Line] = []
    for index, (row, (before, own)) in enumerate(zip(rows, steps, strict=True)):
        label = _label(row, labels, scores)
        shape, words = _shape(label), meaning(label)
        lacks = tuple([i for i in filled if row.cell(i) in ("", "-")])
        first = str(next(cell for cell in row.cells if cell != ""))
        if shape != commonest and meaning(first).certain:
            words = meaning(first)  # as in "Total, 3 people, 222"
        elif words.certain and ids is None and first != label:
            words = words._replace(certain=False)  # "Average" may be a verdict
        beside = [meaning(c) for i in texts if (c := as_text(row.cell(i))) not in ("", "-", label)]
        if lines and lines[-1].label == label and any(each.certain for each in beside):
            words = words._replace(summary=True)  # under one person's scorecards: "Ann, Total, 7"
        count = _COUNT.search(label[-40:]) if shape != commonest else None
        identified = shape == commonest and shape in _IDENTIFYING
        if label and labels in lacks and shape == without_id:
            shape = commonest  # a name like the others', where only the address is missing
        lines.append(
            Line(
                row,
                values[index],
                label,
                shape,
                words,
                lacks,
                usual=not lacks and shape == commonest,
                personal=identified or not all(each.generic for each in beside),
                apart=index in apart,
                after_heading=position[own] - position[before] > 1,
                counts=int(count[1]) if count else None,
            )
        )
    return lines


def _label(row: Row, ids: int | None, scores: Sequence[int]) -> str:
    """Its id, or else the first words before its score."""
    if ids is not None and row.cell(ids) != "":
        return as_text(row.cell(ids))
    words = (c for c in row.cells[: scores[0]] if c and not (has_no_score(c) or is_number(c)))
    return str(next(words, ""))


def _holds_numbers(rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if (cell := row.cell(column)) != ""]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _shape(label: str) -> str:
    """Ann Lee and Jo van Dam have one shape; c-17, Summe and Class average each have another."""
    words = label.split()
    if "@" in label:
        return "address"
    if label.endswith((")", ":")):
        return "caption"
    if _DIGIT.search(label):
        return "code" if len(words) == 1 else "numbered"
    if len(words) < 2:
        return "word" if words else "none"
    if len(words[-1]) == 1 and words[-1].isupper():
        return "numbered"  # Team A
    return "phrase" if words[0][0].isupper() and words[-1][0].islower() else "name"


@lru_cache(4096)
def decimals(value: float) -> int:
    return max(0, -int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent))
