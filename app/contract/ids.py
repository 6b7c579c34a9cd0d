"""People's ids: which spellings are one person, and what a program sends when it has no id."""

import re

from app.errors import Refusal

ERASED_ID = re.compile("erased-[0-9a-f]{16}")  # what an erasure puts in place of an id
# What no-code tools, shells and scripts leave of a template whose value was missing.
_TEMPLATE = re.compile(
    r"\{\{.*\}\}|\{%.*%\}|<%.*%>|[$#@%]\{.*\}|^\{[!$]?[A-Za-z_][\w.]*\}$"
    r"|^\[object Object\]$|^undefined$"
)
# In the letter case that programs use, because people are called Nan, Nil, Na and Null.
_MISSING = {
    *("None", "none", "NONE", "null", "NULL", "(null)", "<null>", "[null]", "\\N", "nil", "<nil>"),
    *("nan", "NaN", "NaT", "<NA>", "NA", "N/A", "n/a", "<no value>", "missing value"),
    *("false", "False", "FALSE", "[]", "{}", '""', "''", "-"),
    *("undefined", "(blank)", "<None>", "-nan"),
}
# A spreadsheet's error in any language, such as #REF!, #NAME? or #¡VALOR!. Not #1042 or #A17.
_SPREADSHEET_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/. ]*[!?]|#[^\W\d][/.][^\W\d]\.?|#(NV|NB|YOK|PUUTTUU|BRAK|ERROR|GETTING_DATA)"
    r"|#{2,}|Err:\d{3}",
    re.IGNORECASE,
)
_ODD_SPACE = re.compile("[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
# A soft hyphen, spaces of no width and marks of direction. Joiners stay, because they spell words.
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s.]+(\.[^@\s.]+)+")


def as_it_looks(text: str) -> str:
    """A no-break space, or a character that nobody sees, must not make a second person."""
    return _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text))


def plain_id(person_id: str) -> str:
    """The one spelling of all ids that look like this one."""
    if person_id.isascii():
        return person_id
    return as_it_looks(person_id).strip() or person_id


def is_address(person_id: str) -> bool:
    return "@" in person_id and bool(_ADDRESS.fullmatch(plain_id(person_id)))


def person_key(person_id: str) -> str:
    """The same for all ids of one person. Only in an e-mail address does letter case not count."""
    plain = plain_id(person_id)
    return plain.lower() if is_address(plain) else plain


def interviewer_key(name: str) -> str:
    """The same for all spellings of one of a candidate's interviewers.

    People type names loosely. With a digit it is likelier a system's id, in which case counts.
    """
    key = person_key(name)
    if is_address(key) or any(map(str.isdigit, key)):
        return key
    return " ".join(key.casefold().split())


def check_filled_in(person_id: str | None, *path: str | int) -> None:
    """For new people only: such an id that is already stored must still be found and erased."""
    if not person_id:
        return
    words = _INVISIBLE.sub("", person_id).replace(",", " ").split()
    if _TEMPLATE.search(person_id):
        cause = "a template that was not filled in"
    elif _is_missing(person_id) or all(map(_is_missing, words)):  # as a first and a last name
        cause = "what a program or a spreadsheet writes for a missing value"
    else:
        return
    raise Refusal.at(*path, detail=f"{person_id[:60]!r} is {cause}. Send the person's id.")


def _is_missing(text: str) -> bool:
    return text in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(text))
