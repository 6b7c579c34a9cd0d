"""Postgres's processes are stopped, so their connections stay open and nothing answers."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import pytest

from app.errors import Unavailable
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from tests.operations.test_standby import sql
from tests.support.client import Api, ok, refused
from tests.support.database import connect
from tests.support.server import Server
from tests.support.webhooks import eventually

BACKENDS = (
    "FROM pg_stat_activity WHERE application_name = 'hirebar' AND datname = current_database()"
)


@contextmanager
def frozen(url):
    """Only Hirebar's backends, in the tests' own Postgres. Afterwards they run to their end."""
    pids = sql(url, f"SELECT array_agg(pid) {BACKENDS}")
    try:
        for pid in pids:
            os.kill(pid, signal.SIGSTOP)
        yield
    finally:
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)
    still_busy = f"SELECT count(*) {BACKENDS} AND state <> 'idle' AND pid = ANY(ARRAY{pids})"
    eventually(lambda: not sql(url, still_busy))


@pytest.fixture
def url(own_postgres):
    return own_postgres.new_database()


@pytest.fixture
def session(url):
    with Server(url, database_timeout=1, api_keys="k") as server:
        with Api(server.url, headers={"Authorization": "Bearer k"}) as api:
            api.timeout = 30
            yield api.create()


def test_frozen_before_the_write(url, session):
    with frozen(url):
        assert "stored nothing" in refused(session.post(score=0.9), 503, "unavailable")
        ok(session.api.get("/readyz"))  # on a new connection
    assert session.decisions() == []
    assert session.decide(0.9)["sequence"] == 1


@pytest.mark.parametrize(
    ("moment", "words", "is_stored"),
    [("IMMEDIATE", "stored nothing", False), ("DEFERRED", "may have been stored", True)],
    ids=["in a statement", "in the commit"],
)
def test_frozen_during_the_write(url, session, moment, words, is_stored):
    sql(
        url,
        "CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS"
        " $$ BEGIN PERFORM pg_sleep(3); RETURN NULL; END $$;"
        f"CREATE CONSTRAINT TRIGGER pause AFTER INSERT ON decisions DEFERRABLE INITIALLY {moment}"
        " FOR EACH ROW EXECUTE FUNCTION pause()",
    )
    with ThreadPoolExecutor(1) as pool:
        response = pool.submit(session.post, candidate_id="c", score=0.9)
        eventually(lambda: sql(url, f"SELECT count(*) {BACKENDS} AND wait_event = 'PgSleep'"))
        with frozen(url):
            assert words in refused(response.result(), 503, "unavailable")
    assert len(session.decisions()) == is_stored
    sql(url, "DROP FUNCTION pause CASCADE")
    again = session.post(candidate_id="c", score=0.9)
    assert (ok(again)["sequence"], "idempotent-replayed" in again.headers) == (1, is_stored)


@pytest.mark.parametrize("parameter", ["", "&pgbouncer=true"])
def test_frozen_during_a_read(url, parameter):
    has_begun = []

    def read(tx):
        has_begun.append(True)
        eventually(lambda: len(has_begun) > 1)
        return tx.exec_driver_sql("SELECT 1").scalar()

    with closing(Database(Settings(url + parameter, database_timeout=1))) as database:
        with ThreadPoolExecutor(1) as pool:
            result = pool.submit(database.read, read)
            eventually(lambda: has_begun)
            with frozen(url):
                has_begun.append(True)
                error = result.exception(30)
    assert isinstance(error, Unavailable)
    assert "HIREBAR_DATABASE_TIMEOUT" in error.cause


def test_an_upgrade_may_take_longer_than_any_other_statement(url):
    with connect(url) as rival, ThreadPoolExecutor(1) as pool:
        rival.exec_driver_sql("BEGIN")
        schema.lock_for_migration(rival)
        upgrade = pool.submit(schema.upgrade, Database(Settings(url, database_timeout=1)))
        eventually(lambda: sql(url, f"SELECT count(*) {BACKENDS} AND wait_event = 'advisory'"))
        time.sleep(5.5)
        rival.exec_driver_sql("ROLLBACK")
        assert upgrade.result() == "empty"
