"""Finding a person's id in free text, in any letter case."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

from app.contract import limits
from app.contract.ids import ERASED_ID, as_it_looks

_BLANK = "***"  # shorter than any id that it replaces, so that no text outgrows its limit
# Thai, Lao, Burmese, Khmer, Japanese, Chinese and Korean put no space around a name.
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff\uac00-\ud7af\uff66-\uff9f"
    "\U00020000-\U0003ffff]"
)
# A comma beside three digits or more is likelier to separate a list than to mark decimals.
_DECIMAL_BEFORE, _DECIMAL_AFTER = re.compile(r"(\d\.|\b\d\d?,)$"), re.compile(r"\.\d|,\d\d?(?!\d)")


def may_name(note: str, person_id: str) -> bool:
    """A quick first look."""
    return _folded(person_id) in _folded(note)


def replaced(
    note: str, person_id: str, stand_in: str, others: Iterable[str], *, loosely: bool = False
) -> str:
    """Replace the id where it is a whole word. `loosely` takes in cv_ann, ann-marie and Al too.

    The `others` stay whole: a longer id such as Ann Lee, and one in other letter case such as ANN.
    """
    two_will_do = _UNSPACED.match(person_id) or (loosely and not person_id.isdecimal())
    if len(person_id) < (2 if two_will_do else 3):  # "7" or "a" is likelier a word
        return note
    joiners = "" if loosely else "-_"
    similar = [each for each in others if may_name(each, person_id)]
    longer = (each for each in similar if len(each) > len(person_id))
    theirs = {index for each in longer for place in _words(note, each, joiners) for index in place}
    other_ids = {as_it_looks(each) for each in similar} - {as_it_looks(person_id)}
    places = (
        place
        for place in _words(note, person_id, joiners)
        if not theirs.issuperset(place)
        and as_it_looks(note[place.start : place.stop]) not in other_ids
    )
    return _with(note, places, stand_in)


def shows(value: Any, person_id: str) -> bool:
    """Whether the id can be read in this text or JSON. A short id must be a word of its own."""
    if isinstance(value, dict):
        return shows([*value, *value.values()], person_id)
    if isinstance(value, list):
        return any(shows(each, person_id) for each in value)
    if not isinstance(value, str):
        return type(value) in (int, float) and str(value).removesuffix(".0") == person_id
    if len(person_id) < limits.SHORTEST_ID_ERASED_EVERYWHERE:
        return any(_words(value, person_id, joiners=""))
    return any(_places(value, person_id))


def blanked(value: Any, person_id: str) -> Any:
    """This text or JSON without the id, also where that is part of a longer word."""
    if isinstance(value, dict):
        members: dict[str, Any] = {}
        for name, member in value.items():
            new_name = blanked(name, person_id)
            while new_name != name and (new_name in members or new_name in value):
                new_name += "*"
            members[new_name] = blanked(member, person_id)
        return members
    if isinstance(value, list):
        return [blanked(each, person_id) for each in value]
    if isinstance(value, str):
        return _with(value, _places(value, person_id), _BLANK)
    return None if shows(value, person_id) else value


def _with(text: str, places: Iterable[range], stand_in: str) -> str:
    pieces, done = [], 0
    for place in places:
        if place.start >= done:
            pieces += [text[done : place.start], stand_in]
            done = place.stop
    return "".join([*pieces, text[done:]])


def _folded(text: str) -> str:
    """Turkish has an i with a dot and one without, in both cases."""
    if text.isascii():
        return text.lower()
    # Decomposed, because metadata keeps its accents as they were typed.
    folded = unicodedata.normalize("NFD", as_it_looks(text).casefold())
    return folded.replace("\N{LATIN SMALL LETTER DOTLESS I}", "i").replace("\u0307", "")


def _places(text: str, person_id: str) -> Iterator[range]:
    """Wherever the id stands, except inside the random id of somebody who was erased."""
    folded, wanted = _folded(text), _folded(person_id)
    if not wanted or (at := folded.find(wanted)) < 0:
        return
    origins = [index for index, letter in enumerate(text) for _ in _folded(letter)]  # ß is ss
    random_ids = [range(*each.span()) for each in ERASED_ID.finditer(text)]
    while at >= 0:
        end = at + len(wanted)
        place = range(origins[at], origins[end - 1] + 1)
        in_a_random_id = any(place.start in each and len(place) < len(each) for each in random_ids)
        has_an_accent = unicodedata.combining(folded[end : end + 1] or " ")  # Rene is not René
        ends_within_a_letter = origins[end : end + 1] == [origins[end - 1]]  # as in Korean
        if not (in_a_random_id or has_an_accent or ends_within_a_letter):
            yield place
        at = folded.find(wanted, at + 1)


def _words(text: str, person_id: str, joiners: str) -> Iterator[range]:
    for place in _places(text, person_id):
        start, stop = place.start, place.stop
        before, word, after = (
            text[max(start - 4, 0) : start],
            text[start:stop],
            text[stop : stop + 4],
        )
        in_a_number = _DECIMAL_BEFORE.search(before) or _DECIMAL_AFTER.match(after)
        goes_on = _goes_on(word[0], before[-1:], joiners) or _goes_on(word[-1], after[:1], joiners)
        if not goes_on and not (word.isdecimal() and in_a_number):
            yield place


def _goes_on(end: str, neighbour: str, joiners: str) -> bool:
    if not neighbour or _UNSPACED.match(end) or _UNSPACED.match(neighbour):
        return False
    return neighbour in joiners or unicodedata.category(neighbour)[0] in "LNM"
