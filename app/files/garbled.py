"""Ids and groups that were garbled on their way into a file, and would match nobody."""

import re
import unicodedata

from app.errors import HirebarError, Refusal

_ROUNDED = re.compile(r"\d([.,]\d+)?e\+\d+", re.IGNORECASE)
_MISREAD = re.compile(
    r"[^\x00-\x7f]{3}"  # another script
    r"|[a-z][\u00c0-\u00de\u0152\u0160\u0178\u017d]"  # a capital within a word
    # Mac Roman's ö, ú, û, í, ñ, É and other capitals, each read as what Windows has there:
    r"|(?<=[^\Waeiouyáéíóúý])š(?![aeiouyáéíóúý])|œ(?!u)|(?<=[^\Waeiouyáéíóúý])ž(?![aeiouyáéíóúý])"
    r"|(?<=\w)(?<!\bI)\u2019(?![A-Z]|s\b|(?<=n.)t\b)"  # but for O'Neil, it's, don't and I'd
    r"|[a-z]\u2013[a-z]|ƒ|\b[çêîò][a-z]+\b(?![.@])"
)


def check_id(
    person_id: str | None, assumed_encoding: str | None, option: str = "--encoding"
) -> None:
    if not person_id:
        raise HirebarError("The id is missing.")
    if _ROUNDED.fullmatch(person_id):
        raise HirebarError(f"A spreadsheet has rounded the id to {person_id}. Format ids as text.")
    check_legible(person_id, assumed_encoding, option=option)


def check_legible(
    text: str, assumed_encoding: str | None, what: str = "id", option: str = "--encoding"
) -> None:
    if assumed_encoding and not _looks_western(text):
        raise Refusal.at(
            option,
            detail=f"As {assumed_encoding} the {what} reads {text!r}. Name the file's code page, "
            f"such as {assumed_encoding}, cp1250 or mac-roman, or save it as UTF-8.",
        )


def _looks_western(text: str) -> bool:
    """Text in another code page comes out as symbols, or as letters where none could stand."""
    odd = (c for c in text if not c.isascii() and c not in "\u2019\u2013")
    return all(unicodedata.category(c) in ("Ll", "Lu") for c in odd) and not _MISREAD.search(text)
