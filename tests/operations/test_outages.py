"""A database that is down, locked or full: 503, nothing stored, and recovery without a restart."""

import resource
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.contract.requests import Candidate, Resigned
from app.contract.sessions import NewSession
from app.service import planning
from app.service.candidates import decide_candidate
from app.service.events import record_event
from app.service.sessions import create_session
from app.settings import Settings
from app.storage.database import Database
from tests.support.client import PAPER, Api, ok, refused
from tests.support.database import connect
from tests.support.server import Server


def unavailable(response):
    refused(response, 503, "unavailable")
    assert int(response.headers["retry-after"]) > 0


def test_locked_for_too_long(database_url):
    with Server(database_url, database_timeout=1) as server, Api(server.url) as api:
        session = api.create()
        with connect(database_url) as rival:
            rival.exec_driver_sql("BEGIN")
            rival.exec_driver_sql("UPDATE sessions SET version = version")
            unavailable(session.post(score=0.9))
            assert session["state"]["interviewed"] == 0
            rival.exec_driver_sql("ROLLBACK")
        assert session.decide(0.9)["sequence"] == 1


def test_postgres_is_down(own_postgres):
    with Server(own_postgres.new_database()) as server, Api(server.url) as api:
        session = api.create()
        own_postgres.crash()
        unavailable(session.post(score=0.9))
        unavailable(api.get("/readyz"))
        ok(api.get("/healthz"))
        own_postgres.start()
        assert session.decide(0.9)["sequence"] == 1

        own_postgres.crash()  # unnoticed this time: the pool now holds dead connections
        own_postgres.start()
        assert session.decide(0.9)["sequence"] == 2


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_sqlite_cannot_grow(new_database):
    with Server(new_database("sqlite")) as server, Api(server.url) as api:
        session = api.create()
        unlimited = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
        unavailable(session.post(score=0.9))
        unavailable(api.post("/v1/sessions", json=PAPER))
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, unlimited)
        assert session.decide(0.9)["sequence"] == 1
        assert len(api.items("/v1/sessions")) == 1


def test_postgres_is_full_at_the_commit(postgres):
    url = postgres.new_database()
    with Server(url) as server, Api(server.url) as api, connect(url) as database:
        session = api.create()
        database.exec_driver_sql(
            "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS"
            " $$ BEGIN RAISE disk_full; END $$;"
            "CREATE CONSTRAINT TRIGGER no_space AFTER INSERT ON decisions INITIALLY DEFERRED"
            " FOR EACH ROW EXECUTE FUNCTION no_space()"
        )
        unavailable(session.post(score=0.9))
        database.exec_driver_sql("DROP FUNCTION no_space CASCADE")
        assert session.decide(0.9)["sequence"] == 1


@pytest.mark.parametrize("action", ["create", "event"])
def test_no_lock_is_held_while_a_large_table_is_solved(api, server, monkeypatch, action):
    large = PAPER | {"n": 5000, "preselection": [{"id": "e-1", "score": 0.5}]}
    session, database = api.create(large), Database(Settings(server.database_url))
    solving, may_finish, solved, solve = threading.Event(), threading.Event(), [], planning.solve

    def paused(problem):
        solving.set()
        assert may_finish.wait(30)
        solved.append(problem)
        return solve(problem)

    monkeypatch.setattr(planning, "solve", paused)
    with ThreadPoolExecutor(1) as pool:
        if action == "create":
            slow = pool.submit(create_session, database, NewSession.model_validate(large))
        else:
            slow = pool.submit(
                record_event, database, session.id, Resigned(type="resigned", id="e-1")
            )
        assert solving.wait(30)
        meanwhile = decide_candidate(database, session.id, Candidate(score=1))
        may_finish.set()
        slow.result()
    database.close()
    assert (meanwhile.reply.decision, len(solved)) == ("hire", 1)
    if action == "event":
        fresh = api.create(b=2, r=2, n=4999, preselection=[])
        assert session["next"]["threshold"] == fresh["next"]["threshold"]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_full_disk_leaves_the_service_ready_and_shows_in_the_metrics(new_database):
    with Server(new_database("sqlite")) as server, Api(server.url) as api:
        session = api.create()
        _, most = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, most))
        unavailable(session.post(score=0.9))
        ok(api.get("/readyz"))
        assert session.decisions() == []
        assert '/candidates",status="503"} 1.0' in api.get("/metrics").text
