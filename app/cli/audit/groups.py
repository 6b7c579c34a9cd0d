"""From the cells of the groups' file to one category, or none, for each id and column."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from app.errors import HirebarError
from app.files.cells import plain

# Joins the names of columns, and of categories, in their combination.
AND = " \N{MULTIPLICATION SIGN} "

# Matched without case, spaces or punctuation. "None" and "NA" are not among them: they may be
# a religion, or North America.
_NO_ANSWER = re.compile(
    r"(i|id|iwould)?(prefer|rather|choose|chose)[sd]?not(to)?(say|answer|state|respond|disclose|"
    r"(self)?identify)"
    r"|i?(donot|dont|doesnot|didnot)(wish|want)to(say|answer|disclose|(self)?identify)"
    r"|i?(decline|refuse)[sd]?(to(say|answer|state|respond|disclose|(self)?identify))?"
    r"|(un|not)(known|specified|disclosed|declared|stated|provided|given|answered|reported)"
    r"|no(answer|response)|missing|null"
)
_NOTHING = re.compile(r"[-\u2010-\u2015?.]*|#?n/a")

Row = tuple[int, str, Sequence[str]]  # its number, its id, and a cell for each column


class Groups(NamedTuple):
    ids: set[str]
    tables: dict[str, dict[str, str]]  # for each column, then their combination: categories by id
    unanswered: list[str]  # the words that were taken for no answer


def categorise(columns: Sequence[str], rows: Sequence[Row], unknown: Iterable[str] = ()) -> Groups:
    also_unknown = set(map(_folded, unknown))
    tables: dict[str, dict[str, str]] = {}
    unanswered: dict[str, str] = {}
    for index, column in enumerate(columns):
        cells = [(number, person, values[index]) for number, person, values in rows]
        spellings = Counter(text for *_, text in cells)
        blank = {text for text in spellings if _is_no_answer(text, also_unknown)}
        unanswered |= {_folded(text): text for text in sorted(blank, reverse=True) if text.strip()}
        names = _usual_spellings(spellings)
        answers = [(number, who, names[text]) for number, who, text in cells if text not in blank]
        tables[column] = _one_each(column, answers)
    if len(columns) > 1:
        single = list(tables.values())
        tables[AND.join(columns)] = {
            person: AND.join(table[person] for table in single)
            for person in single[0]
            if all(person in table for table in single)
        }
    return Groups({person for _, person, _ in rows}, tables, sorted(unanswered.values()))


def _folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")


def _is_no_answer(text: str, also: Collection[str]) -> bool:
    folded = _folded(text)
    return folded in also or bool(_NOTHING.fullmatch(folded) or _NO_ANSWER.fullmatch(plain(text)))


def _usual_spellings(spellings: Counter[str]) -> dict[str, str]:
    """Words that differ only in case, spaces or a full stop all get their commonest spelling."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for text, _ in spellings.most_common():
        alike[_folded(text)].append(text)
    return {text: " ".join(same[0].split()) for same in alike.values() for text in same}


def _one_each(column: str, answers: Iterable[tuple[int, str, str]]) -> dict[str, str]:
    first: dict[str, tuple[int, str]] = {}
    for number, person, category in answers:
        earlier_row, earlier = first.setdefault(person, (number, category))
        if earlier != category:
            raise HirebarError(
                f"Rows {earlier_row} and {number} give {person!r} both {earlier!r} and "
                f"{category!r} in column {column!r}. Keep one of them, or empty both cells."
            )
    return {person: category for person, (_, category) in first.items()}
