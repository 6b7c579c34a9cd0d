"""Each row's label, and whether the row looks like the others of its table."""

from dataclasses import dataclass
from statistics import mode

from app.files.cells import as_text, is_number, mostly
from app.files.labels import Meaning, form, meaning
from app.files.sheet import Row
from app.files.table import Table
from app.files.values import rough_values

_SAMPLE = 200


@dataclass(slots=True, eq=False)
class Line:
    number: int
    value: float  # NaN for text
    label: str
    form: str
    words: Meaning
    details: list[str]  # its other text, such as an address or a team
    has_gaps: bool  # it has no details, and leaves empty a column that most rows fill
    apart: bool  # an empty row stands above it
    usual: bool = True  # it has details, or the commonest form and gaps

    @property
    def stands_out(self) -> bool:
        return not self.usual or bool(self.words.figures)


class Labels:
    """A row's label is its name or id, or else its first text."""

    def __init__(self, table: Table, scores: list[int], ids: int | None) -> None:
        rows = table.rows[:_SAMPLE]
        self.others = [i for i in range(table.width) if not (i in scores or table.holds_notes(i))]
        cells = {i: [row.cell(i) for row in rows if row.cell(i) != ""] for i in self.others}
        self.texts = [i for i in self.others if cells[i] and not mostly(is_number, cells[i])]
        self.ids = [i for i in (*table.headed_ids()[::-1], ids) if i is not None and i in cells]
        self.names = self.ids or sorted(self.texts, key=lambda i: -len(set(cells[i])))[:1]
        # A verdict such as "Average" is no label for somebody whose name is missing.
        named = (row for row in rows if any(_text(row, i) for i in self.names))
        self._details = {_text(row, i) for row in named for i in self.texts}

    def of(self, row: Row) -> str:
        names = (_text(row, i) for i in self.names)
        others = (_text(row, i) for i in self.others if row.cell(i) != "")
        texts = (text for text in others if text not in self._details and not is_number(text))
        return next(filter(None, names), "") or next(filter(None, texts), "")


def describe(table: Table, rows: list[Row], score: int, labels: Labels) -> list[Line]:
    """`rows` are those with a score."""
    empty_above = {row.number: row.number - index for index, row in enumerate(table.sheet.rows)}
    counts = [empty_above[row.number] for row in rows]
    apart = {index for index in range(1, len(rows)) if counts[index] > counts[index - 1]}
    apart = set() if 2 * len(apart) > len(rows) + 1 else apart  # the table is double-spaced
    # What follows the first empty row may be another table, and a longer one.
    sample = rows[: min([_SAMPLE, *(index for index in apart if index > 2)])]
    filled = [i for i in labels.others if mostly(bool, [_text(row, i) for row in sample])]

    lines: list[Line] = []
    for index, (row, value) in enumerate(zip(rows, rough_values(rows, score), strict=True)):
        words = meaning(label := labels.of(row))
        beside = [text for i in labels.texts if (text := _text(row, i)) not in ("", label)]
        details = [text for text in beside if not meaning(text).only_table_words]
        if words.is_no_name and not labels.ids and _text(row, labels.others[0]) not in ("", label):
            words = words._replace(is_no_name=False)  # further right, "Average" may be a verdict
        elif lines and lines[-1].label == label and beside and not details:
            said = meaning(beside[0]).figures  # "Ann, Total, 7" may close Ann's scorecards
            words = Meaning(said, only_table_words="sum" not in said)
        gaps = not details and not all(_text(row, i) for i in filled)
        line = Line(row.number, value, label, form(label), words, details, gaps, index in apart)
        lines.append(line)

    people = [line for line in lines[: len(sample)] if not line.words.is_no_name] or lines
    gaps, commonest = mode(sorted(((e.has_gaps, e.form) for e in people), key=lambda e: e[0]))
    for line in lines:
        line.usual = bool(line.details) or (line.has_gaps, line.form) == (gaps, commonest)
    return lines


def _text(row: Row, column: int) -> str:
    return as_text(row.cell(column)).strip("-\u2013\u2014")
