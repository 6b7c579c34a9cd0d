"""Connections to Postgres: direct or through a pooler, and to whichever server is the primary."""

import difflib
import logging
import math
import selectors
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import psycopg
from psycopg import pq, sql
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, text
from sqlalchemy.pool import ConnectionPoolEntry

from app.errors import StartupError, Unavailable
from app.storage.engines.driver import Driver

_BEGIN_WRITING = b"BEGIN ISOLATION LEVEL READ COMMITTED"
_BEGIN_READING = b"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
# An upgrade begins by locking that table. So it waits for us, or else we see its new revision.
_WAIT_FOR_AN_UPGRADE = b"LOCK sessions IN ACCESS SHARE MODE"
_REVISION = b"SELECT version_num FROM alembic_version"
_DEADLOCK, _TRIES_TO_LOCK = "40P01", 10
_ENCODINGS = ("UTF8", "SQL_ASCII")  # the second stores whatever bytes it is given
_SCHEMA_PARAMETERS = ("schema", "currentSchema")  # Prisma's and JDBC's
# select() fails on high descriptors, and Windows has nothing else.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)
# A statement may wait for more than one lock, and then has its work to do.
_TIMEOUTS_A_STATEMENT, _LEAST_SECONDS_A_STATEMENT = 4, 5.0

_NO_ANSWER = (
    "timed out waiting for Postgres; behind a pooler in session mode, "
    "HIREBAR_DATABASE_POOL times the processes must fit its pool"
)
_COMMIT_HANGS = (
    "Postgres does not confirm commits; check that it and its synchronous standby are running"
)
_HANGING_COMMITS = text(
    "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
    " AND extract(epoch FROM clock_timestamp() - query_start) > :seconds"
)


class Postgres:
    def __init__(self, url: URL, timeout: float, **engine_options: Any) -> None:
        self._timeout, self._renewed_at = timeout, -math.inf
        self._commits_may_hang = False
        self._told_of_pooler = url.query.get("pgbouncer") == "true"
        schema = next((url.query[name] for name in _SCHEMA_PARAMETERS if name in url.query), None)
        self._for_session = _settings(timeout, schema, local=False)
        self._for_transaction = _settings(timeout, schema, local=True)
        url = _for_libpq(url)
        self.engine: Engine = create_engine(
            url, connect_args=_connection_options(url, timeout), **engine_options
        )
        event.listen(self.engine, "do_connect", self._connect)
        event.listen(self.engine, "connect", self._set_up, insert=True)  # before SQLAlchemy's own
        event.listen(self.engine, "checkout", self._check_age)

    def begin(self, tx: Connection, *, writing: bool, with_revision: bool) -> str | None:
        """Returns the schema's revision, if asked. It holds until the transaction ends.

        This takes the place of the driver's BEGIN, so nothing here costs a further round trip.
        """
        is_pooled = tx.info["is_pooled"]
        statements = (
            _BEGIN_WRITING if writing else _BEGIN_READING,
            is_pooled and self._for_transaction,
            with_revision and _WAIT_FOR_AN_UPGRADE,  # before any SELECT, which fixes a snapshot
            is_pooled and _durability(local=True),
            with_revision and _REVISION,
        )
        result = self._send(tx, b";".join(each for each in statements if each), _NO_ANSWER)
        if writing and self._commits_may_hang:
            self._check_no_commit_hangs(tx)
        return _text(result) if with_revision and result.ntuples else None

    def commit(self, tx: Connection) -> None:
        """Returns only once Postgres has confirmed it, with its synchronous standby if it has one.

        The driver would wait for ever for a standby that is gone. The wait is never cancelled,
        because Postgres would then report success. If somebody else cancels it, only a warning
        tells.
        """
        driver: Any = tx.connection.dbapi_connection
        if driver.pgconn.transaction_status == pq.TransactionStatus.IDLE:
            tx.commit()  # no statement was sent, and a COMMIT would only draw a warning
            return
        warnings: list[object] = []
        driver.add_notice_handler(note_warning := partial(_note_warning, warnings))
        try:
            self._send(tx, b"COMMIT", _COMMIT_HANGS)
        except Unavailable:
            self._commits_may_hang = True
            raise
        finally:
            driver.remove_notice_handler(note_warning)
        if warnings:
            raise Unavailable("a commit was not confirmed by Postgres's synchronous standby")
        tx.commit()  # only so that SQLAlchemy knows

    def _check_no_commit_hangs(self, tx: Connection) -> None:
        """Each further commit would hang too, and take up one of the server's connections."""
        if tx.scalar(_HANGING_COMMITS, {"seconds": self._timeout / 2}):
            raise Unavailable(_COMMIT_HANGS)
        self._commits_may_hang = False

    def _send(self, tx: Connection, statements: bytes, if_no_answer: str) -> pq.abc.PGresult:
        driver: Any = tx.connection.dbapi_connection
        try:
            return self._ask(driver, statements, if_no_answer)
        except Unavailable:
            self.renew(tx)
            raise
        except psycopg.Error as error:
            tx.invalidate()
            raise exc.OperationalError(None, None, error, connection_invalidated=True) from error

    def renew(self, tx: Connection) -> None:
        """Give up this connection and all that are as old: they lead to the same server."""
        self._renewed_at = time.monotonic()
        tx.invalidate()

    def _check_age(self, _: object, entry: ConnectionPoolEntry, __: object) -> None:
        if entry.info["opened_at"] < self._renewed_at:
            raise exc.DisconnectionError  # the pool then opens another

    def _connect(self, _: object, __: object, arguments: list[Any], options: Any) -> Driver:
        driver = Driver.connect(*arguments, **options)
        driver.patience = max(_TIMEOUTS_A_STATEMENT * self._timeout, _LEAST_SECONDS_A_STATEMENT)
        return driver

    def _set_up(self, driver: psycopg.Connection[Any], entry: ConnectionPoolEntry) -> None:
        entry.info["opened_at"] = time.monotonic()
        try:
            about = self._ask(
                driver, b"SELECT pg_backend_pid(), current_setting('server_encoding')"
            )
            pid, encoding = _text(about, 0), _text(about, 1)
            if encoding not in _ENCODINGS:
                raise StartupError(
                    f"The database's encoding is {encoding}, which cannot hold every name. Create "
                    "one with ENCODING 'UTF8' TEMPLATE template0, and move any data there with "
                    "pg_dump and pg_restore. Nothing was changed."
                )
            # A pooler greets its clients with a process id of its own making. Each transaction
            # may then get another server connection, and none may leave anything behind there.
            entry.info["is_pooled"] = self._told_of_pooler or int(pid) != driver.info.backend_pid
            if entry.info["is_pooled"]:
                driver.prepare_threshold = None
            else:
                self._ask(driver, b";".join([self._for_session, _durability(local=False)]))
        except BaseException:
            driver.close()
            raise

    def _ask(
        self, driver: psycopg.Connection[Any], statements: bytes, if_no_answer: str = _NO_ANSWER
    ) -> pq.abc.PGresult:
        """The last result. A full pooler holds back a first statement, and psycopg would wait."""
        wire, results = driver.pgconn, list[pq.abc.PGresult]()
        deadline = time.monotonic() + self._timeout
        wire.send_query(statements)
        with _Selector() as selector:
            selector.register(wire.socket, selectors.EVENT_READ)
            while True:
                while wire.is_busy():
                    if not selector.select(deadline - time.monotonic()):
                        raise Unavailable(if_no_answer)
                    wire.consume_input()
                if (result := wire.get_result()) is None:
                    return results[-1]
                if result.status == pq.ExecStatus.FATAL_ERROR:
                    raise psycopg.OperationalError(result.get_error_message())
                results.append(result)


def lift_time_limits(tx: Connection) -> None:
    """For a migration, whose connection is not used again."""
    tx.execute(text("SET LOCAL lock_timeout = 0"))
    if isinstance(driver := tx.connection.dbapi_connection, Driver):
        driver.patience = None


def lock_tables(tx: Connection, names: Sequence[str]) -> None:
    """Waits for the transactions that use them, and keeps all others out until the commit."""
    for tries_left in reversed(range(_TRIES_TO_LOCK)):
        try:
            with tx.begin_nested():
                tx.execute(text(f"LOCK {', '.join(names)}"))
            return
        except exc.OperationalError as error:  # an earlier release takes them in another order
            if getattr(error.orig, "sqlstate", None) != _DEADLOCK or not tries_left:
                raise


def _text(result: pq.abc.PGresult, column: int = 0) -> str:
    return bytes(result.get_value(0, column) or b"").decode()


def _note_warning(warnings: list[object], notice: psycopg.errors.Diagnostic) -> None:
    if notice.severity_nonlocalized == "WARNING":
        warnings.append(notice)


def _settings(timeout: float, schema: object, *, local: bool) -> bytes:
    settings = [
        f"lock_timeout = {math.ceil(1000 * timeout)}",
        # A frozen replica must not hold a session's lock for ever.
        "idle_in_transaction_session_timeout = '60s'",
        "extra_float_digits = 3",
        "client_min_messages = warning",  # see `commit`
        "jit = off",  # it takes ten times as long to compile the ranking for attention as to run it
    ]
    if not local:
        settings.append("default_transaction_isolation = 'read committed'")
    if schema:
        settings.append(f"search_path = {sql.Identifier(str(schema)).as_string()}")
    return ";".join(f"SET {'LOCAL' if local else 'SESSION'} {each}" for each in settings).encode()


def _durability(*, local: bool) -> bytes:
    """`off` and `local` do not wait for the standby.

    The other levels are set too, as they are, so that a reload of the server's settings cannot
    weaken them.
    """
    return (
        "SELECT set_config('synchronous_commit',"
        f" CASE WHEN level IN ('off', 'local') THEN 'on' ELSE level END, {local})"
        " FROM current_setting('synchronous_commit') AS level"
    ).encode()


def _for_libpq(url: URL) -> URL:
    """Without what providers add for other drivers. A slip that could turn TLS off is refused."""
    known = [option.keyword.decode() for option in pq.Conninfo.get_defaults()]
    if url.query.get("ssl") == "true":
        url = url.set(query={"sslmode": "require", **url.query}).difference_update_query(["ssl"])
    foreign = url.query.keys() - known
    for name in sorted(foreign - {"pgbouncer", *_SCHEMA_PARAMETERS}):
        nearest = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.85)
        if nearest or "ssl" in name.lower() or "tls" in name.lower():
            raise StartupError(
                f"HIREBAR_DATABASE_URL has the parameter {name}, which Postgres does not know. "
                f"Did you mean {nearest[0] if nearest else 'sslmode'}?"
            )
        logging.getLogger(__name__).warning("Ignoring %s in HIREBAR_DATABASE_URL.", name)
    return url.difference_update_query(foreign)


def _connection_options(url: URL, timeout: float) -> dict[str, Any]:
    defaults = {
        "application_name": "hirebar",
        "client_encoding": "utf8",
        "connect_timeout": math.ceil(timeout),
        # Notice a server that vanished without closing its connections.
        "keepalives_idle": math.ceil(timeout),
        "keepalives_interval": 1,
        "tcp_user_timeout": math.ceil(2000 * timeout),
    }
    if "," in ",".join(url.normalized_query.get("host", ())):
        defaults["target_session_attrs"] = "read-write"
    return {name: value for name, value in defaults.items() if name not in url.query}
