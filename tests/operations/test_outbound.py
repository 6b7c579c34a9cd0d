"""Proxies and certificates, for webhooks and for the commands. Everything is on loopback."""

import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from app.outbound import proxy_for
from tests.support.client import Api
from tests.support.server import Server, hirebar
from tests.support.webhooks import SECRET, Receiver, eventually

PROXY = "http://127.0.0.1:1"


@pytest.fixture
def proxy_settings(monkeypatch):
    def set_to(**settings):
        for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
            monkeypatch.delenv(name, raising=False)
            monkeypatch.delenv(name.upper(), raising=False)
        for name, value in settings.items():
            monkeypatch.setenv(name, value)

    return set_to


@pytest.mark.parametrize(
    ("no_proxy", "direct", "proxied"),
    [
        ("127.0.0.0/8", "127.1.2.3:8000", "128.0.0.1"),
        ("127.0.0.0/8", "localhost", "localhost.example"),
        ("fd00::/8", "[fd12::1]", "[fe80::1]"),
        ("[fd00::]/8", "[fd12::1]", "10.0.0.1"),
        ("[::1]", "[::1]:8000", "[::2]"),
        ("a.example, ::1", "[::1]", "b.example"),
        ("[::1]:9000", "[::1]:9000", "[::1]:9001"),
        (".Example.org", "ats.example.org", "badexample.org"),
        ("*.example.org", "example.org", "example.com"),
        ("example.org:80", "example.org", "example.org:81"),
        ("http://example.org,,/", "example.org", "example.com"),
    ],
)
def test_no_proxy(proxy_settings, no_proxy, direct, proxied):
    """It only reads the addresses: nothing is sent."""
    proxy_settings(HTTP_PROXY="127.0.0.1:1", NO_PROXY=no_proxy)
    assert (proxy_for(f"http://{direct}/"), proxy_for(f"http://{proxied}/")) == (None, PROXY)


def test_each_scheme_has_its_proxy(proxy_settings):
    proxy_settings(https_proxy=PROXY)
    assert (proxy_for("http://a.example"), proxy_for("https://a.example")) == (None, PROXY)
    proxy_settings(ALL_PROXY=PROXY)
    assert proxy_for("http://a.example") == PROXY
    proxy_settings(ALL_PROXY=PROXY, no_proxy="*")
    assert proxy_for("http://a.example") is None


@pytest.mark.parametrize("no_proxy", ["fd00::/8,[::1]", "fd00::/8,[::1],127.0.0.0/8"])
def test_webhooks_and_replay_follow_them(proxy_settings, no_proxy, new_database, tmp_path):
    direct = no_proxy.endswith("127.0.0.0/8")
    with Receiver() as receiver, Receiver() as proxy:
        proxy_url = proxy.settings["webhook_url"].removesuffix("/hook-token")
        proxy_settings(HTTP_PROXY=proxy_url, NO_PROXY=no_proxy)
        with Server(new_database("sqlite"), **receiver.settings) as server, Api(server.url) as api:
            session = api.create()
            session.decide(0.1)
            eventually(lambda: (receiver if direct else proxy).accepted)
            assert not (proxy if direct else receiver).accepted
            (file := tmp_path / "people.csv").write_text("id,score\na,0.2\n")
            replay = hirebar("replay", file, "--session", session.id, "--url", server.url)
            assert session["state"]["interviewed"] == 1 + direct
            assert direct or "answered 501" in replay.stderr  # the stand-in takes no GET


@pytest.fixture
def self_signed(tmp_path):
    """The address of a receiver that takes anything, and its certificate."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["content-length"]))
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_):
            pass

    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"https://127.0.0.1:{server.server_port}", certificate
        server.shutdown()


def test_an_untrusted_certificate_is_named(
    self_signed, proxy_settings, new_database, tmp_path, monkeypatch
):
    (url, certificate), database_url = self_signed, new_database("sqlite")
    settings = {"webhook_url": url, "webhook_secrets": SECRET}
    proxy_settings()
    with Server(database_url, **settings) as server, Api(server.url) as api:
        api.create().decide(0.1)
        assert "SSL_CERT_FILE" in eventually(lambda: api.items("/v1/deliveries")[0]["last_error"])
    (file := tmp_path / "people.csv").write_text("id,score\na,0.2\n")
    replay = hirebar("replay", file, "--session", "job:any", "--url", url)
    assert ("SSL_CERT_FILE" in replay.stderr, "Trying again" in replay.stderr) == (True, False)

    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with Server(database_url, **settings) as server, Api(server.url) as api:
        eventually(lambda: not api.items("/v1/deliveries"))
