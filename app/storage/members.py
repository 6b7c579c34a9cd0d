"""Where people stand now: incumbents, hires, and other candidates whom an event has touched."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, Row, bindparam, insert, select, update

from app.selection.team import Member, Standing
from app.storage.tables import members

_OF = select(*members.c[Member._fields]).where(members.c.session_key == bindparam("key"))
_EVERYONE = _OF.order_by(members.c.number)
_WEAKEST = (
    _OF.where(members.c.standing == Standing.IN_POST, members.c.place.is_not(None))
    .order_by(members.c.place.desc())
    .limit(bindparam("count"))
)
_CHANGE = update(members).where(
    members.c.session_key == bindparam("key"), members.c.number == bindparam("which")
)


def add(tx: Connection, session_key: int, people: Sequence[Member]) -> None:
    if people:
        tx.execute(insert(members), [{"session_key": session_key, **m._asdict()} for m in people])


def change(tx: Connection, session_key: int, people: Sequence[Member]) -> None:
    if people:
        tx.execute(
            _CHANGE, [{"key": session_key, "which": m.number, **m._asdict()} for m in people]
        )


def save(
    tx: Connection, session_key: int, before: Sequence[Member], after: Sequence[Member]
) -> None:
    stored = {member.number: member for member in before}
    add(tx, session_key, [member for member in after if member.number not in stored])
    change(
        tx, session_key, [member for member in after if stored.get(member.number, member) != member]
    )


def everyone(tx: Connection, session_key: int) -> list[Member]:
    return [_member(row) for row in tx.execute(_EVERYONE, {"key": session_key})]


def among(tx: Connection, session_key: int, ids: Collection[str]) -> dict[str, Member]:
    rows = tx.execute(_OF.where(members.c.id.in_(ids)), {"key": session_key})
    return {row.id: _member(row) for row in rows}


def weakest_incumbents(tx: Connection, session_key: int, count: int) -> list[Member]:
    return [_member(row) for row in tx.execute(_WEAKEST, {"key": session_key, "count": count})]


def _member(row: Row[*tuple[object, ...]]) -> Member:
    return Member._make(row)._replace(standing=Standing(row.standing))
