"""Crashes among batches, scorecards, reviews and webhooks. For a long run: pytest --crashes 50."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.client import KINDS, Api, Session, ok
from tests.support.server import Server
from tests.support.webhooks import Receiver, eventually

PEOPLE = [{"id": "e-1", "score": 0.6}, {"id": "e-2", "score": 0.3}]


def settings(kind):
    return {
        "b": 3,
        "n": 30,
        "preselection": PEOPLE,
        "distribution": KINDS[kind],
        "panel": {"size": 2},
    }


def season(rng):
    def review(type, **fields):
        return "events", {"type": type, "note": "why", **fields}

    return [
        (
            "batches",
            {
                "candidates": [
                    {"candidate_id": f"c-{j}", "score": rng.random() / 4} for j in range(4)
                ]
            },
        ),
        review("settings_changed", b=4),
        review("score_corrected", candidate_id="c-0", score=rng.random()),
        *(review("overridden", candidate_id=f"c-{j}", decision="hire") for j in range(3)),
        review("overridden", candidate_id="c-0", decision="reject"),
        review("reinstated", id="e-2"),
        *(
            ("scorecards", {"candidate_id": "p", "interviewer": i, "rating": rng.random()})
            for i in "ab"
        ),
        ("events", {"type": "closed"}),
    ]


def hire_until(calm, url, kind):
    rng, finished = random.Random(kind), []
    with Api(url) as api:
        while not calm.is_set():
            name = f"{kind}-{len(finished)}"
            session_id = ok(
                api.insist("/v1/sessions", json=settings(kind), headers={"Idempotency-Key": name}),
                201,
            )["id"]
            steps = season(rng)
            for number, (route, body) in enumerate(steps):
                path = f"/v1/sessions/{session_id}/{route}"
                api.insist(f"{path}?dry_run=true", json=body)
                ok(api.insist(path, json=body, headers={"Idempotency-Key": f"{name}-{number}"}))
            finished.append((kind, session_id, steps))
    return finished


def record(session):
    """Decisions and events in the order in which they happened."""
    steps = [(each["sequence"], 0, each) for each in session.decisions()]
    steps += [(e["state"]["interviewed"], e["number"], e) for e in session.get("/events")["items"]]
    return [{**step, "session_id": session.id, "reference": None} for *_, step in sorted(steps)]


def timeless(steps):
    return [{**step, "session_id": None, "decided_at": None, "created_at": None} for step in steps]


def a_third_fail():
    """But none more than twice, or the test would have to wait out the longer pauses."""
    rng, failures = random.Random(0), []

    def answer(received):
        if fails := rng.random() < 0.4 and failures.count(received.id) < 2:
            failures.append(received.id)
        return 503 if fails else 204

    return answer


@pytest.mark.parametrize("victim", ["server on sqlite", "server on postgres", "postgres"])
def test_nothing_is_lost_doubled_or_left_unannounced(victim, request, new_database):
    postgres = request.getfixturevalue("own_postgres") if victim == "postgres" else None
    url = postgres.new_database() if postgres else new_database(victim.split()[-1])
    calm, rng = threading.Event(), random.Random(7)
    with Receiver(a_third_fail()) as receiver, Server(url, **receiver.settings) as server:
        with ThreadPoolExecutor(2) as pool:
            clients = [
                pool.submit(hire_until, calm, server.url, kind) for kind in ("known", "learned")
            ]
            try:
                for _ in range(request.config.getoption("crashes")):
                    time.sleep(rng.uniform(0.05, 0.4))
                    postgres.crash() if postgres else server.kill()
                    (postgres or server).start()
            finally:
                calm.set()
        finished = [session for client in clients for session in client.result()]

        with Api(server.url) as api:
            assert len(api.items("/v1/sessions")) == len(finished)

            def drained():
                waiting = ok(api.get("/v1/deliveries?limit=1000"))["items"]
                for each in waiting:
                    if each["attempts"]:  # ends the pause, as an operator can
                        api.post(f"/v1/deliveries/{each['id']}/retry")
                return not waiting

            eventually(drained, seconds=300)
            sent = {session_id: receiver.of(session_id) for _, session_id, _ in finished}
            for kind, session_id, steps in finished:
                stored, undisturbed = record(Session(api, session_id)), api.create(settings(kind))
                for route, body in steps:
                    ok(undisturbed.post(f"/{route}", **body))
                assert timeless(stored) == timeless(record(undisturbed))
                announced = {each.id: each.message["data"] for each in sent[session_id]}
                for data in announced.values():
                    data.pop("candidate_status", None)  # which depends on when it was sent
                assert list(announced.values()) == stored
