"""Removing the copies of erased data that SQLite keeps.

`secure_delete` zeroes a row where it stands. Earlier versions of its page stay in the log until
that is emptied, and a row that once moved to another page may have left a copy in unused space,
which only VACUUM removes.

The work to do is marked in the file's `user_version`, by the erasure's own transaction, so it
outlasts a crash and any process may finish it. A positive mark asks for both steps, and a negative
one only for the log. Marks are random, so that nobody clears a later erasure's by mistake.
"""

import logging
import math
import random
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from sqlalchemy import Connection

from app.errors import Unavailable

_LOG = logging.getLogger(__name__)

LARGEST_BYTES = 64 * 2**20  # decisions wait while the file is rewritten
_LOOK_EVERY_SECONDS = 2
_REST_SECONDS = 20  # between two rewrites, so that many erasures share one
_READER_WAIT_MS = 50  # decisions wait this long too

Connect = Callable[[], AbstractContextManager[Connection]]


def mark(tx: Connection) -> None:
    """In each transaction that removes somebody's data."""
    if tx.dialect.name == "sqlite":
        tx.exec_driver_sql(f"PRAGMA user_version = {random.SystemRandom().randrange(1, 2**31)}")


class Scrubber:
    def __init__(self, connect: Connect, connect_as_writer: Connect) -> None:
        self._connect, self._connect_as_writer = connect, connect_as_writer
        self._rested_since, self._left_alone = -math.inf, 0
        self._lock = threading.Lock()
        self._watching: tuple[threading.Thread, threading.Event] | None = None

    def start(self) -> None:
        with self._lock:
            if self._watching is None:
                stop = threading.Event()
                thread = threading.Thread(None, self._watch, "scrubbing", [stop], daemon=True)
                thread.start()
                self._watching = thread, stop

    def stop(self) -> None:
        """After a last try, as no other process may be running."""
        with self._lock:
            if self._watching:
                (thread, stop), self._watching = self._watching, None
                stop.set()
                thread.join()

    def empty_log(self) -> bool:
        """False if a reader still needs it."""
        with self._connect_as_writer() as connection:
            usual = _pragma(connection, "busy_timeout")
            _pragma(connection, f"busy_timeout = {_READER_WAIT_MS}")
            try:
                return not _pragma(connection, "wal_checkpoint(TRUNCATE)")
            finally:
                _pragma(connection, f"busy_timeout = {usual}")

    def scrub(self) -> bool:
        """Rewrite the file, whatever its size. False if a reader keeps the old pages alive."""
        with self._connect_as_writer() as connection:
            found = abs(_pragma(connection, "user_version"))
            connection.exec_driver_sql("VACUUM")
        self._rested_since = time.monotonic()
        self._replace_mark(found, -found)
        return self._finish(-found)

    def _watch(self, stop: threading.Event) -> None:
        stopping = False
        while not stopping:
            # Unevenly, or workers that started together would all do the same work.
            stopping = stop.wait(_LOOK_EVERY_SECONDS * random.uniform(0.5, 1.5))
            if stopping or time.monotonic() - self._rested_since > _REST_SECONDS:
                try:
                    self._do_what_is_marked()
                except Unavailable as error:
                    self._rested_since = time.monotonic()
                    _LOG.warning("Erased data cannot be scrubbed for now: %s.", error.cause)

    def _do_what_is_marked(self) -> None:
        with self._connect() as connection:
            if (found := _pragma(connection, "user_version")) in (0, self._left_alone):
                return
            pages = _pragma(connection, "page_count") - _pragma(connection, "freelist_count")
            size = pages * _pragma(connection, "page_size")
        if found < 0:
            self._finish(found)
        elif not self.empty_log():
            return  # behind a reader, a rewrite would only add a copy of the file to the log
        elif size <= LARGEST_BYTES:
            self.scrub()
        else:
            self._left_alone = found
            _LOG.warning(
                "Erased data may remain in unused space of the database, which is too large to "
                "rewrite while deciding. Run `hirebar scrub` at a quiet time."
            )

    def _finish(self, found: int) -> bool:
        if emptied := self.empty_log():
            self._replace_mark(found, 0)
        return emptied

    def _replace_mark(self, old: int, new: int) -> None:
        with self._connect_as_writer() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            if _pragma(connection, "user_version") == old != new:
                connection.exec_driver_sql(f"PRAGMA user_version = {new}")
            connection.commit()


def _pragma(connection: Connection, pragma: str) -> int:
    return int(connection.exec_driver_sql(f"PRAGMA {pragma}").scalar_one())
