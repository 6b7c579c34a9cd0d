"""What a session was told at its creation, and its place in a chain of rounds."""

from datetime import datetime
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Connection, insert, select

from app.contract.distributions import AnyDistribution
from app.storage.tables import descriptions, sessions

_DISTRIBUTION: TypeAdapter[AnyDistribution] = TypeAdapter(AnyDistribution)


class Lineage(NamedTuple):
    round: int = 1
    previous_id: str | None = None
    succession: bytes | None = None


class Description(NamedTuple):
    distribution: AnyDistribution
    name: str | None
    metadata: dict[str, Any] | None
    created_at: datetime
    lineage: Lineage


def add(tx: Connection, session_key: int, description: Description) -> None:
    values = {**description._asdict(), **description.lineage._asdict(), "session_key": session_key}
    values["distribution"] = description.distribution.model_dump()
    del values["lineage"]
    tx.execute(insert(descriptions), values)


def get(tx: Connection, session_key: int) -> Description:
    row = tx.execute(select(descriptions).where(descriptions.c.session_key == session_key)).one()
    lineage = Lineage(row.round, row.previous_id, row.succession)
    distribution = _DISTRIBUTION.validate_python(row.distribution)
    return Description(distribution, row.name, row.metadata, row.created_at, lineage)


def successor(tx: Connection, session_id: str) -> tuple[str, bytes] | tuple[None, None]:
    """The next round's id, and the digest of the request that made it."""
    row = tx.execute(
        select(sessions.c.id, descriptions.c.succession)
        .join_from(descriptions, sessions, descriptions.c.session_key == sessions.c.key)
        .where(descriptions.c.previous_id == session_id)
    ).first()
    return (row.id, row.succession) if row else (None, None)
