"""The ids of a file's rows, on which it rests that nobody is decided twice."""

import hashlib
import json
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from app.contract.ids import person_key
from app.errors import HirebarError
from app.files.ids import id_in, one_spelling
from app.files.scores import Entry

_GENERATED = re.compile(r"(file-(\d+)-[0-9a-f]{12})-\d+")


def with_ids(entries: list[Entry], decided_ids: Iterable[str]) -> list[Entry]:
    """Name id-less rows after the file's content, so that a second run sends the same ids.

    If the file has grown since an earlier run, the rows it had then keep the ids they had then.
    """
    if entries[0].id is not None:
        return entries

    def tag(length: int) -> str:
        content = json.dumps([(entry.score, entry.rest) for entry in entries[:length]])
        return f"file-{length}-{hashlib.sha256(content.encode()).hexdigest()[:12]}"

    earlier = {(int(m[2]), m[1]) for m in map(_GENERATED.fullmatch, decided_ids) if m}
    lengths = {length for length, name in earlier if length < len(entries) and name == tag(length)}
    named: list[Entry] = []
    for length in sorted({*lengths, len(entries)}):
        name = tag(length)
        named += [entries[i]._replace(id=f"{name}-{i + 1}") for i in range(len(named), length)]
    return named


def as_stored(entries: list[Entry], stored_ids: Collection[str]) -> list[Entry]:
    """Each person gets the spelling under which the session knows them, or else their first."""
    stored = {clean(person): person for clean in (id_in, one_spelling) for person in stored_ids}
    # Sorted, so that each run picks the same one of two spellings that a session holds.
    first = {person_key(spelling): stored[spelling] for spelling in sorted(stored)}

    def spelling_of(person: str) -> str:
        if person in stored_ids:
            return person
        return stored.get(person) or first.setdefault(person_key(person), person)

    return [entry._replace(id=spelling_of(entry.id)) if entry.id else entry for entry in entries]


def check_same_id_column(new: list[Entry], others: dict[str, float]) -> None:
    """Refuse a new row that was decided under what another of its cells holds, such as a name.

    `others` are the decisions on ids that are not in this file's column of ids.
    """
    # A small number may be an age or a mark, which equals some id by chance.
    marks = {
        person_key(id_in(person)): mark for person, mark in others.items() if not _is_small(person)
    }
    for entry in new if marks else ():
        for cell in map(id_in, entry.rest):
            if marks.get(person_key(cell)) == entry.score:
                raise HirebarError(
                    f"Row {entry.row}: the session has already decided on {cell!r} with the same "
                    "score. If that is this person, name the column that holds it with "
                    "--id-column; if not, add --new-people. Nothing was sent."
                )


def _is_small(person_id: str) -> bool:
    return person_id.isdecimal() and len(person_id) <= 3


def check_not_renamed(new: list[Entry], others: dict[str, float], *, ids_generated: bool) -> None:
    """Refuse new rows that may be people who were decided under another id.

    That happens when a file without ids is edited, is sorted or gains ids, and after an erasure.
    `others` are the session's decisions on ids that are not in this file.
    """
    groups: defaultdict[str, list[float]] = defaultdict(list)
    for person, mark in others.items():
        if generated := _GENERATED.fullmatch(person):
            groups[generated[1]].append(mark)
        elif person.startswith("erased-"):
            groups[person].append(mark)
        elif ids_generated:
            groups[""].append(mark)
    for marks in groups.values():
        if twins := _in_the_same_order(new, marks) or _reordered(new, marks):
            raise HirebarError(
                f"Row {twins[0].row}: the session has already decided on {len(twins):,} with the "
                "same scores, under other ids. Remove those who were decided or erased; if these "
                "are other people, add --new-people. Nothing was sent."
            )


def _in_the_same_order(new: list[Entry], marks: list[float]) -> list[Entry]:
    """The rows that repeat all the marks, with or without other rows between them."""
    remaining = iter(new)
    twins = [next((entry for entry in remaining if entry.score == mark), None) for mark in marks]
    return [each for each in twins if each] if all(twins) else []


def _reordered(new: list[Entry], marks: list[float]) -> list[Entry]:
    """The rows that repeat the marks in any order, if the file only gained or only lost rows."""
    shared = Counter(entry.score for entry in new) & Counter(marks)
    fewer, more = sorted([len(new), len(marks)])
    one_holds_the_other = shared.total() == fewer
    # Whole marks up to 10 often agree by chance, and so does a short list with a long one.
    may_be_chance = all(score in range(11) for score in shared) or fewer <= more / 2
    if may_be_chance or not one_holds_the_other:
        return []
    return [entry for entry in new if entry.score in shared][:fewer]
