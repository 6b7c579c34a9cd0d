import json
import re
import subprocess
import sys
import threading
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import httpx
import pytest
from standardwebhooks import Webhook

from app.service.deliveries import WAITS
from tests.support.client import Api, ok, refused, unique
from tests.support.database import connect
from tests.support.server import Server, free_port, hirebar
from tests.support.webhooks import SECRET, Receiver, eventually

NEW_SECRET = "whsec_" + "bmV3" * 8


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def running(request, new_database):
    with ExitStack() as stack:
        receiver = stack.enter_context(Receiver())
        settings = receiver.settings | {"webhook_secrets": f"{NEW_SECRET}, {SECRET}"}
        server = stack.enter_context(Server(new_database(request.param), **settings))
        yield receiver, server, stack.enter_context(Api(server.url))
        assert not any(each in server.log for each in ("hook-token", SECRET[6:], NEW_SECRET[6:]))
        assert server.stop() == 0


@pytest.fixture
def hooked(running):
    running[0].answer = lambda _: 204
    eventually(lambda: not running[2].items("/v1/deliveries", status="pending"))
    return running


def gauge(api, name):
    return float(
        re.findall(rf"^hirebar_deliveries_{name} (\S+)", api.get("/metrics").text, re.M)[0]
    )


def test_each_decision_and_event_arrives_once_in_order_and_nothing_else_does(hooked):
    receiver, _, api = hooked
    session = api.create(reference=unique(), panel={"size": 1})
    session.decide(0.9, "Zoë")
    session.decide(0.9, "Zoë")
    ok(api.post(f"{session.path}/candidates?dry_run=true", json={"score": 0.5}))
    refused(session.post(score=85), 422, "score-out-of-range")
    session.event("offer_declined", candidate_id="Zoë")
    ok(session.post("/batches", candidates=[{"score": j / 100} for j in range(12)]))
    ok(session.post("/scorecards", candidate_id="c", interviewer="i", rating=0.5))
    session.next_round()
    eventually(lambda: not api.items("/v1/deliveries", status="pending"))

    first, *others = (("decision.made", each["decided_at"], each) for each in session.decisions())
    declined, closed = (
        ("event.recorded", e["created_at"], e) for e in session.get("/events")["items"]
    )
    place = {"session_id": session.id, "reference": session["reference"]}
    arrived = receiver.of(session.id)
    assert Webhook(NEW_SECRET).verify(arrived[0].body, arrived[0].headers) == arrived[0].message
    statuses = [each.message["data"].pop("candidate_status", None) for each in arrived]
    standing = [each["status"] for each in session.get("/candidates")["items"]]
    assert statuses[1:] == [None, *standing[1:], None]  # the first may be sent before the decline
    assert [each.message for each in arrived] == [
        {"type": type, "timestamp": time, "data": data | place}
        for type, time, data in (first, declined, *others, closed)
    ]
    assert len({each.id for each in arrived}) == len(arrived)


def test_a_receiver_that_hangs_delays_nobody_else_and_an_erasure_reaches_the_queue(hooked):
    receiver, _, api = hooked
    stuck, other, release, person = (
        [api.create() for _ in range(20)],
        api.create(),
        threading.Event(),
        unique(),
    )
    receiver.answer = lambda r: (
        204 if r.message["data"]["session_id"] == other.id or release.wait(60) else 500
    )
    for session in stuck:
        session.decide(0.1)
    stuck[0].decide(0.2, person, metadata={"cv": person})
    other.decide(0.1)
    eventually(lambda: receiver.of(other.id) and gauge(api, "pending") == 21)
    assert gauge(api, "oldest_age_seconds") > 0
    ok(api.post("/v1/erasures", json={"id": person}))
    release.set()
    eventually(lambda: gauge(api, "pending") == 0)
    assert [each.message["data"]["score"] for each in receiver.of(stuck[0].id)] == [0.1, 0.2]
    assert not any(person in each.body.decode() for each in receiver.attempts)


def test_a_redirect_is_retried_until_it_fails_and_those_behind_it_go_on(hooked):
    receiver, server, api = hooked
    session, seen = api.create(), len(receiver.attempts)
    receiver.answer = lambda received: 307 if received.message["data"]["sequence"] == 1 else 200
    session.play([0.1, 0.2])
    eventually(lambda: api.items("/v1/deliveries")[0]["attempts"] == 2, seconds=6)
    assert {(each.id, each.path) for each in receiver.attempts[seen:]} == {
        (receiver.attempts[-1].id, "/hook-token")
    }

    with connect(server.database_url) as database:  # three days later
        database.exec_driver_sql(
            f"UPDATE deliveries SET attempts = {len(WAITS)}, due_at = 0 WHERE number = 1"
        )
    eventually(lambda: receiver.of(session.id))
    [failed] = api.items("/v1/deliveries", status="failed")
    assert (failed["id"], failed["session_id"]) == (receiver.attempts[seen].id, session.id)
    assert (failed["last_error"], gauge(api, "failed")) == ("the receiver answered 307", 1)

    receiver.answer, retry = lambda _: 204, f"/v1/deliveries/{failed['id']}/retry"
    ok(api.post(f"{retry}?dry_run=true"))
    assert api.items("/v1/deliveries", status="failed") == [failed]
    assert ok(api.post(retry))["status"] == "pending"
    eventually(lambda: not api.items("/v1/deliveries"))
    assert [each.message["data"]["sequence"] for each in receiver.of(session.id)] == [2, 1]
    refused(api.post(retry), 404, "not-found")
    assert 2.9 < sum(WAITS) / 86_400 < 3.3


def test_a_long_reply_is_not_read_to_its_end(hooked):
    receiver, _, api = hooked
    written, ended = [], threading.Event()

    def flood(handler):
        try:
            handler.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 1073741824\r\n\r\n")
            written.extend(handler.wfile.write(bytes(2**20)) for _ in range(1024))
        finally:
            ended.set()

    receiver.answer = lambda _: flood
    api.create().decide(0.1)
    assert ended.wait(30)
    eventually(lambda: not api.items("/v1/deliveries"))
    assert len(written) < 32  # what the sockets' buffers hold


def test_without_an_address_nothing_is_queued(api):
    api.create().decide(0.9)
    assert api.items("/v1/deliveries") == []


@pytest.mark.parametrize(
    ("url", "secrets", "words"),
    [
        ("http://127.0.0.1/private", "", "HIREBAR_WEBHOOK_SECRETS"),
        ("127.0.0.1/private", SECRET, "http://"),
        ("http://127.0.0.1:port/private", SECRET, "http://"),
        ("http://127.0.0.1/private", f"{SECRET},private", "whsec_"),
    ],
)
def test_settings_that_could_not_work_stop_the_start(new_database, url, secrets, words):
    result = hirebar(
        "serve", database_url=new_database("sqlite"), webhook_url=url, webhook_secrets=secrets
    )
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert words in result.stderr
    assert "private" not in result.stderr


def test_the_example_receiver_takes_signed_messages_only_and_each_once(hooked):
    receiver, _, api = hooked
    session, port = api.create(), free_port()
    session.decide(0.9)
    [real] = eventually(lambda: receiver.of(session.id))
    command = [sys.executable, Path(__file__).parents[2] / "examples/receiver.py", str(port)]
    environment = {"WEBHOOK_SECRET": SECRET}
    withdrawn = real.body.replace(b'"hired"', b'"withdrawn"')
    signed = Webhook(SECRET).sign("late", now := datetime.now(UTC), withdrawn.decode())
    late = {
        "webhook-id": "late",
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": signed,
    }
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as example:
        try:
            assert "Listening" in example.stdout.readline()
            forged = real.body.replace(b"0.9", b"0.8")
            statuses = [
                httpx.post(
                    f"http://127.0.0.1:{port}", content=body, headers=real.headers, trust_env=False
                ).status_code
                for body in (forged, real.body, real.body)
            ]
            httpx.post(f"http://127.0.0.1:{port}", content=withdrawn, headers=late, trust_env=False)
        finally:
            example.terminate()
        assert statuses == [401, 204, 204]
        assert [json.loads(line) for line in example.stdout] == [
            real.message,
            json.loads(withdrawn),
        ]
        assert example.stderr.read().count("Send an offer") == 1
