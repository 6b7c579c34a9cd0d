"""What webhooks cost decisions, and how soon they arrive, with a receiver that answers at once."""

import json
import socket
import socketserver
import statistics
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from benchmarks.common import databases, report
from benchmarks.latency import summary
from benchmarks.throughput import TURNS, load, rows, sessions
from tests.support.client import Api, ok
from tests.support.server import Server
from tests.support.webhooks import SECRET, eventually

arrivals: dict[str, float] = {}  # by candidate


class Receiver(socketserver.StreamRequestHandler):
    """As little as HTTP allows, because it shares the cores."""

    def handle(self) -> None:
        with suppress(ConnectionError):
            while line := self.rfile.readline():
                if line.lower().startswith(b"content-length"):
                    length = int(line.partition(b":")[2])
                elif line == b"\r\n":
                    data = json.loads(self.rfile.read(length))["data"]
                    arrivals[data["candidate_id"]] = time.perf_counter()
                    self.wfile.write(b"HTTP/1.1 204 No Content\r\n\r\n")


@contextmanager
def receiving() -> Iterator[dict[str, str]]:
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Receiver) as server:
        server.daemon_threads = True
        server.socket.listen(socket.SOMAXCONN)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield {
            "webhook_url": f"http://127.0.0.1:{server.server_address[1]}",
            "webhook_secrets": SECRET,
        }
        server.shutdown()


def run() -> None:
    for engine, new_database in databases():
        arrivals.clear()
        with (
            receiving() as settings,
            Server(new_database(), **settings) as hooked,
            Server(new_database()) as plain,
            Api(hooked.url) as api,
        ):
            paths, turns = {each: sessions(each, 16) for each in (hooked, plain)}, []
            for _ in range(TURNS):
                rate, ended = load(hooked, paths[hooked]).rate, time.perf_counter()
                eventually(lambda api=api: not ok(api.get("/v1/deliveries?limit=1"))["items"])
                turns.append((rate, time.perf_counter() - ended, load(plain, paths[plain]).rate))
            assert len(arrivals) == rows(hooked)
            ours, draining, theirs = map(statistics.median, zip(*turns, strict=True))
            detail = (
                f"{ours:,.0f}/s against {theirs:,.0f}/s; drained {draining:.1f} s after the load"
            )
            report(f"{engine}, with webhooks against without", ours / theirs, detail, least=0.6)
            print(f"  {engine}, from the request to its webhook, at rest: {summary(delays(api))}")


def delays(api: Api) -> list[float]:
    """From before the commit, so each is an upper bound on the time from it."""
    session, times = api.create(n=200), []
    for number in range(200):
        sent = time.perf_counter()
        session.decide(0.1, name := f"calm-{number}")
        times.append(eventually(lambda name=name: arrivals.get(name)) - sent)
    return times
