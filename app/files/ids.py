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
    text = unwrapped(as_text(cell))
    return one_spelling(without_guards(text) if "'" in text else text)


def one_spelling(person_id: str) -> str:
    """The same for ids that look the same, whatever their spaces and accents are made of."""
    text = unicodedata.normalize("NFC", " ".join(as_it_looks(person_id).split()))
    return whole[1] if (whole := _POINT_ZERO.fullmatch(text)) else text
