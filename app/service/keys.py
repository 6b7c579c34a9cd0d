"""Making, listing and revoking named API keys."""

import hashlib
import secrets
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

from pydantic import BaseModel
from sqlalchemy import Connection

from app.contract.base import validated
from app.contract.keys import ENVIRONMENT, ApiKey, MadeKey, NewKey, Role
from app.contract.replies import Page
from app.contract.requests import PageQuery
from app.errors import Code, Refusal
from app.service.paging import page
from app.service.settings import checked_time_ahead
from app.service.stored_replies import Answer, replay_whole
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import clock, keys
from app.storage.database import Database
from app.storage.keys import Key
from app.storage.receipts import Receipt

_LONGEST_NAME = 100


class _Named(BaseModel):
    name: str


class _Numbered(NamedTuple):
    number: int
    api_key: Key


def digest(key: bytes) -> bytes:
    """An API key is 256 random bits, so it needs neither salt nor a slow hash."""
    return hashlib.sha256(key).digest()


def add_key(
    database: Database,
    name: str,
    role: Role,
    jobs: Sequence[str] | None = None,
    expires_at: datetime | str | None = None,
) -> str:
    """Returns the new API key."""
    fields = {"name": _checked_name(name), "role": role, "jobs": jobs, "expires_at": expires_at}
    made = MadeKey.model_validate_json(make_key(database, validated(NewKey, fields)).json)
    assert made.key is not None
    return made.key


def make_key(
    database: Database,
    request: NewKey,
    idempotency_key: str | None = None,
    options: Options = PLAIN,
) -> Answer:
    secret = f"hb_{secrets.token_urlsafe(32)}"
    shown = None if options.dry_run else secret  # nobody must think that a dry run's works
    use_case = UseCase("key", partial(_make, digest(secret.encode()), shown), replay_whole)
    return perform(database, use_case, request, None, idempotency_key, options)


def _make(secret_digest: bytes, shown: str | None, write: Write, request: NewKey) -> Done[Answer]:
    tx, name = write.tx, _checked_name(request.name)
    if other := _in_use(tx, name):
        detail = f"An API key is already called {other.name!r}. Revoke it, or choose another name."
        raise Refusal.at("name", code=Code.INVALID_STATE, detail=detail)
    if request.expires_at:
        checked_time_ahead(request.expires_at, clock.read(tx), "expires_at")

    stored = keys.add(tx, secret_digest, name, request.role, request.jobs, request.expires_at)
    reply = MadeKey(**stored._asdict(), key=shown)
    without_the_secret = reply.model_copy(update={"key": None}).model_dump_json()
    return Done(Answer(reply.model_dump_json()), Receipt(None, reply=without_the_secret))


def revoke_key(database: Database, name: str, options: Options = PLAIN) -> None:
    perform(database, _REVOKE, _Named(name=name), None, None, options)


def _revoke(write: Write, request: _Named) -> Done[Answer]:
    if not (found := _in_use(write.tx, _tidied(request.name))):
        detail = (
            f"No key in use is called {request.name[:_LONGEST_NAME]!r}. "
            "`hirebar keys list` shows the names."
        )
        raise Refusal(Code.NOT_FOUND, detail)
    keys.revoke(write.tx, found.digest)
    return Done(Answer(""), None)


_REVOKE = UseCase("revoke", _revoke, replay_whole)


def list_keys(database: Database) -> list[Key]:
    """The revoked ones too."""
    return database.read(keys.ever_made)


def list_keys_in_use(database: Database, query: PageQuery) -> Page[ApiKey]:
    # Numbered among all that were ever made, so that revoking one moves no cursor.
    numbered = [_Numbered(*each) for each in enumerate(list_keys(database), 1)]
    in_use = [each for each in numbered if not each.api_key.revoked_at]
    return page(query, partial(_after, in_use), _reply)


def _after(rows: list[_Numbered], number: int, count: int) -> list[_Numbered]:
    return [each for each in rows if each.number > number][:count]


def _reply(row: _Numbered) -> ApiKey:
    return ApiKey(**row.api_key._asdict())


def _checked_name(name: str) -> str:
    name = _tidied(name)
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        detail = f"An API key's name is 1 to {_LONGEST_NAME} printable characters."
        raise Refusal.at("name", detail=detail)
    if name.casefold() == ENVIRONMENT.name:
        detail = f"The name {ENVIRONMENT.name} stands for HIREBAR_API_KEYS. Choose another."
        raise Refusal.at("name", detail=detail)
    return name


def _in_use(tx: Connection, name: str) -> Key | None:
    """Letter case does not count, or the record could not tell two keys apart."""
    alike = (each for each in keys.ever_made(tx) if each.name.casefold() == name.casefold())
    return next((each for each in alike if not each.revoked_at), None)


def _tidied(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())
