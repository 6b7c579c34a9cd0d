"""Each limit just below and just above, on a server that may use 1 GiB."""

import json
import resource
import socket

import pytest

from tests.support.client import PAPER, UNIFORM, Api, ok, refused
from tests.support.server import Server

MIB = 2**20


def nested(levels):
    return {"a": nested(levels - 1)} if levels else 1


def sized(b, n):
    return {"b": b, "r": None, "n": n, "preselection": [0.5] * max(b - n, 0)}


def sample(type, field):
    return lambda over: {"distribution": {"type": type, field: [0, 1] * 50_000 + [1] * over}}


SESSION_LIMITS = {
    "n": lambda over: sized(1, 100_000 + over),
    "b": lambda over: sized(10_000 + over, 10),
    "n·b": lambda over: sized(500, 10_000 + over),
    "scores": sample("empirical", "scores"),
    "values": sample("discrete", "values"),
    "history": sample("learned", "history"),
    "magnitude": lambda over: {"distribution": UNIFORM | {"high": 1e12 + over}},
    "name": lambda over: {"name": "é" * (255 + over)},
    "metadata size": lambda over: {"metadata": {"a": "x" * (4088 + over)}},
    "metadata depth": lambda over: {"metadata": nested(8 + over)},
    "sigma": lambda over: {"distribution": {"type": "lognormal", "mu": 0, "sigma": 5 + over / 99}},
    "alpha": lambda over: {"distribution": {"type": "beta", "alpha": 1e4 + over, "beta": 1}},
}


@pytest.fixture
def capped(database_url):
    with Server(database_url) as server, Api(server.url) as api:
        if hasattr(resource, "prlimit"):  # Linux
            resource.prlimit(server.process.pid, resource.RLIMIT_AS, (1024 * MIB,) * 2)
        yield api


@pytest.mark.process
def test_the_limits_of_a_session(capped):
    for name, changes in SESSION_LIMITS.items():
        assert capped.create(**changes(0)).decide(0.5)["sequence"] == 1, name
        refused(capped.post("/v1/sessions", json=PAPER | changes(1)), 422, "limit-exceeded")

    widest = capped.create(**sized(10_000, 500))
    page = widest.get("/thresholds", limit=1000)
    assert (len(page["items"]), page["next_cursor"]) == (20, "20")
    response = widest.post("/events", type="candidates_changed", n=501)
    refused(response, 422, "limit-exceeded", "#/n")
    first_page = ok(capped.get("/v1/sessions"))["items"]
    assert len(first_page) < len(capped.items("/v1/sessions")) == len(SESSION_LIMITS) + 1


@pytest.mark.process
def test_the_limits_of_a_request(capped):
    session = capped.create(distribution={"type": "normal", "mean": 0, "std": 1})
    url = f"{session.path}/candidates"
    for fields in (
        lambda over: {"score": -1e12 - over},
        lambda over: {"score": 0, "candidate_id": "🙂" * (255 + over)},
        lambda over: {"score": 0, "key": "k" * (255 + over)},
    ):
        ok(session.post(**fields(0)))
        refused(session.post(**fields(1)), 422, "limit-exceeded")

    def padded(size):
        return json.dumps({"score": 0}).ljust(size).encode()

    def chunked(body):
        return (body[start : start + 65536] for start in range(0, len(body), 65536))

    for wrap in (bytes, chunked):
        ok(capped.post(url, content=wrap(padded(4 * MIB))))
        refused(capped.post(url, content=wrap(padded(4 * MIB + 1))), 413, "too-large")
    for absurd in (b"[" * MIB, b'{"score": %s}' % (b"9" * 400), b'{"score": %s}' % (b"9" * MIB)):
        refused(capped.post(url, content=absurd), 422, "limit-exceeded")
    crowded = {f"k{i}": 0 for i in range(300_000)}
    assert len(ok(capped.post(url, json=crowded), 422)["errors"]) == 10
    assert session["state"]["interviewed"] == 5

    assert ok(capped.post("/v1/distributions", content=b"1\n" * 100_000))["count"] == 100_000
    for rows in (100_001, 2 * MIB):
        refused(capped.post("/v1/distributions", content=b"1\n" * rows), 422, "limit-exceeded")


@pytest.mark.parametrize(
    "start",
    [
        b"Content-Length: 5000000000\r\n\r\n",
        b"Transfer-Encoding: chunked\r\n\r\n7fffffff\r\n" + b" " * (4 * MIB + 1),
    ],
    ids=["declared", "chunked"],
)
def test_a_body_that_is_too_large_is_refused_before_it_ends(sqlite_api, start):
    with socket.create_connection(("127.0.0.1", sqlite_api.base_url.port), timeout=30) as sender:
        sender.sendall(b"POST /v1/sessions HTTP/1.1\r\nHost: localhost\r\n" + start)
        assert sender.recv(12) == b"HTTP/1.1 413"
