"""Writes beside the largest forecasts and uploads, and a flood of uploads with little memory."""

import http.client
import json
import random
import resource
import statistics
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from benchmarks.common import databases, report
from tests.support.client import Api, ok
from tests.support.server import Server

NORMAL = {"type": "normal", "mean": 0, "std": 1}
FORECAST = json.dumps({"b": 50, "n": 100_000, "distribution": NORMAL}).encode()
ROWS = (f"candidate-{j:06}@example.org,{random.random():.6f}\n" for j in range(100_000))
UPLOAD = ("id,score\n" + "".join(ROWS)).encode()  # 3.8 MB
FLOOD, MEMORY_CAP = 400, 1500 * 2**20


def run() -> None:
    for engine, new_database in databases():
        with Server(new_database()) as server, Api(server.url) as api:
            session = api.create(n=100_000)
            writes = {
                "a decision": lambda session=session: session.decide(0.1),
                "a batch": lambda session=session: ok(
                    session.post("/batches", candidates=[{"score": 0.1}])
                ),
            }
            for what, path, body, count in (
                ("8 forecasts", "/v1/forecasts", FORECAST, 8),
                ("4 uploads", "/v1/distributions", UPLOAD, 4),
            ):
                at_rest = {name: median_seconds(write) for name, write in writes.items()}
                with kept_busy(server, path, body, count):
                    beside = {name: median_seconds(write) for name, write in writes.items()}
                for name in writes:
                    detail = f"{1000 * beside[name]:.1f} ms against {1000 * at_rest[name]:.1f} ms"
                    ratio = beside[name] / at_rest[name]
                    report(f"{engine}, {name} beside {what}", ratio, detail, most=10)
        flood(engine, new_database())


def median_seconds(write: Callable[[], object]) -> float:
    times = []
    for _ in range(60):
        started = time.perf_counter()
        write()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def post(server: Server, path: str, body: bytes) -> int | str:
    try:
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as client:
            client.request("POST", path, body)
            return client.getresponse().status
    except OSError as error:
        return type(error).__name__


@contextmanager
def kept_busy(server: Server, path: str, body: bytes, count: int) -> Iterator[None]:
    done = threading.Event()

    def again_and_again() -> None:
        for _ in range(100):
            assert post(server, path, body) == 200
            if done.is_set():
                return

    with ThreadPoolExecutor(count) as pool:
        senders = [pool.submit(again_and_again) for _ in range(count)]
        time.sleep(0.5)
        try:
            yield
        finally:
            done.set()
        for sender in senders:
            sender.result()


def flood(engine: str, database_url: str) -> None:
    with Server(database_url) as server, Api(server.url) as api, ThreadPoolExecutor(FLOOD) as pool:
        resource.prlimit(server.process.pid, resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        session = api.create(n=100_000)
        uploads = [pool.submit(post, server, "/v1/distributions", UPLOAD) for _ in range(FLOOD)]
        decided, deadline = 0, time.monotonic() + 120
        while not any(each.done() and each.result() == 200 for each in uploads):
            assert time.monotonic() < deadline, "No upload was answered."
            decided = session.decide(0.1)["sequence"]
        started = time.monotonic()
        exit_status, seconds = server.stop(), time.monotonic() - started
        statuses = Counter(each.result() for each in uploads)
    met = statuses.keys() <= {200, 503} and decided and seconds <= 10 and exit_status == 0
    print(
        f"  {engine}, {FLOOD} uploads at once: {dict(statuses)}, {decided} decisions meanwhile, "
        f"and SIGTERM took {seconds:.1f} s: {'met' if met else 'MISSED'}",
        flush=True,
    )
