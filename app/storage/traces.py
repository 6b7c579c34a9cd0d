"""The free text in which a person's id can stay behind: notes, names, metadata and old values."""

import json
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from sqlalchemy import Column, ColumnElement, Connection, and_, select, update

from app.storage import scope
from app.storage import tables as t

Where = Literal["note", "name", "metadata", "event"]


class Field(NamedTuple):
    where: Where
    column: Column[Any]
    member: str | None = None  # the text is this member of the column's JSON object


NOTES = Field("note", t.events.c.note)
_FIELDS = (
    NOTES,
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


class Trace(NamedTuple):
    """One field of one row."""

    field: Field
    session_key: int
    row: tuple[Any, ...]  # its primary key


def search(
    tx: Connection, shows: Callable[[Any], bool], fields: tuple[Field, ...] = _FIELDS
) -> list[Trace]:
    """It reads all such text, so it should run before any lock is taken.

    Not by LIKE, which in SQLite knows the letter case of ASCII alone.
    """
    return [trace for field in fields for trace, value in _all_of(tx, field) if shows(value)]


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


def _all_of(tx: Connection, field: Field) -> Iterator[tuple[Trace, Any]]:
    table = field.column.table
    statement = select(field.column, table.c.session_key, *table.primary_key).where(
        field.column.is_not(None),
        table.c.session_key.is_not(None),
        scope.covers(tx, table.c.session_key),
    )
    for stored, session_key, *row in tx.execute(statement.execution_options(yield_per=1000)):
        yield Trace(field, session_key, tuple(row)), _value(field, stored)


def _value(field: Field, stored: Any) -> Any:
    if not field.member or stored is None:
        return stored
    whole = json.loads(stored) if isinstance(stored, str) else stored
    return whole.get(field.member) if isinstance(whole, dict) else None


def _row_of(trace: Trace) -> ColumnElement[bool]:
    columns = trace.field.column.table.primary_key
    return and_(*(column == value for column, value in zip(columns, trace.row, strict=True)))
