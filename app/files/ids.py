"""The ids in a file: one spelling for each person, and none that was garbled on the way."""

import re
import unicodedata

from app.errors import HirebarError, Refusal
from app.files.cells import as_text, unwrapped
from app.files.export import without_guards
from app.files.sheet import Cell

# A soft hyphen, spaces of no width and marks of direction. Joiners stay: they spell words.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"))
# pandas writes 1001.0 for 1001 once a column has an empty cell.
_POINT_ZERO = re.compile(r"(-?\d+)[.,]00?")
_MISREAD = re.compile(
    r"[^\x00-\x7f]{3}"  # another script
    r"|[a-z][\u00c0-\u00de\u0152\u0160\u0178\u017d]"  # a capital within a word
    # Mac Roman's ö, ú, û, í, ñ, É and other capitals, each read as what Windows has there:
    r"|(?<=[^\Waeiouyáéíóúý])š(?![aeiouyáéíóúý])|œ(?!u)|(?<=[^\Waeiouyáéíóúý])ž(?![aeiouyáéíóúý])"
    r"|(?<=\w)\u2019(?![A-Z]|s\b)|[a-z]\u2013[a-z]|ƒ|\b[çêîò][a-z]+\b(?![.@])"
)


def id_in(cell: Cell) -> str:
    text = unwrapped(as_text(cell))
    return one_spelling(without_guards(text) if "'" in text else text)


def one_spelling(person_id: str) -> str:
    """The same for ids that look the same, whatever their spaces and accents are made of."""
    text = unicodedata.normalize("NFC", " ".join(person_id.translate(_INVISIBLE).split()))
    return whole[1] if (whole := _POINT_ZERO.fullmatch(text)) else text


def check_id(person_id: str | None, assumed_encoding: str | None) -> None:
    if not person_id:
        raise HirebarError("The id is missing.")
    if re.fullmatch(r"\d[.,]\d+e\+\d+", person_id, re.IGNORECASE):
        raise HirebarError(f"A spreadsheet has rounded the id to {person_id}. Format ids as text.")
    check_legible(person_id, assumed_encoding)


def check_legible(text: str, assumed_encoding: str | None, what: str = "id") -> None:
    if assumed_encoding and not _looks_western(text):
        raise Refusal.at(
            "--encoding",
            detail=f"As {assumed_encoding} the {what} reads {text!r}. Name the file's code page, "
            f"such as {assumed_encoding}, cp1250 or mac-roman, or save it as UTF-8.",
        )


def _looks_western(text: str) -> bool:
    """Text in another code page comes out as symbols, or as letters where none could stand."""
    odd = (c for c in text if not c.isascii() and c not in "\u2019\u2013")
    return all(unicodedata.category(c) in ("Ll", "Lu") for c in odd) and not _MISREAD.search(text)
