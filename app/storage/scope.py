"""Which sessions exist for a transaction. For an API key with `jobs`, the others do not.

`Database.limited_to` puts the limit on every transaction that a request runs. A session is found
only through `sessions.py`, which applies it. So do the few statements that look across sessions.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, func, or_, select, true

from app.storage.tables import sessions


class Scope(NamedTuple):
    name: str  # of the API key
    jobs: tuple[str, ...]  # each a reference, or the start of one and then *


@contextmanager
def applied(tx: Connection, scope: Scope) -> Iterator[None]:
    """For one request's work only: the transaction may go on with another's."""
    info = tx.info
    info["scope"] = scope
    try:
        yield
    finally:
        info.pop("scope", None)


def of(tx: Connection) -> Scope | None:
    scope: Scope | None = tx.info.get("scope")
    return scope


def allows(tx: Connection, reference: str | None) -> bool:
    if (scope := of(tx)) is None:
        return True
    return reference is not None and any(
        reference.startswith(job[:-1]) if job.endswith("*") else reference == job
        for job in scope.jobs
    )


def condition(tx: Connection) -> ColumnElement[bool]:
    """`allows` for a statement on `sessions`. Not by LIKE, which has wildcards and ignores case."""
    if (scope := of(tx)) is None:
        return true()
    reference = sessions.c.reference
    starts = [job[:-1] for job in scope.jobs if job.endswith("*")]
    return or_(
        reference.in_([job for job in scope.jobs if not job.endswith("*")]),
        *(func.substr(reference, 1, len(start)) == start for start in starts),
    )


def covers(tx: Connection, session_key: ColumnElement[int]) -> ColumnElement[bool]:
    """The same for a statement on another table."""
    return session_key.in_(select(sessions.c.key).where(condition(tx))) if of(tx) else true()


def shows_id(tx: Connection, session_id: str | None) -> bool:
    return not of(tx) or _exists(tx, sessions.c.id == session_id)


def shows_key(tx: Connection, session_key: int) -> bool:
    return not of(tx) or _exists(tx, sessions.c.key == session_key)


def _exists(tx: Connection, this_one: ColumnElement[bool]) -> bool:
    return tx.scalar(select(sessions.c.key).where(this_one, condition(tx))) is not None


# A list's cursor is a row's key, which counts the rows of all jobs. Within a scope it is the
# row's place among the `keys` that the scope has.


def cursor_for(tx: Connection, keys: Select[int], key: int) -> int:
    if not of(tx):
        return key
    up_to_it = keys.where(keys.selected_columns[0] <= key).subquery()
    return tx.execute(select(func.count()).select_from(up_to_it)).scalar_one()


def key_at(tx: Connection, keys: Select[int], cursor: int) -> int:
    if not of(tx) or not cursor:
        return cursor
    first_ones = keys.order_by(keys.selected_columns[0]).limit(cursor).subquery()
    return tx.scalar(select(func.max(first_ones.c[0]))) or 0
