"""Full lanes: who is refused, who still gets through, and what is dropped. No test takes a time."""

import json
import socket
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.client import PAPER, Api, ok, refused
from tests.support.database import connect
from tests.support.server import Server
from tests.support.webhooks import eventually

ONE, OTHER, THIRD = KEYS = [f"{name}-key-of-twenty-letters" for name in ("one", "other", "third")]
MIB = 2**20


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture
def guarded(new_database):
    url = new_database("sqlite")
    with Server(url, api_keys=",".join(KEYS), database_timeout=60) as server:
        with Api(server.url, headers=bearer(OTHER)) as api:
            yield server, api


def send(server, path, key, body=b"", length=None, expect=""):
    """A connection on which a request has been sent. With a `length`, only its head."""
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {key}\r\n{expect}"
    connection.sendall(f"{head}Content-Length: {length or len(body)}\r\n\r\n".encode() + body)
    return connection


def status_of(connection):
    return int(connection.recv(65536).split()[1])


@contextmanager
def announced(server, path, key, length, count):
    """So many requests whose bodies never come. 100 says that the server is ready to read one."""
    with ExitStack() as stack:
        statuses = []
        for _ in range(count):
            connection = send(server, path, key, length=length, expect="Expect: 100-continue\r\n")
            statuses.append(status_of(stack.enter_context(connection)))
        yield statuses


@pytest.mark.parametrize(("length", "share"), [(4 * MIB, 6), (10, 16)])
def test_one_key_gets_half_of_the_room_and_is_refused_before_its_body(guarded, length, share):
    server, api = guarded
    upload = {"url": "/v1/distributions", "content": b"score\n1\n2\n"}
    with announced(server, "/v1/distributions", ONE, length, share + 1) as statuses:
        assert statuses == [100] * share + [503]
        assert ok(api.post(**upload))["count"] == 2
        with announced(server, "/v1/distributions", THIRD, length, share):
            full = api.post(**upload)
            refused(full, 503, "unavailable")
            assert full.headers["retry-after"]
            session = api.create()  # writes and other reads have room of their own
            ok(session.post("/batches", candidates=[{"score": 0.1}]))
            assert session.decide(0.1)["sequence"] == 2
            ok(api.get("/readyz"))
    eventually(lambda: api.post(**upload, headers=bearer(ONE)).status_code == 200)


def test_a_body_without_a_length_takes_room_as_it_comes(guarded):
    server, api = guarded
    with announced(server, "/v1/distributions", OTHER, 4 * MIB, 6):
        refused(api.post("/v1/distributions", content=iter([b"1\n"])), 503, "unavailable")


def test_writes_overtake_large_forecasts(guarded):
    server, api = guarded
    session = api.create()
    large = json.dumps(PAPER | {"b": 50, "r": 49, "n": 50_000}).encode()
    with ExitStack() as stack:
        for _ in range(8):
            stack.enter_context(send(server, "/v1/forecasts", ONE, large))
        ok(session.post("/batches", candidates=[{"score": 0.1}]))
        session.event("candidates_changed", n=20)
        assert server.log.count('"route": "/v1/forecasts"') < 4
    server.wait_for_log('"route": "/v1/forecasts"', times=8)
    assert server.log.count("the client left") >= 3
    assert server.stop() == 0


def test_work_whose_client_has_left_is_not_done(guarded):
    server, api = guarded
    session = api.create(n=100)
    batch = json.dumps({"candidates": [{"score": 0.1}]}).encode()
    with connect(server.database_url) as rival, ExitStack() as stack:
        rival.exec_driver_sql("BEGIN IMMEDIATE")  # which keeps all four threads waiting
        for _ in range(10):
            stack.enter_context(send(server, f"{session.path}/batches", ONE, batch))
        ok(api.get(session.path))
        stack.close()
        server.wait_for_log("the client left", times=6)
        rival.exec_driver_sql("ROLLBACK")
    server.wait_for_log('/batches"', times=10)
    assert session["state"]["interviewed"] == 4
