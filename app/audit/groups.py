"""From the cells of the groups' file to one category, or none, for each id and column."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.audit.answers import is_no_answer
from app.contract.ids import person_key
from app.errors import HirebarError
from app.files.ids import one_spelling

# Joins the names of columns, and of categories, in their combination.
AND = " \N{MULTIPLICATION SIGN} "

Row = tuple[int, str, Sequence[str]]  # its number, its id, and a cell for each column


class Groups(NamedTuple):
    ids: set[str]
    tables: dict[str, dict[str, str]]  # for each column, then their combination: categories by id
    unanswered: list[str]  # the words that were taken for no answer


def audited_id(person_id: str) -> str:
    """A session may hold an id with marks that the reader of files drops, or in another case."""
    return person_key(one_spelling(person_id))


def categorise(columns: Sequence[str], rows: Sequence[Row], unknown: Iterable[str] = ()) -> Groups:
    also_unknown = {_folded(one_spelling(text)) for text in unknown}
    tables: dict[str, dict[str, str]] = {}
    unanswered: dict[str, str] = {}
    for index, column in enumerate(columns):
        cells = [(number, person, values[index]) for number, person, values in rows]
        spellings = Counter(text for *_, text in cells)
        blank = {text for text in spellings if is_no_answer(text) or _folded(text) in also_unknown}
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
