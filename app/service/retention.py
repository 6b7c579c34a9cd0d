"""Erasing everyone in the sessions that ended long ago."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from app.service.ids import generated_id, is_erased
from app.storage import erasure, people, retention, sessions
from app.storage.database import Database

_AT_ONCE = 1000  # people in one transaction, so that decisions elsewhere hardly wait


class Anonymized(NamedTuple):
    sessions: int
    people: int


def anonymize_sessions(
    database: Database, before: datetime, *, dry_run: bool = False
) -> Anonymized:
    """Can be stopped and run again."""
    keys = database.read(retention.ended_before, before)
    counts = [_anonymize(database, key, before, dry_run) for key in keys]
    return Anonymized(sum(map(bool, counts)), sum(counts))


def _anonymize(database: Database, key: int, before: datetime, dry_run: bool) -> int:
    everyone = database.read(people.ids_in, key)
    ids = sorted(person for person in everyone if not is_erased(person))
    if dry_run:
        return len(ids)
    parts = [ids[start : start + _AT_ONCE] for start in range(0, len(ids), _AT_ONCE)]
    if not parts and database.read(erasure.has_notes, key):
        parts = [[]]
    return sum(database.write_erasing(_erase, key, part, before) for part in parts)


def _erase(tx: Connection, key: int, ids: list[str], before: datetime) -> int:
    if not retention.lock_if_ended_before(tx, before, key):  # it has been reopened, or deleted
        return 0
    erasure.drop_notes(tx, key)
    erasure.rename(tx, key, {person: generated_id("erased") for person in ids})
    sessions.touch(tx, key)
    return len(ids)
