"""Replacing a person's id wherever it is stored."""

import functools
from collections.abc import Mapping

from sqlalchemy import Column, ColumnElement, Connection, bindparam, exists, select, update

from app.storage import events, mentions, people
from app.storage import tables as t

# Each column that holds a person's id, and what else of its row is theirs.
_ID_COLUMNS: tuple[tuple[Column[str], dict[str, None]], ...] = (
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
            drop_notes(tx, key, events.concerning(new_id))
        done.update(keys)
    if not done:  # a slip in the id must not look like a success, or change anybody's note
        return 0
    return len(done | _replace_in_notes(tx, person_id, new_id, done))


def _replace_in_notes(tx: Connection, person_id: str, new_id: str, holders: set[int]) -> set[int]:
    """Returns the sessions whose notes named them."""
    notes = select(*t.events.c["session_key", "number", "note"]).where(t.events.c.note.is_not(None))
    if person_id.isdecimal():  # a note about other people is likelier to mean a score or a count
        notes = notes.where(t.events.c.session_key.in_(holders))
    # Not by LIKE, which in SQLite knows the letter case of ASCII alone.
    found = [row for row in tx.execute(notes) if mentions.may_name(row.note, person_id)]
    changed, ids_in = set(), functools.cache(lambda key: people.ids_in(tx, key))
    for key, number, note in sorted(found):
        if mentions.replaced(note, person_id, new_id, ()) == note:
            continue
        this_one = _noted(key) & (t.events.c.number == number)
        # Read again under its lock, as another erasure may have changed it.
        note = tx.scalar(select(t.events.c.note).where(this_one).with_for_update()) or ""
        if (kept := mentions.replaced(note, person_id, new_id, ids_in(key))) != note:
            tx.execute(update(t.events).where(this_one).values(note=kept))
            changed.add(key)
    return changed


def rename(tx: Connection, key: int, new_ids: Mapping[str, str]) -> None:
    """In one session, which this locks."""
    session = update(t.sessions).where(t.sessions.c.key == key)
    tx.execute(session.values(version=t.sessions.c.version + 1))
    for column, also in _ID_COLUMNS:
        of_session = column.table.c.session_key == key
        found = tx.scalars(select(column).where(of_session, column.in_(new_ids)).distinct())
        if pairs := [{"old": old, "new": new_ids[old]} for old in found]:
            theirs = update(column.table).where(of_session, column == bindparam("old"))
            tx.execute(theirs.values({column.name: bindparam("new"), **also}), pairs)


def drop_notes(tx: Connection, key: int, *conditions: ColumnElement[bool]) -> None:
    tx.execute(update(t.events).where(_noted(key), *conditions).values(note=None))


def has_notes(tx: Connection, key: int) -> bool:
    return bool(tx.scalar(select(exists().where(_noted(key)))))


def _noted(key: int) -> ColumnElement[bool]:
    return (t.events.c.session_key == key) & t.events.c.note.is_not(None)
