"""The option `where`, which keeps only the rows that have certain values."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from app.errors import Refusal
from app.files.cells import heading_key, plain
from app.files.ids import id_in
from app.files.sheet import Cell

_VALUES_LISTED = 50


class _Condition(NamedTuple):
    heading: str
    wanted: set[str]  # in lower case
    cells: Sequence[Cell]
    values: dict[Cell, str]  # of each different cell


def columns_named(where: Iterable[str]) -> list[str]:
    """All that could be meant, since a heading and a value may both hold a colon."""
    return [each[:place] for each in where for place, sign in enumerate(each) if sign == ":"]


class Filter:
    def __init__(
        self,
        where: Iterable[str],
        names: Sequence[str],
        find_column: Callable[[str], int],
        cells_of: Callable[[int], Sequence[Cell]],
    ) -> None:
        self._conditions: dict[int, _Condition] = {}
        headings = set(map(heading_key, names))
        for option in filter(str.strip, where):
            if not (possible := columns_named([option])):
                detail = "Write a heading, a colon and a value, as in Stage:Onsite."
                raise Refusal.at("where", detail=f"{option[:60]!r}: {detail}")
            name = next((e for e in possible[::-1] if heading_key(e) in headings), possible[0])
            if (column := find_column(name)) not in self._conditions:
                cells = cells_of(column)
                values = {cell: id_in(cell) for cell in dict.fromkeys(cells)}
                self._conditions[column] = _Condition(names[column] or name, set(), cells, values)
            self._conditions[column].wanted.add(id_in(option[len(name) + 1 :].strip()).casefold())

    @property
    def columns(self) -> list[int]:
        return list(self._conditions)

    def kept(self, count: int) -> list[int]:
        """The indexes of those of the `count` rows that meet every condition."""
        kept = list(range(count))
        for _, wanted, cells, values in self._conditions.values():
            matching = {cell for cell, value in values.items() if value.casefold() in wanted}
            kept = [index for index in kept if cells[index] in matching]
        return kept

    def why_none(self) -> str:
        """It lists the values of the columns that are to blame, or else of all."""
        conditions = self._conditions.values()
        blamed = [
            c for c in conditions if c.wanted.isdisjoint(map(str.casefold, c.values.values()))
        ]
        held = (
            f"The column {each.heading[:60]!r} has {_listed(each.values.values())}."
            for each in blamed or conditions
        )
        return " ".join(["No row meets the conditions.", *held])

    def near_misses(self) -> Iterator[str]:
        """A note on values such as "On-site" beside "Onsite", whose rows may have been meant."""
        for heading, wanted, _, values in self._conditions.values():
            letters = set(map(_letters, wanted)) - {""}
            others = (value for value in values.values() if value.casefold() not in wanted)
            if near := [value for value in others if _letters(value) in letters]:
                yield f"Left out rows that only nearly match: {heading[:60]!r} has {_listed(near)}."


def _letters(value: str) -> str:
    return plain(unicodedata.normalize("NFKC", value))


def _listed(values: Iterable[str]) -> str:
    shown = [repr(value[:60]) for value in dict.fromkeys(values)]
    return ", ".join(shown[:_VALUES_LISTED]) + (", …" if len(shown) > _VALUES_LISTED else "")
