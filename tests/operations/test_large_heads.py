"""The limit on all of a request that is not its body."""

import json
import re

import pytest

from tests.api.test_transport import BODY, H2C, connection_to, head, reply
from tests.support.client import ok

LIMIT, HUGE = 64 * 1024, 16 * 2**20
HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
CHUNKED = {"Transfer-Encoding": "chunked"}
CHUNK = b"%x\r\n%b\r\n" % (len(BODY), BODY)


def padded_to(size):
    return (HEALTH + b"Cookie: ").ljust(size - 4, b"a") + b"\r\n\r\n"


def is_refused_and_closed(connection):
    status, problem = reply(connection)
    assert (status, problem["status"], problem["code"]) == (431, 431, "too-large")
    assert "64 KiB" in problem["detail"]
    return connection.recv(1) == b""


def statuses(connection):
    with connection.makefile("rb") as replies:
        return re.findall(rb"HTTP/1.1 (\d+)", replies.read())


@pytest.mark.parametrize(
    ("start", "filler"),
    [
        (HEALTH + b"Cookie: ", b"a"),
        (HEALTH, b"a"),
        (HEALTH, b"a: b\r\n"),
        (HEALTH + b"Cookie:", b" "),
        (b"GET /healthz?", b"a"),
        (b"", b"\r\n"),
    ],
    ids=["a value", "a name", "many headers", "blanks", "the request line", "empty lines"],
)
@pytest.mark.parametrize("size", [LIMIT, HUGE])
def test_a_head_is_refused_before_it_ends(sqlite_api, start, filler, size):
    with connection_to(sqlite_api) as connection:
        connection.sendall(start + filler * (size // len(filler)))
        assert is_refused_and_closed(connection)
    ok(sqlite_api.get("/healthz"))


def test_the_limit_is_exact_and_for_each_request(sqlite_api):
    with connection_to(sqlite_api) as connection:
        for _ in range(3):
            connection.sendall(padded_to(LIMIT))
            assert reply(connection)[0] == 200
        connection.sendall(padded_to(LIMIT + 1))
        assert is_refused_and_closed(connection)


@pytest.mark.parametrize("offer", [{}, H2C])
@pytest.mark.parametrize(
    ("start", "filler"),
    [(b"0\r\nNote: ", b"a"), (b"0\r\n", b"a: b\r\n"), (b"1;note=", b"a")],
    ids=["a trailer", "many trailers", "an extension"],
)
def test_what_surrounds_the_chunks_is_limited_too(sqlite_api, offer, start, filler):
    session = sqlite_api.create()
    with connection_to(sqlite_api) as connection:
        connection.sendall(head(f"{session.path}/candidates", CHUNKED | offer) + CHUNK + start)
        connection.sendall(filler * (HUGE // len(filler)))
        assert is_refused_and_closed(connection)
    assert session.decisions() == []


def test_trailers_that_follow_the_answer_end_the_connection(sqlite_api):
    with connection_to(sqlite_api) as connection:
        connection.sendall(HEALTH + b"Transfer-Encoding: chunked\r\n\r\n0\r\n")
        assert reply(connection)[0] == 200
        connection.sendall(b"Note: " + b"a" * HUGE)
        assert statuses(connection) == []


def test_a_request_in_front_keeps_its_own_answer(sqlite_api):
    session = sqlite_api.create()
    first = head(f"{session.path}/candidates", {"Content-Length": str(len(BODY))}) + BODY
    with connection_to(sqlite_api) as connection:
        connection.sendall(first + padded_to(HUGE))
        assert statuses(connection) == [b"200", b"431"]
    assert len(session.decisions()) == 1


def test_a_body_in_many_small_chunks_is_not_counted(sqlite_api):
    with connection_to(sqlite_api) as connection:
        request = head(f"{sqlite_api.create().path}/candidates", CHUNKED) + CHUNK
        connection.sendall(request + b"1\r\n \r\n" * LIMIT + b"0\r\n\r\n")
        assert reply(connection)[0] == 200


def test_a_trailer_is_no_header(sqlite_api):
    request = head(f"{sqlite_api.create().path}/candidates", CHUNKED) + CHUNK
    with connection_to(sqlite_api) as connection:
        for sequence in (1, 2):
            connection.sendall(request + b"0\r\nIdempotency-Key: in-a-trailer\r\n\r\n")
            assert reply(connection)[1]["sequence"] == sequence


@pytest.mark.process
def test_the_refusal_is_logged_without_the_head(sqlite_api, shared_server):
    response = sqlite_api.get("/healthz", headers={"Cookie": "private" * 10_000})
    server, request_id = shared_server("sqlite"), response.headers["x-request-id"]
    server.wait_for_log(request_id, times=1)
    [line] = [each for each in server.log.splitlines() if request_id in each]
    assert (json.loads(line)["status"], "private" in line) == (431, False)
