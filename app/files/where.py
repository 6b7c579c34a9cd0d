"""The option `where`, which keeps only the rows that have certain values."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from app.errors import Refusal
from app.files.cells import heading_key
from app.files.ids import id_in
from app.files.sheet import Cell

_VALUES_LISTED = 50


def columns_named(where: Iterable[str]) -> list[str]:
    """All that could be meant, since a heading and a value may both hold a colon."""
    return [each[:place] for each in where for place, sign in enumerate(each) if sign == ":"]


class Filter:
    def __init__(
        self, where: Iterable[str], names: Sequence[str], find_column: Callable[[str], int]
    ) -> None:
        self._names = names
        self.values: dict[int, set[str]] = {}  # by column
        headings = set(map(heading_key, names))
        for condition in filter(str.strip, where):
            if not (possible := columns_named([condition])):
                detail = "Write a heading, a colon and a value, as in Stage:Onsite."
                raise Refusal.at("where", detail=f"{condition[:60]!r}: {detail}")
            name = next((e for e in possible[::-1] if heading_key(e) in headings), possible[0])
            value = _folded(condition[len(name) + 1 :].strip())
            self.values.setdefault(find_column(name), set()).add(value)

    def kept(self, count: int, cells_of: Callable[[int], Sequence[Cell]]) -> list[int]:
        """The indexes of those of the `count` rows that meet every condition."""
        kept, folded = list(range(count)), lru_cache(None, typed=True)(_folded)
        for column, values in self.values.items():
            cells = cells_of(column)
            kept = [index for index in kept if folded(cells[index]) in values]
        return kept

    def why_none(self, cells_of: Callable[[int], Sequence[Cell]]) -> str:
        """It lists the values of the columns that are to blame, or else of all."""
        held = {i: list(dict.fromkeys(map(id_in, cells_of(i)))) for i in self.values}
        blamed = [i for i in held if self.values[i].isdisjoint(map(str.casefold, held[i]))]
        sentences = ["The option where leaves out every row."]
        for column in blamed or held:
            shown = ", ".join(repr(value[:60]) for value in held[column][:_VALUES_LISTED])
            more = ", …" if len(held[column]) > _VALUES_LISTED else ""
            name = self._names[column] or str(column + 1)
            sentences.append(f"The column {name[:60]!r} has {shown}{more}.")
        return " ".join(sentences)


def _folded(cell: Cell) -> str:
    return id_in(cell).casefold()
