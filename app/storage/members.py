"""Everyone who holds or held a position in a session."""

from collections.abc import Sequence

from sqlalchemy import Connection, Select, insert, select, update

from app.selection.team import Member, Standing
from app.storage.tables import members


def _of(session_key: int) -> Select[*tuple[object, ...]]:
    return select(*members.c[Member._fields]).where(members.c.session_key == session_key)


def add(tx: Connection, session_key: int, people: Sequence[Member]) -> None:
    if people:
        tx.execute(insert(members), [{"session_key": session_key, **m._asdict()} for m in people])


def everyone(tx: Connection, session_key: int) -> list[Member]:
    return [Member._make(row) for row in tx.execute(_of(session_key).order_by(members.c.number))]


def weakest_incumbent(tx: Connection, session_key: int) -> Member:
    incumbent = members.c.place.is_not(None) & (members.c.standing == Standing.IN_POST)
    statement = _of(session_key).where(incumbent).order_by(members.c.place.desc()).limit(1)
    return Member._make(tx.execute(statement).one())


def set_standing(tx: Connection, session_key: int, person_id: str, standing: Standing) -> None:
    person = (members.c.id == person_id) & (members.c.session_key == session_key)
    tx.execute(update(members).where(person).values(standing=standing))
