"""Connections to SQLite."""

import sqlite3
import stat
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, text

from app.errors import StartupError
from app.storage.engines.prepared import Prepared

_OLDEST = (3, 35)  # for RETURNING
_PRAGMAS = (
    "synchronous = FULL",
    "fullfsync = ON",  # on macOS a plain fsync leaves the data in the drive's cache
    "foreign_keys = ON",
    "secure_delete = ON",
    f"journal_size_limit = {16 * 2**20}",
)
_BEGIN_WRITING, _BEGIN_READING = Prepared(text("BEGIN IMMEDIATE")), Prepared(text("BEGIN"))
_REVISION = Prepared(text("SELECT version_num FROM alembic_version"))


class Sqlite:
    def __init__(self, url: URL, timeout: float, **engine_options: Any) -> None:
        if sqlite3.sqlite_version_info < _OLDEST:
            raise StartupError(
                f"This Python has SQLite {sqlite3.sqlite_version}, and Hirebar needs 3.35 or "
                "newer. Use a newer Python or the container image, or Postgres."
            )
        self._timeout, self._path = timeout, Path(str(url.database))
        options = {"timeout": timeout, "isolation_level": None}  # BEGIN is ours to send
        self.engine: Engine = create_engine(url, connect_args=options, **engine_options)
        event.listen(self.engine, "connect", self._set_up)

    def begin(self, tx: Connection, *, writing: bool, with_revision: bool) -> str | None:
        """Returns the schema's revision, if asked. It holds until the transaction ends."""
        (_BEGIN_WRITING if writing else _BEGIN_READING).run(tx, {})
        row = _REVISION.run(tx, {}) if with_revision else None
        return row[0] if row else None

    def commit(self, tx: Connection) -> None:
        tx.commit()

    def renew(self, tx: Connection) -> None:
        """A connection that opened a read-only file stays read-only.

        The idle ones go too, since a process's connections share one handle on the log's index.
        """
        tx.invalidate()
        self.engine.pool.dispose()

    def _set_up(self, connection: sqlite3.Connection, _: object) -> None:
        _unlock_companions(self._path)
        deadline = time.monotonic() + self._timeout
        while True:  # SQLite does not apply its busy time-out to this switch
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                break
            except sqlite3.OperationalError as error:
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")


def _unlock_companions(path: Path) -> None:
    """SQLite makes them with the database's permissions, and keeps them so when those change."""
    for suffix in ("-wal", "-shm"):
        with suppress(OSError):  # there is none, or it is somebody else's
            companion = Path(f"{path.resolve()}{suffix}")
            mode = stat.S_IMODE(companion.stat().st_mode)
            if path.stat().st_mode & ~mode & stat.S_IWUSR:
                companion.chmod(mode | stat.S_IWUSR)


def is_safe_for_several_processes(version: tuple[int, int, int]) -> bool:
    """Whether it has the fix for the WAL-reset fault, a race between a checkpoint and a commit.

    Within one process both take the writer's turn, so they cannot meet.
    """
    backports = {(3, 44): 6, (3, 50): 7}
    return version >= (3, 51, 3) or version[2] >= backports.get(version[:2], version[2] + 1)
