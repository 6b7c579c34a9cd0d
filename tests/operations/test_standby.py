"""Postgres waits for a synchronous standby that is gone."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from app.settings import Settings
from app.storage.database import Database
from tests.support.client import PAPER, Api, ok, refused
from tests.support.database import connect
from tests.support.server import Server
from tests.support.webhooks import eventually

HANGING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


def sql(url, statement):
    with connect(url) as database:
        result = database.exec_driver_sql(statement)
        return result.scalar() if result.returns_rows else None


def require_standby(url, name):
    sql(url, f"ALTER SYSTEM SET synchronous_standby_names = '{name}'")
    sql(url, "SELECT pg_reload_conf()")
    eventually(lambda: sql(url, "SHOW synchronous_standby_names") == name)


def lose_the_standby(url, api):
    require_standby(url, "gone")
    eventually(lambda: api.get("/readyz").status_code == 503)


@pytest.fixture
def url(own_postgres):
    return own_postgres.new_database()


def test_writes_get_503_and_the_service_is_unready_until_commits_are_confirmed(url):
    with Server(url, database_timeout=0.5) as server, Api(server.url) as api:
        sessions = [api.create() for _ in range(6)]
        lose_the_standby(url, api)
        for session in sessions:
            response = session.post(candidate_id="c", score=0.9)
            refused(response, 503, "unavailable")
            assert response.headers["retry-after"]
            assert session["state"]["interviewed"] == 0
        assert sql(url, f"SELECT count(*) {HANGING}") == 1  # the others were not even tried
        assert "synchronous standby" in server.log

        require_standby(url, "")
        eventually(lambda: api.get("/readyz").status_code == 200)
        assert sessions[0].decide(0.9, "c")["sequence"] == 1
        lose_the_standby(url, api)
        assert server.stop() == 0


@pytest.mark.parametrize("parameter", ["", "&pgbouncer=true"])
def test_a_role_that_would_not_wait_for_the_standby_waits_all_the_same(url, parameter):
    sql(url, "ALTER ROLE postgres SET synchronous_commit = local")
    with Server(url + parameter, database_timeout=0.5) as server, Api(server.url) as api:
        session = api.create()
        require_standby(url, "gone")
        # Postgres applies the setting a moment after it shows it.
        eventually(lambda: api.post("/v1/sessions", json=PAPER).status_code == 503, seconds=10)
        refused(session.post(score=0.9), 503, "unavailable")


@pytest.mark.parametrize("level", ["on", "remote_write", "remote_apply"])
def test_a_level_that_waits_is_kept_even_if_the_server_then_lowers_it(url, level):
    def set_for_the_server(level):
        sql(url, f"ALTER SYSTEM SET synchronous_commit = {level}")
        sql(url, "SELECT pg_reload_conf()")
        eventually(lambda: sql(url, "SHOW synchronous_commit") == level)

    def shown(tx):
        return tx.exec_driver_sql("SHOW synchronous_commit").scalar()

    set_for_the_server(level)
    with closing(Database(Settings(url))) as database:
        assert database.write(shown) == level
        set_for_the_server("local")
        assert database.write(shown) == level


@pytest.mark.parametrize("route", ["/candidates", "/sessions"])
def test_neither_a_cancelled_wait_nor_a_repeat_acknowledges_the_commit(url, route):
    with Server(url, database_timeout=60) as server, Api(server.url) as api:
        session = api.create()
        with Server(url, database_timeout=0.3) as impatient, Api(impatient.url) as probe:
            lose_the_standby(url, probe)
        sql(url, f"SELECT count(pg_terminate_backend(pid)) {HANGING}")
        eventually(lambda: not sql(url, f"SELECT count(*) {HANGING}"))

        def send():
            if route == "/candidates":
                return session.post(candidate_id="c", score=0.9)
            return api.post("/v1/sessions", json=PAPER, headers={"Idempotency-Key": "k"})

        with ThreadPoolExecutor(1) as pool:
            for _ in ("the first try, which Postgres then keeps", "its repeat"):
                response = pool.submit(send)
                eventually(lambda: sql(url, f"SELECT count(pg_cancel_backend(pid)) {HANGING}"))
                refused(response.result(), 503, "unavailable")
        require_standby(url, "")
        answer = send()
        assert answer.headers["idempotent-replayed"]
        assert len(ok(api.get("/v1/sessions"))["items"]) == (2 if route == "/sessions" else 1)
