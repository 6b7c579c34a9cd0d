"""Erasing everyone in the sessions that ended long ago."""

import functools
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from app.service.ids import generated_id, is_erased
from app.storage import erasure, people, sessions
from app.storage.database import Database

_AT_ONCE = 1000  # people in one transaction, so that decisions elsewhere hardly wait


class Anonymized(NamedTuple):
    sessions: int
    people: int


def anonymize_sessions(
    database: Database, before: datetime, *, dry_run: bool = False
) -> Anonymized:
    """Can be stopped and run again."""
    counts = []
    for key in database.read(lambda tx: sessions.ended_before(tx, before)):
        everyone = database.read(functools.partial(people.ids_in, session_key=key))
        ids = sorted(person for person in everyone if not is_erased(person))
        if dry_run:
            counts.append(len(ids))
            continue
        # Once even without ids, for the notes.
        parts = (ids[start : start + _AT_ONCE] for start in range(0, len(ids) or 1, _AT_ONCE))
        noted = database.read(functools.partial(erasure.has_notes, key=key))
        if ids or noted:
            counts.append(
                sum(
                    database.write_erasing(functools.partial(_erase, key, part, before))
                    for part in parts
                )
            )
    return Anonymized(sum(map(bool, counts)), sum(counts))


def _erase(key: int, ids: list[str], before: datetime, tx: Connection) -> int:
    if not sessions.ended_before(tx, before, locking=key):  # it has been reopened, or deleted
        return 0
    erasure.drop_notes(tx, key)
    erasure.rename(tx, key, {person: generated_id("erased") for person in ids})
    return len(ids)
