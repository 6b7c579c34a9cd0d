"""Making and revoking named keys."""

import hashlib
import secrets
import unicodedata

from sqlalchemy import Connection

from app.contract.keys import ENVIRONMENT, Role
from app.errors import HirebarError
from app.storage import keys
from app.storage.database import Database
from app.storage.keys import Key

_LONGEST_NAME = 100


def digest(key: bytes) -> bytes:
    """A key is 256 random bits, so it needs neither salt nor a slow hash."""
    return hashlib.sha256(key).digest()


def add_key(database: Database, name: str, role: Role) -> str:
    name, key = _tidied(name), f"hb_{secrets.token_urlsafe(32)}"
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise HirebarError(f"A key's name is 1 to {_LONGEST_NAME} printable characters.")
    if name.casefold() == ENVIRONMENT.name:
        raise HirebarError(
            f"The name {ENVIRONMENT.name} stands for HIREBAR_API_KEYS. Choose another."
        )
    database.write(_add, name, role, digest(key.encode()))
    return key


def _add(tx: Connection, name: str, role: Role, key_digest: bytes) -> None:
    if other := _in_use(tx, name):
        raise HirebarError(
            f"A key is already called {other.name!r}. Revoke it, or choose another name."
        )
    keys.add(tx, key_digest, name, role)


def revoke_key(database: Database, name: str) -> None:
    database.write(_revoke, name)


def _revoke(tx: Connection, name: str) -> None:
    if not (key := _in_use(tx, _tidied(name))):
        raise HirebarError(
            f"No key in use is called {name!r}. `hirebar keys list` shows the names."
        )
    keys.revoke(tx, key.digest)


def list_keys(database: Database) -> list[Key]:
    return database.read(keys.ever_made)


def _in_use(tx: Connection, name: str) -> Key | None:
    """Letter case does not count, or the record could not tell two keys apart."""
    alike = (key for key in keys.ever_made(tx) if key.name.casefold() == name.casefold())
    return next((key for key in alike if not key.revoked_at), None)


def _tidied(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())
