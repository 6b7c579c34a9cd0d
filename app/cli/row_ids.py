"""The ids of a file's rows, on which it rests that nobody is decided twice."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable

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
    """Whom the session already knows keeps the spelling under which it knows them."""
    spellings = {clean(person): person for clean in (id_in, one_spelling) for person in stored_ids}
    return [
        entry._replace(id=spellings[entry.id])
        if entry.id not in stored_ids and entry.id in spellings
        else entry
        for entry in entries
    ]


def check_not_renamed(new: list[Entry], others: dict[str, float], *, ids_generated: bool) -> None:
    """Refuse new rows that may be people who were decided under another id.

    That happens when a file without ids is edited, or gains ids, and after an erasure. `others`
    are the session's decisions on ids that are not in this file.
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
        remaining = iter(new)
        twins = [
            next((entry for entry in remaining if entry.score == mark), None) for mark in marks
        ]
        if twins[0] and all(twins):
            raise HirebarError(
                f"Row {twins[0].row}: the session has already decided on {len(twins):,} with the "
                "same scores in the same order, under other ids. Remove those who were decided or "
                "erased; if these are other people, add --new-people. Nothing was sent."
            )
