"""Transactions, which behave the same on SQLite and on Postgres."""

import copy
import functools
import json
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar, TypeVarTuple
from weakref import WeakValueDictionary

from sqlalchemy import URL, Connection, exc

from app.errors import Unavailable
from app.settings import Settings
from app.storage import scope
from app.storage.engines import scrubbing
from app.storage.engines.sqlite import Sqlite
from app.storage.engines.urls import parse_url, without_secrets
from app.storage.engines.writer import Work, Writer
from app.storage.scope import Scope

if TYPE_CHECKING:
    from app.storage.engines.postgres import Postgres

T = TypeVar("T")
Ts = TypeVarTuple("Ts")

_READ_ONLY_TRANSACTION = "25006"  # the SQLSTATE of a former primary after a switchover
_GIVEN_UP = "57014"  # that of a statement that took too long


class Outbox:
    """How a process's writes reach its sender of webhooks. For speed only: it also polls."""

    def __init__(self) -> None:
        self.bell, self.writes = threading.Event(), 0

    def note_write(self) -> None:
        self.writes += 1
        self.bell.set()


class Database:
    def __init__(self, settings: Settings) -> None:
        self.timeout = settings.database_timeout
        url = parse_url(settings.database_url)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.place = without_secrets(url)
        self.outbox = Outbox() if settings.webhook_url else None
        self._backend = _backend(url)(
            url,
            self.timeout,
            pool_size=settings.database_pool,
            max_overflow=0,
            pool_timeout=self.timeout,
            pool_use_lifo=True,
            hide_parameters=True,
            json_serializer=json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode,
        )
        self.engine = self._backend.engine
        self._commit = functools.partial(self._transact, writing=True)
        self._writer = Writer(self._commit, self.timeout)
        self._writers: WeakValueDictionary[str, Writer] = WeakValueDictionary()  # on Postgres
        self._scrubber = scrubbing.Scrubber(self._connect, self._connect_as_writer)
        self.scope: Scope | None = None
        # Once it is set, a transaction on a schema of any other revision is refused.
        self.revision: str | None = None

    def limited_to(self, limit: Scope) -> "Database":
        """The same database, but with only these jobs' sessions in it."""
        limited = copy.copy(self)
        limited.scope = limit
        return limited

    def read(self, work: Callable[[Connection, *Ts], T], *arguments: *Ts) -> T:
        """Run `work(tx, *arguments)` on one snapshot."""
        return self._transact(self._bound(work, arguments), writing=False)

    def write(self, work: Callable[[Connection, *Ts], T], *arguments: *Ts) -> T:
        """Run it and commit durably. It may be run again, so it must change nothing else."""
        bound = self._bound(work, arguments)
        return self._writer.alone(bound) if self.is_sqlite else self._transact(bound, writing=True)

    def write_briefly(self, subject: str, work: Work[T]) -> T:
        """The same for short work, which may share its commit with work that needs the same lock.

        On SQLite that is all work. On Postgres it is the work on one `subject`, such as a session.
        """
        writer = self._writer
        if not self.is_sqlite:
            writer = self._writers.setdefault(subject, Writer(self._commit, self.timeout))
        return writer.together(self._bound(work, ()))

    def write_erasing(self, work: Callable[[Connection, *Ts], T], *arguments: *Ts) -> T:
        """The same for work that removes somebody's data, of which no copy may stay behind."""
        if not self.is_sqlite:
            return self.write(work, *arguments)

        def marked(tx: Connection) -> T:
            result = work(tx, *arguments)
            scrubbing.mark(tx)
            return result

        result = self.write(marked)
        self.forget_old_pages()
        self.keep_scrubbed()
        return result

    def forget_old_pages(self) -> None:
        """Empty SQLite's log, which keeps what was just erased. A long reader can prevent it."""
        if self.is_sqlite:
            with suppress(Unavailable):
                self._scrubber.empty_log()

    def keep_scrubbed(self) -> None:
        """Until `close`, remove what the erasures of any process have left in SQLite's files."""
        if self.is_sqlite:
            self._scrubber.start()

    def scrub(self) -> bool:
        """The same at once, however long writes must wait. False if a reader prevents it."""
        return self._scrubber.scrub()

    def close(self) -> None:
        self._scrubber.stop()
        self.engine.dispose()

    def _bound(self, work: Callable[[Connection, *Ts], T], arguments: tuple[*Ts]) -> Work[T]:
        def bound(tx: Connection) -> T:
            if self.scope is None:
                return work(tx, *arguments)
            with scope.applied(tx, self.scope):
                return work(tx, *arguments)

        return bound

    def _transact(self, work: Work[T], *, writing: bool) -> T:
        commit_sent = False
        try:
            with _outages_translated():
                for last_try in (False, True):
                    with self.engine.connect() as connection:
                        try:
                            self._begin(connection, writing=writing)
                            result = work(connection)
                        except exc.DBAPIError as error:
                            if _is_outdated(error):
                                self._backend.renew(connection)
                            if last_try or not _is_worth_another_try(error):
                                raise
                            continue
                        # Never tried again, because a failure may hide a success.
                        if writing:
                            commit_sent = True
                            self._backend.commit(connection)
                        else:
                            connection.commit()
                        break
        except Unavailable as error:
            if commit_sent:
                raise Unavailable(error.cause, may_be_stored=True) from error
            raise
        return result

    def _begin(self, tx: Connection, *, writing: bool) -> None:
        tx.begin()  # a Prepared statement would not start one
        found = self._backend.begin(tx, writing=writing, with_revision=self.revision is not None)
        if found != self.revision:
            raise other_revision(found, self.revision)

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        with _outages_translated(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def _connect_as_writer(self) -> Iterator[Connection]:
        with self._writer.turn(), self._connect() as connection:
            yield connection


def other_revision(found: str | None, needed: str | None) -> Unavailable:
    return Unavailable(f"the schema is at revision {found}, and this release needs {needed}")


def _backend(url: URL) -> "type[Sqlite | Postgres]":
    if url.get_backend_name() == "sqlite":
        return Sqlite
    from app.storage.engines.postgres import Postgres  # its driver is slow to load

    return Postgres


def _is_read_only(error: exc.DBAPIError) -> bool:
    return (
        getattr(error.orig, "sqlstate", None) == _READ_ONLY_TRANSACTION
        or getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_READONLY
    )


def _is_outdated(error: exc.DBAPIError) -> bool:
    """The connection is from before a restart, or from when its database took no writes."""
    return error.connection_invalidated or _is_read_only(error)


def _is_worth_another_try(error: exc.DBAPIError) -> bool:
    if isinstance(error, exc.IntegrityError):
        return True  # a twin request committed first, and the next try finds its answer
    return _is_outdated(error) and getattr(error.orig, "sqlstate", None) != _GIVEN_UP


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
            or _is_read_only(error)
            or type(error.orig) is sqlite3.DatabaseError  # a damaged file, or no database at all
        )
        if not outage:
            raise
        # Only the first line: Postgres quotes the row's values below it.
        raise Unavailable(str(error.orig).partition("\n")[0]) from error
