"""The ids of a file's rows, on which it rests that nobody is decided twice."""

import hashlib
import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from app.errors import HirebarError, Refusal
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


def check_id(entry: Entry, assumed_encoding: str | None) -> None:
    if not entry.id:
        raise HirebarError("The id is missing.")
    if re.fullmatch(r"\d[.,]\d+e\+\d+", entry.id, re.IGNORECASE):
        raise HirebarError(f"A spreadsheet has rounded the id to {entry.id}. Format ids as text.")
    if assumed_encoding and not _looks_western(entry.id):
        raise Refusal.at(
            "--encoding",
            detail=f"As {assumed_encoding} the id reads {entry.id!r}. Name the file's code page, "
            "or save it as UTF-8.",
        )


def _looks_western(text: str) -> bool:
    """Text in another code page comes out as symbols, runs of accents, or capitals mid-word."""
    odd = (c for c in text if not c.isascii() and c not in "\u2019\u2013\u00a0")
    return (
        all(unicodedata.category(c) in ("Ll", "Lu") for c in odd)
        and not re.search(r"[^\x00-\x7f]{3}", text)
        and not re.search(r"[a-z][\u00c0-\u00de\u0152\u0160\u0178\u017d]", text)
    )
