"""What HTTP clients do around a request: upgrades, compression, HEAD, and a proxy's prefix."""

import gzip
import http.client
import json
import mimetypes
import re
import socket
import sys
import zlib

import pytest

from app.contract import limits
from app.main import create_app
from app.settings import Settings
from tests.support.client import PAPER, Api, Session, get_without_a_socket, ok, refused
from tests.support.server import Server

H2C = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}
CHANGES = b'{"resigned": ["e-17"], "n": 20}'
BODY = b'{"score": 0.858}'


def closed_session(api):
    session = api.create(preselection=[{"id": "e-17", "score": 0.5}])
    session.event("closed")
    return session


def head(path, headers):
    lines = [f"POST {path} HTTP/1.1", "Host: localhost", *map(": ".join, headers.items())]
    return "\r\n".join([*lines, "", ""]).encode()


def reply(connection):
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        return response.status, json.load(response)


def connection_to(api):
    return socket.create_connection(("127.0.0.1", api.base_url.port), timeout=30)


@pytest.mark.parametrize(
    ("headers", "body"),
    [
        ({"Content-Length": str(len(CHANGES))}, CHANGES),
        ({"Content-Length": str(len(CHANGES)), "Connection": "upgrade, close"}, CHANGES),
        ({"Content-Length": str(len(CHANGES)), "Upgrade": "websocket"}, CHANGES),
        ({"Transfer-Encoding": "chunked"}, b"%x\r\n%b\r\n0\r\n\r\n" % (len(CHANGES), CHANGES)),
    ],
)
@pytest.mark.parametrize("piece", [1, 10_000])
def test_an_offer_to_upgrade_costs_no_body(sqlite_api, headers, body, piece):
    request = head(f"{closed_session(sqlite_api).path}/next", H2C | headers) + body
    with connection_to(sqlite_api) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for _ in range(1 if "Connection" in headers else 2):
            for start in range(0, len(request), piece):
                connection.sendall(request[start : start + piece])
            status, successor = reply(connection)
            assert (status, successor["n"], successor["team"]) == (201, 20, [])


@pytest.mark.process
def test_a_body_that_plain_uvicorn_drops_is_not_acted_on(new_database):
    uvicorn = (sys.executable, "-m", "uvicorn", "app.main:app")
    with Server(new_database("sqlite"), command=uvicorn) as server, Api(server.url) as api:
        session = closed_session(api)
        for framing in ({"Content-Length": "31"}, {"Transfer-Encoding": "chunked"}):
            with connection_to(api) as connection:
                connection.sendall(head(f"{session.path}/next", H2C | framing))
                status, problem = reply(connection)
            assert (status, session["next_id"]) == (400, None)
            assert "Upgrade" in problem["detail"]


def send(api, content, coding):
    headers = {"Content-Encoding": coding} if coding else {}
    return api.post(f"{api.create().path}/candidates", content=content, headers=headers)


@pytest.mark.parametrize(
    ("content", "coding"),
    [
        (gzip.compress(BODY, mtime=0), "gzip"),
        (gzip.compress(BODY, mtime=0), None),
        (gzip.compress(BODY[:5], mtime=0) + gzip.compress(BODY[5:], mtime=0), "X-GZIP"),
        (zlib.compress(BODY), "deflate"),
        (zlib.compress(BODY, wbits=-15), "deflate"),
        *((BODY, coding) for coding in ("identity", "UTF-8", "gzip")),
    ],
)
def test_a_compressed_body_is_read(sqlite_api, content, coding):
    assert ok(send(sqlite_api, content, coding))["score"] == 0.858


@pytest.mark.parametrize(("pack", "coding"), [(gzip.compress, "gzip"), (zlib.compress, "deflate")])
def test_the_limit_is_on_what_it_holds_and_all_of_it_must_arrive(sqlite_api, pack, coding):
    full = BODY.ljust(limits.BODY_BYTES)
    ok(send(sqlite_api, pack(full), coding))
    refused(send(sqlite_api, pack(full + b" "), coding), 413, "too-large")
    for damaged in (pack(BODY)[:-2], pack(BODY) + b"more"):
        assert "damaged" in refused(send(sqlite_api, damaged, coding), 400, "malformed-body")


def test_another_compression_is_named(sqlite_api):
    assert "Use gzip" in refused(send(sqlite_api, b"\x8b\x07\x80", "br"), 400, "malformed-body")


def test_head_is_get_without_the_body(sqlite_api):
    session = sqlite_api.create()
    for path in ("/healthz", "/readyz", "/docs", session.path, f"{session.path}/decisions.csv"):
        bare, full = sqlite_api.head(path), sqlite_api.get(path)
        assert (bare.status_code, bare.content) == (200, b"")
        for header in ("content-type", "content-length"):
            assert bare.headers.get(header) == full.headers.get(header)
    assert sqlite_api.head("/v1/sessions/unknown").status_code == 404
    assert sqlite_api.head("/v1/erasures").status_code == 405


@pytest.mark.process
def test_behind_a_prefix_that_the_proxy_strips_or_passes_on(new_database):
    with Server(new_database("sqlite"), "--root-path", "hr/bar/", api_keys="k") as server:
        for passed_on in ("", "/hr/bar"):
            with Api(server.url) as api:
                for page in (passed_on, f"{passed_on}/", f"{passed_on}/docs"):
                    html = api.get(page).raise_for_status().text
                    links = re.findall(r"""(?:href=|src=|url: )["']([^#"']+)""", html)
                    assert len(links) >= 4
                    for link in links:
                        assert link.startswith("/hr/bar/")
                        api.get(passed_on + link.removeprefix("/hr/bar")).raise_for_status()
                assert ok(api.get(f"{passed_on}/openapi.json"))["servers"] == [{"url": "/hr/bar"}]
                refused(api.get(f"{passed_on}/v1/sessions"), 401, "unauthorized")
                api.headers["Authorization"] = "Bearer k"
                created = api.post(f"{passed_on}/v1/sessions", json=PAPER)
                path = Session(api, ok(created, 201)["id"]).path
                assert created.headers["location"] == f"/hr/bar{path}"


@pytest.mark.parametrize(
    ("path", "media_type"),
    [
        ("/", "text/html"),
        ("/console/main.js", "text/javascript"),
        ("/console/style.css", "text/css"),
        ("/console/icon.svg", "image/svg+xml"),
        ("/docs/assets/swagger-ui-bundle.js", "text/javascript"),
    ],
)
def test_media_types_do_not_come_from_the_machine(tmp_path, monkeypatch, path, media_type):
    mimetypes.init()
    for suffix in (".html", ".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    response = get_without_a_socket(create_app(Settings(f"sqlite:///{tmp_path}/unused.db")), path)
    assert response.headers["content-type"].partition(";")[0] == media_type
