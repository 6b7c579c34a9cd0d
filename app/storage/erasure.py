"""Replacing a person's id wherever it is stored."""

from collections.abc import Mapping

from sqlalchemy import Column, ColumnElement, Connection, bindparam, exists, select, update

from app.storage import events, people, sessions, spellings
from app.storage import tables as t

# Each column that holds a person's id, and what else of its row is theirs.
_ID_COLUMNS: tuple[tuple[Column[str], dict[str, None]], ...] = (
    (t.decisions.c.candidate_id, {"metadata": None}),
    (t.decisions.c.replaced_id, {}),
    (t.members.c.id, {}),
    (t.events.c.person_id, {}),
    (t.events.c.replaces_id, {}),
    (t.events.c.brings_back_id, {}),
    (t.events.c.interviewer, {}),
    (t.scorecards.c.candidate_id, {"metadata": None}),
    (t.scorecards.c.interviewer, {"metadata": None}),
    # No longer ready, or a debrief could give a position to somebody who cannot be told.
    (t.waiting.c.candidate_id, {"ready_number": None}),
)


def replace_id(tx: Connection, person_id: str, new_id: str) -> set[int]:
    """Also drops the notes of the events about them. Returns the sessions that held the id."""
    done: set[int] = set()
    # While we wait for a session's lock, the id may be copied to its next round. So look again.
    while keys := sorted(people.sessions_holding(tx, person_id) - done):
        for key in keys:
            rename(tx, key, {person_id: new_id})
            drop_notes(tx, key, events.concerning(new_id))
        done.update(keys)
    return done


def rename(tx: Connection, key: int, new_ids: Mapping[str, str]) -> None:
    """In one session, which this locks."""
    sessions.touch(tx, key)
    spellings.forget(tx, key, new_ids)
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
