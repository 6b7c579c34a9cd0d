"""Replacing a person's id wherever it is stored."""

from collections import defaultdict
from collections.abc import Mapping

from sqlalchemy import (
    Column,
    ColumnElement,
    CompoundSelect,
    Connection,
    bindparam,
    exists,
    literal_column,
    select,
    union,
    update,
)

from app.storage import spellings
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


def _in_session(column: Column[str]) -> ColumnElement[bool]:
    return column.table.c.session_key == bindparam("session")


# Which of some ids each column holds, in one statement.
_FINDING: CompoundSelect[int, str] = union(
    *(
        select(literal_column(str(place)), column)
        .where(_in_session(column))
        .where(column.in_(bindparam("ids", expanding=True)))
        for place, (column, _) in enumerate(_ID_COLUMNS)
    )
)
_REPLACING = [
    update(column.table)
    .where(_in_session(column), column == bindparam("old"))
    .values({column.key: bindparam("new"), **also})
    for column, also in _ID_COLUMNS
]


def rename(tx: Connection, key: int, new_ids: Mapping[str, str]) -> None:
    """In one session, whose lock is held. The caller counts the change."""
    spellings.forget(tx, key, new_ids)
    changes = defaultdict(list)
    for place, old in tx.execute(_FINDING, {"session": key, "ids": list(new_ids)}):
        changes[place].append({"session": key, "old": old, "new": new_ids[old]})
    for place, pairs in changes.items():
        tx.execute(_REPLACING[place], pairs)


def drop_notes(tx: Connection, key: int, *conditions: ColumnElement[bool]) -> None:
    tx.execute(update(t.events).where(_noted(key), *conditions).values(note=None))


def has_notes(tx: Connection, key: int) -> bool:
    return bool(tx.scalar(select(exists().where(_noted(key)))))


def _noted(key: int) -> ColumnElement[bool]:
    return (t.events.c.session_key == key) & t.events.c.note.is_not(None)
