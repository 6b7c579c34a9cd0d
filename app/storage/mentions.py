"""Finding a person's id in a note, in any letter case, as a whole word."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

# Thai, Lao, Burmese, Khmer, Japanese, Chinese and Korean put no space around a name.
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff\uac00-\ud7af\uff66-\uff9f"
    "\U00020000-\U0003ffff]"
)
# A comma beside three digits or more is likelier to part a list.
_DECIMAL_BEFORE, _DECIMAL_AFTER = re.compile(r"(\d\.|\b\d\d?,)$"), re.compile(r"\.\d|,\d\d?(?!\d)")


def may_name(note: str, person_id: str) -> bool:
    """A quick first look."""
    return _folded(person_id) in _folded(note)


def replaced(note: str, person_id: str, stand_in: str, others: Iterable[str]) -> str:
    """Where the id is only part of one of the `others`, as Ann is of Ann Lee, it stays."""
    if len(person_id) < (2 if _UNSPACED.match(person_id) else 3):  # "7" or "a" is likelier a word
        return note
    longer = (each for each in others if len(each) > len(person_id) and may_name(each, person_id))
    theirs = {index for each in longer for place in _places(note, each) for index in place}
    pieces, done = [], 0
    for place in _places(note, person_id):
        if place.start >= done and not theirs.issuperset(place):
            pieces += [note[done : place.start], stand_in]
            done = place.stop
    return "".join([*pieces, note[done:]])


def _folded(text: str) -> str:
    """Turkish has an i with a dot and one without, in both cases."""
    return text.casefold().replace("\N{LATIN SMALL LETTER DOTLESS I}", "i").replace("\u0307", "")


def _places(note: str, person_id: str) -> Iterator[range]:
    text, wanted = _folded(note), _folded(person_id)
    if not wanted or (at := text.find(wanted)) < 0:
        return
    origins = [index for index, letter in enumerate(note) for _ in _folded(letter)]  # ß is ss
    while at >= 0:
        start, stop = origins[at], origins[at + len(wanted) - 1] + 1
        if _stands_alone(note[max(start - 4, 0) : start], note[start:stop], note[stop : stop + 4]):
            yield range(start, stop)
        at = text.find(wanted, at + 1)


def _stands_alone(before: str, word: str, after: str) -> bool:
    if word.isdecimal() and (_DECIMAL_BEFORE.search(before) or _DECIMAL_AFTER.match(after)):
        return False
    return not (_goes_on(word[0], before[-1:]) or _goes_on(word[-1], after[:1]))


def _goes_on(end: str, neighbour: str) -> bool:
    if not neighbour or _UNSPACED.match(end) or _UNSPACED.match(neighbour):
        return False
    return neighbour in "-_" or unicodedata.category(neighbour)[0] in "LNM"
