"""Named API keys, as digests."""

from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, insert, select, update

from app.contract.keys import Role
from app.storage.tables import api_keys, now


class Key(NamedTuple):
    digest: bytes
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None
    jobs: list[str] | None = None
    expires_at: datetime | None = None


def add(
    tx: Connection,
    digest: bytes,
    name: str,
    role: Role,
    jobs: list[str] | None,
    expires_at: datetime | None,
) -> Key:
    # With the fraction of a second, because lists are in this order and page by it.
    new = Key(digest, name, role, datetime.now(UTC), None, jobs, expires_at)
    tx.execute(insert(api_keys), new._asdict())
    return new


def revoke(tx: Connection, digest: bytes) -> None:
    tx.execute(update(api_keys).where(api_keys.c.digest == digest).values(revoked_at=now()))


def ever_made(tx: Connection) -> list[Key]:
    statement = select(*api_keys.c[Key._fields]).order_by(api_keys.c.created_at, api_keys.c.name)
    return [Key._make(row) for row in tx.execute(statement)]
