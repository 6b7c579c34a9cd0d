"""Finding a person's id in a note, in any letter case, as a whole word."""

import re
from collections.abc import Iterable

from sqlalchemy import ColumnElement

# Thai, Lao, Burmese, Khmer, Japanese, Chinese and Korean put no space around a name.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff\uac00-\ud7af"
_IN_A_WORD = rf"(?:-|[^\W{_UNSPACED}])"


def replaced(note: str, person_id: str, stand_in: str, others: Iterable[str]) -> str:
    """Where the id is only part of one of the `others`, as Ann is of Ann Lee, it stays."""
    unspaced = re.match(f"[{_UNSPACED}]", person_id)
    if len(person_id) < (2 if unspaced else 3):  # "7" or "a" is likelier meant as a word
        return note
    folded = person_id.casefold()
    longer = [each for each in others if folded in each.casefold() != folded]
    kept = "|".join(_whole(each) for each in longer if each.casefold() in note.casefold())
    pattern = re.compile(f"{kept or '(?!)'}|(?P<theirs>{_whole(person_id)})", re.IGNORECASE)
    return pattern.sub(lambda found: stand_in if found["theirs"] else found[0], note)


def is_number(person_id: str) -> bool:
    """Then a note about other people is likelier to mean a score or a count by it."""
    return person_id.isdecimal()


def possibly_in(note: ColumnElement[str], person_id: str) -> ColumnElement[bool]:
    """SQLite, and Postgres in the C locale, know the letter case of ASCII alone."""
    escaped = re.sub(r"[/%_]", r"/\g<0>", person_id)
    cased = (each if each.isascii() or each.lower() == each.upper() else "%" for each in escaped)
    return note.ilike(f"%{''.join(cased)}%", escape="/")


def _whole(person_id: str) -> str:
    text = re.escape(person_id)
    if re.match(f"[{_UNSPACED}]", person_id):
        return text
    if is_number(person_id):  # and not one half of a decimal
        text = rf"(?<!\d[.,]){text}(?![.,]\d)"
    return f"(?<!{_IN_A_WORD}){text}(?!{_IN_A_WORD})"
