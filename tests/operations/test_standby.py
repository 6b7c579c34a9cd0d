"""Postgres waits for a synchronous standby that is gone."""

from concurrent.futures import ThreadPoolExecutor

import pytest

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
