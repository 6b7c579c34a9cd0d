"""Ratings in words: "4 - Strong Yes" brings its number, and the option `word` gives the others."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from app.contract import limits
from app.contract.numbers import parse_number
from app.errors import Code, Fault, Refusal
from app.files.cells import SHORT_DATE, as_text, has_no_score, is_error, is_text, unwrapped
from app.files.ids import one_spelling
from app.files.sheet import Cell, Row, Uncalculated

_NUMBER, _WORDS = r"(?P<number>[-+]?\d{1,3}([.,]\d\d?)?)", r"(?P<words>[^\W\d_][^\d@]+?)"
_NUMBERED = (
    re.compile(rf"\(?{_NUMBER}\s*[-\u2013\u2014:=.)(]\s*{_WORDS}\)?"),
    re.compile(rf"{_WORDS}(\(|\s[-\u2013\u2014]\s){_NUMBER}\)?"),
)
_UNRATED = re.compile(
    r"n/?a|(not (yet )?|un)(rated|scored|graded|marked|assessed|evaluated|observed|applicable)"
)


class Ratings:
    def __init__(self, options: Iterable[str]) -> None:
        """Each option is TEXT:NUMBER, or TEXT: for an abstention."""
        self.given: dict[str, Cell] = {}
        for option in filter(str.strip, options):
            text, _, number = option.replace("\uff1a", ":").rpartition(":")
            try:
                if not (word := _folded(text)):
                    raise ValueError("Write the word, a colon and its score, as in yes:3.")
                score = parse_number(number) if number.strip() else ""
                if self.given.setdefault(word, score) != score:
                    raise ValueError("That word was already given another score.")
            except ValueError as error:
                raise Refusal.at("word", detail=f"{option[:60]!r}: {error}") from None

    def score(self, cell: Cell) -> Cell:
        """A rating's number, or "" for an abstention. Any other cell stays as it is."""
        if self.given and (word := _folded(as_text(cell))) in self.given:
            return self.given[word]
        if not (found := _numbered(cell)):
            return cell
        # "0 - Absent" and "9 - N/A" are no scores. "0 - None" and "1 - No interview" are.
        number, words = parse_number(found["number"]), _folded(found["words"])
        lacking = number <= 0 and has_no_score(words) and words not in ("none", "nil")
        return "" if lacking or _UNRATED.fullmatch(words) else number

    def scored(self, rows: list[Row], columns: Sequence[int]) -> list[Row]:
        """The rows, with numbers for the ratings in these columns."""
        cells = {row.cell(i) for row in rows for i in columns}
        scores = {cell: new for cell in cells if (new := self.score(cell)) is not cell}

        def scored_cells(row: Row) -> list[Cell]:
            return [scores.get(c, c) if i in columns else c for i, c in enumerate(row.cells)]

        return [row._replace(cells=scored_cells(row)) for row in rows] if scores else rows

    def labelled(self, cells: Iterable[Cell]) -> dict[str, float]:
        """The ratings among these cells that count as the number which they bring."""
        numbered = (str(cell) for cell in dict.fromkeys(cells) if _numbered(cell))
        scores = {cell: self.score(cell) for cell in numbered if _folded(cell) not in self.given}
        return {cell: score for cell, score in scores.items() if not isinstance(score, str)}

    def check_labels(self, rows: list[Row], columns: Sequence[int]) -> None:
        """A number with several labels may be a code for "no rating" and not a score."""
        labels: defaultdict[tuple[float, int | None], dict[str, str]] = defaultdict(dict)
        for column in columns:
            for cell, number in self.labelled(row.cell(column) for row in rows).items():
                # Each column may word its scale in its own way, but they share such codes.
                alike = labels[number, column if number > 0 else None]
                alike.setdefault("".join(filter(str.isalpha, _folded(cell))), cell)
        if doubted := {key: cells for key, cells in labels.items() if len(cells) > 1}:
            words = list(dict.fromkeys(c for cells in doubted.values() for c in cells.values()))
            number, _ = next(iter(doubted))
            problem = f"The number {number:g} has several labels, so it may not be a score."
            advice = f"{advice_on(words)} Leave the number out for an abstention."
            fault = Fault(("word",), f"{problem} {advice}")
            raise Refusal(Code.INVALID_REQUEST, str(fault), [fault], words=words[:100])


def _numbered(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > 200 or SHORT_DATE.fullmatch(cell):
        return None
    return _NUMBERED[0].fullmatch(cell) or _NUMBERED[1].fullmatch(cell)


def is_word(cell: Cell) -> bool:
    garbled = is_error(cell) or isinstance(cell, Uncalculated) or SHORT_DATE.fullmatch(str(cell))
    return is_text(cell) and not garbled and not re.match(r"=|[-+]?\d", unwrapped(str(cell)))


def words_among(cells: Iterable[Cell]) -> list[str]:
    """Each once, as `word` takes it. A refusal lists no more than 100."""
    words = [str(cell)[: limits.TEXT_LENGTH] for cell in dict.fromkeys(cells) if is_word(cell)]
    first_spellings = {_folded(word): word for word in reversed(words)}
    return [word for word in words if first_spellings[_folded(word)] == word][:100]


def advice_on(words: Sequence[str]) -> str:
    shown = ", ".join(repr(word[:40]) for word in words[:10]) + (", …" if len(words) > 10 else "")
    return f"To read ratings in words, give the option word as TEXT:NUMBER for each of {shown}."


def _folded(text: str) -> str:
    """Strong Yes, STRONG_YES and strong-yes are one word. A+ and A- are two."""
    return one_spelling(re.sub(r"_|(?<=\w)-(?=\w)", " ", unwrapped(text))).casefold()
