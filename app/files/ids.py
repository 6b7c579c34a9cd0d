"""The ids in a file: one spelling for each person."""

import re
import unicodedata

from app.files.cells import as_text, unwrapped
from app.files.export import without_guards
from app.files.sheet import Cell

# A soft hyphen, spaces of no width and marks of direction. Joiners stay: they spell words.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"))
# pandas writes 1001.0 for 1001 once a column has an empty cell.
_POINT_ZERO = re.compile(r"(-?\d+)[.,]00?")


def id_in(cell: Cell) -> str:
    text = unwrapped(as_text(cell))
    return one_spelling(without_guards(text) if "'" in text else text)


def one_spelling(person_id: str) -> str:
    """The same for ids that look the same, whatever their spaces and accents are made of."""
    text = unicodedata.normalize("NFC", " ".join(person_id.translate(_INVISIBLE).split()))
    return whole[1] if (whole := _POINT_ZERO.fullmatch(text)) else text
