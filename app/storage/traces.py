"""The free text in which a person's id can stay behind: notes, names, metadata and the like."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

from sqlalchemy import Column, ColumnElement, Connection, Select, and_, bindparam, select, update

from app.storage import scope
from app.storage import tables as t
from app.storage.sessions import Session

Where = Literal["note", "name", "metadata", "event", "reference"]


class Field(NamedTuple):
    where: Where
    column: Column[Any]
    member: str | None = None  # the text is this member of the column's JSON object


NOTES = Field("note", t.events.c.note)
REFERENCES = Field("reference", t.sessions.c.reference)
_FIELDS = (
    NOTES,
    REFERENCES,
    Field("name", t.descriptions.c.name),
    Field("metadata", t.descriptions.c.metadata),
    Field("metadata", t.decisions.c.metadata),
    Field("metadata", t.scorecards.c.metadata),
    Field("event", t.events.c.values_before, "name"),
    Field("event", t.events.c.values_after, "name"),
    # A stored answer gives the session's name and metadata again, as they were then.
    Field("name", t.receipts.c.reply, "name"),
    Field("metadata", t.receipts.c.reply, "metadata"),
)
# Their rows are numbered within a session, and gain no text once they are stored.
_APPEND_ONLY = (t.events, t.decisions, t.scorecards)


class Trace(NamedTuple):
    """One field of one row."""

    field: Field
    session_key: int
    row: tuple[Any, ...]  # its primary key


class Search:
    """It reads all such text, so it should run before any lock is taken.

    Not by LIKE, which in SQLite knows the letter case of ASCII alone.
    """

    def __init__(
        self, tx: Connection, shows: Callable[[Any], bool], fields: tuple[Field, ...] = _FIELDS
    ) -> None:
        self._shows, self._fields = shows, fields
        self.found: defaultdict[int, list[Trace]] = defaultdict(list)  # by session
        self._last_read: dict[tuple[Field, int], int] = {}  # the row's number, by session
        self._versions = dict(tx.execute(select(t.sessions.c.key, t.sessions.c.version)).all())
        for field in fields:
            everywhere = _all_of(field).where(scope.covers(tx, _owner(field)))
            for trace, value in _run(tx, field, everywhere.execution_options(yield_per=1000)):
                if field.column.table in _APPEND_ONLY:
                    place = field, trace.session_key
                    self._last_read[place] = max(self._last_read.get(place, 0), trace.row[-1])
                if shows(value):
                    self.found[trace.session_key].append(trace)

    def up_to_now(self, tx: Connection, session: Session) -> list[Trace]:
        """Under a session's lock: what was found in it, and what has been written there since."""
        found = dict.fromkeys(self.found.get(session.key, ()))
        # Without a new version a session gains only stored replies, which copy text that it has.
        if not found and session.version == self._versions.get(session.key):
            return []
        for field in self._fields:
            values = {"key": session.key, "after": self._last_read.get((field, session.key), 0)}
            unread = _run(tx, field, _unread(field), values)
            found |= dict.fromkeys(trace for trace, value in unread if self._shows(value))
        return list(found)


def read(tx: Connection, trace: Trace) -> Any:
    """None if it is gone."""
    return _value(trace.field, tx.scalar(select(trace.field.column).where(_row_of(trace))))


def write(tx: Connection, trace: Trace, value: Any) -> None:
    column, member = trace.field.column, trace.field.member
    changes = {column.name: value}
    if member:
        stored = tx.execute(select(column).where(_row_of(trace))).scalar_one()
        if isinstance(stored, str):
            whole = json.loads(stored) | {member: value}
            changes = {column.name: json.dumps(whole, ensure_ascii=False, separators=(",", ":"))}
        else:
            changes = {column.name: stored | {member: value}}
    tx.execute(update(column.table).where(_row_of(trace)).values(changes))


def _owner(field: Field) -> ColumnElement[int]:
    return t.sessions.c.key if field is REFERENCES else field.column.table.c.session_key


def _all_of(field: Field) -> Select[*tuple[Any, ...]]:
    statement = select(field.column, _owner(field), *field.column.table.primary_key)
    return statement.where(field.column.is_not(None), _owner(field).is_not(None))


@cache
def _unread(field: Field) -> Select[*tuple[Any, ...]]:
    statement = _all_of(field).where(_owner(field) == bindparam("key"))
    if field.column.table in _APPEND_ONLY:
        *_, number = field.column.table.primary_key
        return statement.where(number > bindparam("after"))
    return statement


def _run(
    tx: Connection,
    field: Field,
    statement: Select[*tuple[Any, ...]],
    values: dict[str, int] | None = None,
) -> Iterator[tuple[Trace, Any]]:
    for stored, session_key, *row in tx.execute(statement, values):
        yield Trace(field, session_key, tuple(row)), _value(field, stored)


def _value(field: Field, stored: Any) -> Any:
    if not field.member or stored is None:
        return stored
    whole = json.loads(stored) if isinstance(stored, str) else stored
    return whole.get(field.member) if isinstance(whole, dict) else None


def _row_of(trace: Trace) -> ColumnElement[bool]:
    columns = trace.field.column.table.primary_key
    return and_(*(column == value for column, value in zip(columns, trace.row, strict=True)))
