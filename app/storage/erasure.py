"""Replacing a person's id wherever it is stored."""

import re
from collections.abc import Mapping

from sqlalchemy import Column, ColumnElement, Connection, bindparam, exists, select, update

from app.storage import events, people
from app.storage import tables as t

# Each column that holds a person's id, and what else of its row is theirs.
_MENTIONS: tuple[tuple[Column[str], dict[str, None]], ...] = (
    (t.decisions.c.candidate_id, {"metadata": None}),
    (t.decisions.c.replaced_id, {}),
    (t.members.c.id, {}),
    (t.events.c.person_id, {}),
    (t.events.c.replaces_id, {}),
    (t.events.c.brings_back_id, {}),
    (t.scorecards.c.candidate_id, {"metadata": None}),
    (t.scorecards.c.interviewer, {"metadata": None}),
)


def replace_id(tx: Connection, person_id: str, new_id: str) -> int:
    """Returns the number of sessions that held it."""
    done: set[int] = set()
    # While one session's lock is awaited, its next round may be copying the id. So look again.
    while keys := sorted(people.sessions_holding(tx, person_id) - done):
        for key in keys:
            rename(tx, key, {person_id: new_id})
            drop_notes(tx, key, events.touch(new_id))
        done.update(keys)
    mentions = t.events.c.note.icontains(person_id, autoescape=True)
    notes = select(*t.events.c["session_key", "number", "note"]).where(mentions).with_for_update()
    for key, number, note in tx.execute(notes).all():
        if (kept := without_mentions(note, person_id, new_id)) != note:
            tx.execute(
                update(t.events).where(_noted(key), t.events.c.number == number).values(note=kept)
            )
            done.add(key)
    return len(done)


def without_mentions(note: str, person_id: str, stand_in: str) -> str:
    if len(person_id) < 3:  # such as "7" or "a", which a note is likelier to mean as a word
        return note
    whole = rf"(?<![\w-]){re.escape(person_id)}(?![\w-])"
    return re.sub(whole, stand_in, note, flags=re.IGNORECASE)


def rename(tx: Connection, key: int, new_ids: Mapping[str, str]) -> None:
    """In one session, which this locks."""
    session = update(t.sessions).where(t.sessions.c.key == key)
    tx.execute(session.values(version=t.sessions.c.version + 1))
    for column, also in _MENTIONS:
        of_session = column.table.c.session_key == key
        found = tx.scalars(select(column).where(of_session, column.in_(new_ids)).distinct())
        if pairs := [{"old": old, "new": new_ids[old]} for old in found]:
            mentions = update(column.table).where(of_session, column == bindparam("old"))
            tx.execute(mentions.values({column.name: bindparam("new"), **also}), pairs)


def drop_notes(tx: Connection, key: int, *conditions: ColumnElement[bool]) -> None:
    tx.execute(update(t.events).where(_noted(key), *conditions).values(note=None))


def has_notes(tx: Connection, key: int) -> bool:
    return bool(tx.scalar(select(exists().where(_noted(key)))))


def _noted(key: int) -> ColumnElement[bool]:
    return (t.events.c.session_key == key) & t.events.c.note.is_not(None)
