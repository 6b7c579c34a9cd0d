"""Replacing a person's id wherever it is stored."""

import re

from sqlalchemy import Column, Connection, select, update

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
            _replace_in_session(tx, key, person_id, new_id)
        done.update(keys)
    return len(done)


def without_mentions(note: str, person_id: str, stand_in: str) -> str:
    if len(person_id) < 3:  # such as "7" or "a", which a note is likelier to mean as a word
        return note
    whole = rf"(?<![\w-]){re.escape(person_id)}(?![\w-])"
    return re.sub(whole, stand_in, note, flags=re.IGNORECASE)


def _replace_in_session(tx: Connection, key: int, person_id: str, new_id: str) -> None:
    session = update(t.sessions).where(t.sessions.c.key == key)
    tx.execute(session.values(version=t.sessions.c.version + 1))

    of_session = t.events.c.session_key == key
    tx.execute(update(t.events).where(of_session, events.touch(person_id)).values(note=None))
    notes = select(t.events.c.number, t.events.c.note).where(t.events.c.note.is_not(None))
    for number, note in tx.execute(notes.where(of_session)).all():
        if (kept := without_mentions(note, person_id, new_id)) != note:
            this = update(t.events).where(of_session, t.events.c.number == number)
            tx.execute(this.values(note=kept))

    for column, also in _MENTIONS:
        mentions = (column.table.c.session_key == key) & (column == person_id)
        tx.execute(update(column.table).where(mentions).values({column.name: new_id, **also}))
