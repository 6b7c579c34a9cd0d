"""Connections and transactions, which behave the same on SQLite and on Postgres."""

import functools
import json
import math
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy import URL, create_engine, event, exc, make_url

from app.errors import StartupError, Unavailable
from app.settings import Settings
from app.storage.writer import Work, Writer

T = TypeVar("T")

_POOL_SIZE = 16
_READ_ONLY_TRANSACTION = "25006"  # the SQLSTATE of a former primary after a failover


class Database:
    def __init__(self, settings: Settings) -> None:
        self.timeout = settings.database_timeout
        url = _parse_url(settings.database_url)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.engine = create_engine(
            url,
            connect_args=self._sqlite_options() if self.is_sqlite else self._postgres_options(url),
            pool_size=_POOL_SIZE,
            max_overflow=0,
            pool_timeout=self.timeout,
            pool_use_lifo=True,
            hide_parameters=True,
            json_serializer=json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode,
        )
        set_up = self._set_up_sqlite if self.is_sqlite else self._set_up_postgres
        event.listen(self.engine, "connect", set_up)
        self._writer = Writer(functools.partial(self._transact, "BEGIN IMMEDIATE"), self.timeout)
        self._writers: WeakValueDictionary[str, Writer] = WeakValueDictionary()  # on Postgres

    def read(self, work: Work[T]) -> T:
        """Run `work` on one snapshot."""
        snapshot = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
        return self._transact("BEGIN" if self.is_sqlite else snapshot, work)

    def write(self, work: Work[T]) -> T:
        """Run `work` and commit durably. It may be run again, so it must change nothing else."""
        return self._writer.alone(work) if self.is_sqlite else self._transact(None, work)

    def write_briefly(self, subject: str, work: Work[T]) -> T:
        """The same for short work, which may share its commit with work that needs the same lock.

        On SQLite that is all work. On Postgres it is the work on one `subject`, such as a session.
        """
        if self.is_sqlite:
            return self._writer.together(work)
        writer = Writer(functools.partial(self._transact, None), self.timeout)
        return self._writers.setdefault(subject, writer).together(work)

    def write_erasing(self, work: Work[T]) -> T:
        """The same for work that removes somebody's data, of which no copy may stay behind."""
        result = self.write(work)
        self.forget_old_pages()
        return result

    def forget_old_pages(self) -> None:
        """Empty SQLite's log, which keeps what was just erased. A long reader can prevent it."""
        if self.is_sqlite:
            with suppress(Unavailable), _outages_translated(), self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        self.engine.dispose()

    def _transact(self, begin: str | None, work: Work[T]) -> T:
        with _outages_translated():
            for last_try in (False, True):
                with self.engine.connect() as connection:
                    try:
                        connection.begin()  # a Prepared statement would not start one
                        if begin:
                            connection.exec_driver_sql(begin)
                        result = work(connection)
                    except exc.DBAPIError as error:
                        # A twin request committed first, and the next try finds its answer.
                        # Or the pool held a connection from before the database restarted.
                        lost_race = isinstance(error, exc.IntegrityError)
                        if last_try or not (lost_race or error.connection_invalidated):
                            raise
                        continue
                    connection.commit()  # never tried again: a failure may hide a success
                    break
        return result

    def _sqlite_options(self) -> dict[str, Any]:
        return {"timeout": self.timeout, "isolation_level": None}  # BEGIN is ours to send

    def _postgres_options(self, url: URL) -> dict[str, Any]:
        defaults = {
            "application_name": "hirebar",
            "client_encoding": "utf8",
            "connect_timeout": math.ceil(self.timeout),
            # Notice a server that vanished without closing its connections.
            "keepalives_idle": math.ceil(self.timeout),
            "keepalives_interval": 1,
            "tcp_user_timeout": math.ceil(2000 * self.timeout),
        }
        return {name: value for name, value in defaults.items() if name not in url.query}

    def _set_up_sqlite(self, connection: sqlite3.Connection, _: object) -> None:
        deadline = time.monotonic() + self.timeout
        while True:  # SQLite does not apply its busy time-out to this switch
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                break
            except sqlite3.OperationalError as error:
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)
        for pragma in ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
            connection.execute(f"PRAGMA {pragma}")
        connection.execute(f"PRAGMA journal_size_limit = {16 * 2**20}")

    def _set_up_postgres(self, connection: Any, _: object) -> None:
        connection.execute(
            f"SET lock_timeout = {math.ceil(1000 * self.timeout)};"
            # A frozen replica must not hold a session's lock for ever.
            "SET idle_in_transaction_session_timeout = '60s';"
            "SET default_transaction_isolation = 'read committed';"
            "SET extra_float_digits = 3;"
            "SELECT set_config('synchronous_commit', 'on', false)"
            " WHERE current_setting('synchronous_commit') = 'off'"
        )
        connection.commit()


@contextmanager
def _outages_translated() -> Iterator[None]:
    try:
        yield
    except exc.TimeoutError as error:
        raise Unavailable("timed out waiting for a connection") from error
    except exc.DBAPIError as error:
        outage = (
            isinstance(error, exc.OperationalError)
            or error.connection_invalidated
            or getattr(error.orig, "sqlstate", None) == _READ_ONLY_TRANSACTION
            or type(error.orig) is sqlite3.DatabaseError  # a damaged file, or no database at all
        )
        if not outage:
            raise
        # Only the first line: Postgres quotes the row's values below it.
        raise Unavailable(str(error.orig).partition("\n")[0]) from error


def _parse_url(text: str) -> URL:
    advice = "Use sqlite:///path/to/hirebar.db or postgresql://user:password@host/database."
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise StartupError(f"HIREBAR_DATABASE_URL is not a URL. {advice}") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise StartupError(f"HIREBAR_DATABASE_URL names {backend}, not supported. {advice}")
    if not url.database or ":memory:" in url.database or url.query.get("mode") == "memory":
        raise StartupError(f"A database in memory would lose its decisions. {advice}")
    return url.set(drivername="sqlite")
