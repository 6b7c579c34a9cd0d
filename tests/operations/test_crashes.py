"""Crashes at random moments under load. For a long run: pytest --crashes 50."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.client import KINDS, Api, Session, ok
from tests.support.server import Server


def settings(kind):
    people = [{"id": "e-1", "score": 0.6}, {"id": "e-2", "score": 0.3}]
    return {"b": 4, "n": 25, "preselection": people, "distribution": KINDS[kind]}


def without_names_and_times(decision):
    return {**decision, "session_id": None, "decided_at": None}


def hire_until(calm, url, kind):
    """Whole sessions, one after another, with every answer that was acknowledged."""
    rng, finished = random.Random(kind), []
    with Api(url) as api:
        while not calm.is_set():
            key = {"Idempotency-Key": f"{kind}-{len(finished)}"}
            created = api.insist("/v1/sessions", json=settings(kind), headers=key)
            session_id = ok(created, 201)["id"]
            path = f"/v1/sessions/{session_id}/candidates"
            bodies = [{"candidate_id": f"c-{j}", "score": rng.random()} for j in range(25)]
            finished.append((kind, session_id, [ok(api.insist(path, json=b)) for b in bodies]))
    return finished


@pytest.fixture
def survives(request):
    def check(server, crash):
        calm, rng = threading.Event(), random.Random(7)
        with ThreadPoolExecutor(len(KINDS)) as pool:
            clients = [pool.submit(hire_until, calm, server.url, kind) for kind in KINDS]
            try:
                for _ in range(request.config.getoption("crashes")):
                    time.sleep(rng.uniform(0.05, 0.4))
                    crash()
            finally:
                calm.set()
        finished = [session for client in clients for session in client.result()]

        with Api(server.url) as api:
            assert len(api.items("/v1/sessions", status="finished")) == len(finished)
            assert api.items("/v1/sessions", status="open") == []
            for kind, session_id, acknowledged in finished:
                assert Session(api, session_id).decisions() == acknowledged
                undisturbed = api.create(settings(kind))
                for decision in acknowledged:
                    again = undisturbed.decide(decision["score"], decision["candidate_id"])
                    assert without_names_and_times(again) == without_names_and_times(decision)

    return check


def test_the_server_is_killed(database_url, survives):
    with Server(database_url) as server:

        def kill():
            server.kill()
            server.start()

        survives(server, kill)


def test_postgres_is_stopped_immediately(own_postgres, survives):
    with Server(own_postgres.new_database()) as server:

        def crash():
            own_postgres.crash()
            own_postgres.start()

        survives(server, crash)
