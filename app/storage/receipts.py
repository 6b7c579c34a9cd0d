"""The first answer to each Idempotency-Key."""

import hashlib
import json
from typing import Any, NamedTuple

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam, delete, insert, select

from app.errors import Code, Refusal
from app.storage import scope
from app.storage.engines.prepared import Prepared
from app.storage.tables import receipts


class Claim(NamedTuple):
    """A key and the request that came with it."""

    key_digest: bytes
    request_digest: bytes


class Receipt(NamedTuple):
    """Enough to give the answer again. It points at people, and holds none of their ids.

    A session's name and metadata in it can still mention somebody: see `traces.py`.
    """

    session_key: int | None
    sequence: int | None = None
    reply: str | None = None


# The lock is written to Postgres's log, so a repeat too waits for the synchronous standby. Its
# first answer may come from a commit that the standby never confirmed.
_FIND = Prepared(
    select(receipts.c.request_digest, *receipts.c[Receipt._fields])
    .where(receipts.c.key_digest == bindparam("key_digest"))
    .with_for_update(key_share=True)
)
_ADD = Prepared(insert(receipts))


def digest(*parts: Any) -> bytes:
    """Part of the storage format. Defaults are left out, so a new optional field changes none."""
    plain = [p.model_dump(exclude_defaults=True) if isinstance(p, BaseModel) else p for p in parts]
    return hashlib.sha256(json.dumps(plain, sort_keys=True, default=str).encode()).digest()


def claim(
    idempotency_key: str | None,
    action: str,
    target: str | None,
    request: BaseModel,
    limit: scope.Scope | None = None,
) -> Claim | None:
    if not idempotency_key:
        return None
    # A limited API key has idempotency keys of its own, so it cannot meet anybody else's.
    owned = digest(idempotency_key, limit.name) if limit else digest(idempotency_key)
    # The key salts the request's digest, so that an erased id cannot be guessed back from it.
    return Claim(owned, digest(idempotency_key, action, target, request))


def find(tx: Connection, claim: Claim | None) -> Receipt | None:
    if not claim or not (row := _FIND.run(tx, {"key_digest": claim.key_digest})):
        return None
    request_digest, found = row[0], Receipt._make(row[1:])
    if found.session_key and not scope.shows_key(tx, found.session_key):
        return None  # the API key has been made again under its name, for other jobs
    if request_digest != claim.request_digest:
        raise Refusal(
            Code.IDEMPOTENCY_KEY_REUSED,
            "This Idempotency-Key came with a different request before. Use a new key for each "
            "request, and the same key only to send it again.",
        )
    return found


def add(tx: Connection, claim: Claim | None, receipt: Receipt) -> None:
    if not claim:
        return
    if scope.of(tx):  # in place of one that `find` did not show
        hidden = ~scope.covers(tx, receipts.c.session_key) & receipts.c.session_key.is_not(None)
        tx.execute(delete(receipts).where(receipts.c.key_digest == claim.key_digest, hidden))
    _ADD.run(tx, {**claim._asdict(), **receipt._asdict()})
