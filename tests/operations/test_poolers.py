"""Postgres behind PgBouncer."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from app.errors import Unavailable
from app.settings import Settings
from app.storage.database import Database
from tests.operations import test_races
from tests.support.client import Api, refused
from tests.support.database import connect
from tests.support.pgbouncer import PgBouncer
from tests.support.server import Server

race, second_servers = test_races.race, test_races.second_servers
SETTINGS = ("lock_timeout", "idle_in_transaction_session_timeout", "synchronous_commit")


@pytest.fixture
def engine():
    return "pgbouncer"


def shown(connection):
    return [connection.exec_driver_sql(f"SHOW {name}").scalar() for name in SETTINGS]


def test_the_race_in_transaction_mode(api, race, server):
    test_races.test_32_clients_who_send_everything_three_times(api, race, "known")
    test_races.test_twin_requests_create_one_session_and_one_next_round(api, race)
    assert '"level": "error"' not in server.log  # the clients would have tried again after a 503


def test_each_transaction_has_the_time_outs_and_durability_and_leaves_none(postgres, pgbouncer):
    direct = postgres.new_database()
    with connect(direct) as admin:
        name = admin.exec_driver_sql("SELECT current_database()").scalar()
        admin.exec_driver_sql(f"ALTER DATABASE {name} SET synchronous_commit = off")
    url = pgbouncer.in_front_of(direct)
    with closing(Database(Settings(url, database_timeout=7))) as database, connect(url) as other:
        assert database.write(shown) == ["7s", "1min", "on"]
        other.exec_driver_sql("BEGIN")  # takes the server connection that was just used
        assert shown(other) == ["0", "0", "off"]
        assert database.write(shown) == database.read(shown) == ["7s", "1min", "on"]


@pytest.mark.parametrize("parameter", ["", "&pgbouncer=true"])
def test_isolation_does_not_come_from_the_databases_default(postgres, parameter):
    def level(tx):
        return tx.exec_driver_sql("SHOW transaction_isolation").scalar()

    url = postgres.new_database() + "&options=-cdefault_transaction_isolation%3Dserializable"
    with closing(Database(Settings(url + parameter))) as database:
        assert (database.write(level), database.read(level)) == (
            "read committed",
            "repeatable read",
        )


def test_a_direct_connection_still_prepares_its_statements(postgres):
    count = "SELECT count(*) FROM pg_prepared_statements"
    with closing(Database(Settings(postgres.new_database()))) as database:
        counts = [database.write(lambda tx: tx.exec_driver_sql(count).scalar()) for _ in range(9)]
    assert counts[-1] == 1


def test_a_full_pool_in_transaction_mode_is_waited_for_only_so_long(postgres):
    with PgBouncer(postgres, "transaction", 1) as pooler:
        url = pooler.in_front_of(postgres.new_database())
        with closing(Database(Settings(url, database_timeout=1))) as database:
            database.read(shown)
            with ThreadPoolExecutor(1) as pool, connect(url) as other:
                other.exec_driver_sql("BEGIN")
                assert isinstance(pool.submit(database.write, shown).exception(20), Unavailable)
            assert database.write(shown)[0] == "1s"


def test_a_full_pool_in_session_mode_gets_a_503_and_sigterm_still_works(postgres):
    with PgBouncer(postgres, "session", 1) as pooler:
        direct = postgres.new_database()
        with Server(pooler.in_front_of(direct), database_timeout=1) as server:
            with Api(server.url) as api, connect(direct) as rival, ThreadPoolExecutor(2) as pool:
                sessions, api.timeout = [api.create(), api.create()], 20
                rival.exec_driver_sql("BEGIN")  # so that each request needs a connection
                rival.exec_driver_sql("UPDATE sessions SET version = version")
                for response in pool.map(lambda session: session.post(score=0.9), sessions):
                    refused(response, 503, "unavailable")
                rival.exec_driver_sql("ROLLBACK")
                assert sessions[0].decide(0.9)["sequence"] == 1
            assert server.stop() == 0
            assert "HIREBAR_DATABASE_POOL" in server.log


def test_a_pool_that_fits_the_poolers_serves_everybody(postgres):
    with PgBouncer(postgres, "session", 2) as pooler:
        with Server(pooler.in_front_of(postgres.new_database()), database_pool=2) as server:
            with Api(server.url) as api, ThreadPoolExecutor(8) as pool:
                api.timeout = 20
                logs = pool.map(lambda _: api.create().play([0.1] * 10), range(8))
                assert [len(log) for log in logs] == [10] * 8
