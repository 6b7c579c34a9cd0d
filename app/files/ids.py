"""The ids in a file: one spelling for each person."""

import re
import unicodedata

from app.contract.ids import as_it_looks
from app.files.cells import as_text, unwrapped
from app.files.export import without_guards
from app.files.sheet import Cell

# pandas writes 1001.0 for 1001 once a column has an empty cell.
_POINT_ZERO = re.compile(r"(-?\d+)[.,]00?")


def id_in(cell: Cell) -> str:
    return one_spelling(as_typed(as_text(cell)))


def as_typed(text: str) -> str:
    """Without what a program adds to an id when it saves a table."""
    text = unwrapped(text)
    return _whole(without_guards(text) if "'" in text else text)


def one_spelling(person_id: str) -> str:
    """The same for ids that look the same, whatever their spaces and accents are made of."""
    return _whole(unicodedata.normalize("NFC", " ".join(as_it_looks(person_id).split())))


def _whole(text: str) -> str:
    return whole[1] if (whole := _POINT_ZERO.fullmatch(text)) else text
