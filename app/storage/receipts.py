"""The first answer to each Idempotency-Key."""

import hashlib
import json
from typing import Any, NamedTuple

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam, insert, select

from app.errors import Code, Refusal
from app.storage.engines.prepared import Prepared
from app.storage.tables import receipts


class Claim(NamedTuple):
    """A key and the request that came with it."""

    key_digest: bytes
    request_digest: bytes


class Receipt(NamedTuple):
    """Enough to give the answer again, and no person's id: an erasure need not come here."""

    session_key: int | None
    sequence: int | None = None
    reply: str | None = None


_FIND = Prepared(
    select(receipts.c.request_digest, *receipts.c[Receipt._fields]).where(
        receipts.c.key_digest == bindparam("key_digest")
    )
)
_ADD = Prepared(insert(receipts))


def digest(*parts: Any) -> bytes:
    """Part of the storage format. Defaults are left out, so a new optional field changes none."""
    plain = [p.model_dump(exclude_defaults=True) if isinstance(p, BaseModel) else p for p in parts]
    return hashlib.sha256(json.dumps(plain, sort_keys=True, default=str).encode()).digest()


def claim(key: str | None, action: str, session_id: str | None, request: BaseModel) -> Claim | None:
    # The key salts the request's digest, so that an erased id cannot be guessed back from it.
    return Claim(digest(key), digest(key, action, session_id, request)) if key else None


def find(tx: Connection, claim: Claim | None) -> Receipt | None:
    if not claim or not (row := _FIND.run(tx, {"key_digest": claim.key_digest})):
        return None
    request_digest, *receipt = row
    if request_digest != claim.request_digest:
        raise Refusal(
            Code.IDEMPOTENCY_KEY_REUSED,
            "This Idempotency-Key came with a different request before. Use a new key for each "
            "request, and the same key only to send it again.",
        )
    return Receipt._make(receipt)


def add(tx: Connection, claim: Claim | None, receipt: Receipt) -> None:
    if claim:
        _ADD.run(tx, {**claim._asdict(), **receipt._asdict()})
