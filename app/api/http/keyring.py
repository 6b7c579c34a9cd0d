"""The keys that a process knows: the environment's, and a recent copy of the database's."""

import asyncio
import logging
import math
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy.exc import DBAPIError

from app.contract.keys import ENVIRONMENT, Caller
from app.errors import Unavailable
from app.service.keys import digest, list_keys
from app.storage.database import Database

_FRESH_SECONDS = 2.0
_FRESH_FOR_UNKNOWN_KEYS = 0.2  # so that a new one works at once
_SHORTEST_SAFE = 20


class Keyring:
    """Keys are found by their digests, so the time that this takes gives nothing away."""

    def __init__(self, database: Database, environment_keys: Sequence[str]) -> None:
        self._database = database
        self._any_short = any(len(key) < _SHORTEST_SAFE for key in environment_keys)
        self._environment = {digest(key.encode()) for key in environment_keys}
        self._named: dict[bytes, Caller | None] | None = None  # None for a revoked one
        self._read_at, self._replacing = -math.inf, threading.Lock()
        self._reading: asyncio.Future[None] | None = None

    @property
    def has_keys(self) -> bool:
        return bool(self._environment or self._named)

    def start(self) -> None:
        self.read_again()
        if self._any_short:
            logging.getLogger("hirebar").warning(
                "A key in HIREBAR_API_KEYS is shorter than %d characters, and could be guessed. "
                "`hirebar keys add` makes a long one.",
                _SHORTEST_SAFE,
            )

    def check_read(self) -> None:
        if self._named is None:
            raise Unavailable("the keys have never been read")

    async def holder_of(self, key: bytes | None) -> Caller | None:
        offered = digest(key) if key else b""
        if offered in self._environment:
            return ENVIRONMENT
        if not key and self.has_keys:  # which stays so for good
            return None
        unknown = key and offered not in (self._named or ())
        age = time.monotonic() - self._read_at
        if age > (_FRESH_FOR_UNKNOWN_KEYS if unknown else _FRESH_SECONDS):
            if self._reading is None or self._reading.done():
                self._reading = asyncio.get_running_loop().run_in_executor(None, self.read_again)
            await asyncio.shield(self._reading)
        caller = (self._named or {}).get(offered)
        has_expired = caller and caller.expires_at and caller.expires_at.timestamp() < time.time()
        return None if has_expired else caller

    def read_again(self) -> None:
        """While the database is down, the keys stay as they were."""
        started = time.monotonic()
        with suppress(Unavailable, DBAPIError):
            named = {
                each.digest: None if each.revoked_at else Caller(**each._asdict())
                for each in list_keys(self._database)
            }
            with self._replacing:
                if started > self._read_at:  # a slow, earlier read must not undo a revocation
                    self._named, self._read_at = named, started
