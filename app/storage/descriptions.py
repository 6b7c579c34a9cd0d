"""What a session was told at its creation, and its place in a chain of rounds."""

from datetime import datetime
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Connection, insert, select, update

from app.contract.distributions import AnyDistribution
from app.storage.tables import descriptions, sessions

_DISTRIBUTION: TypeAdapter[AnyDistribution] = TypeAdapter(AnyDistribution)


class Description(NamedTuple):
    distribution: AnyDistribution
    name: str | None
    metadata: dict[str, Any] | None
    created_at: datetime
    round: int
    previous_id: str | None


def add(tx: Connection, session_key: int, description: Description) -> None:
    values = {**description._asdict(), "distribution": description.distribution.model_dump()}
    tx.execute(insert(descriptions), {"session_key": session_key, **values})


def get(tx: Connection, session_key: int) -> Description:
    statement = select(*descriptions.c[Description._fields]).where(_of(session_key))
    distribution, *others = tx.execute(statement).one()
    return Description(_DISTRIBUTION.validate_python(distribution), *others)


def next_id(tx: Connection, session_id: str) -> str | None:
    return tx.scalar(
        select(sessions.c.id)
        .join_from(descriptions, sessions, descriptions.c.session_key == sessions.c.key)
        .where(descriptions.c.previous_id == session_id)
    )


def succession(tx: Connection, session_key: int) -> bytes | None:
    """The digest of the request that started the next round. It outlives that round."""
    return tx.scalar(select(descriptions.c.succession).where(_of(session_key)))


def set_succession(tx: Connection, session_key: int, digest: bytes) -> None:
    tx.execute(update(descriptions).where(_of(session_key)).values(succession=digest))


def _of(session_key: int) -> ColumnElement[bool]:
    return descriptions.c.session_key == session_key
