"""What a decision's latency does not depend on. One client, alternating between the two cases."""

import http.client
import json
import random
import statistics
import threading
import time
import uuid
from collections.abc import Callable, Iterator

from benchmarks.common import databases, report
from tests.support.client import UNIFORM, Api
from tests.support.database import connect
from tests.support.server import Server

DECISIONS = 3000
SMALL = {"b": 5, "n": 100, "distribution": UNIFORM}
LARGEST = {"b": 50, "n": 100_000, "distribution": UNIFORM}
rng = random.Random(0)


def run() -> None:
    for engine, new_database in databases():
        with Server(new_database()) as server, Server(new_database()) as other:
            late = decisions(server, {**SMALL, "b": 100, "n": 50_000}, skip=45_000)
            compare(
                f"{engine}, late in n=50,000, b=100, against n=100, b=5",
                late,
                decisions(server, SMALL),
                1.3,
            )

            ranked = {"b": 100, "n": 50_000, "distribution": {"type": "rank"}}
            late = decisions(server, ranked, skip=45_000)
            compare(f"{engine}, the same by rank", late, decisions(server, SMALL), 1.5)

            known = {**SMALL, "n": DECISIONS}
            history = {"type": "learned", "history": [rng.random() for _ in range(10_000)]}
            learned = decisions(server, {**known, "distribution": history})
            compare(
                f"{engine}, learned from 10,000 scores, against known",
                learned,
                decisions(server, known),
                1.5,
            )

            while_creating(engine, server)

            with Api(server.url) as api:
                for _ in range(10):
                    fast_forward(server, api.create({**LARGEST, "b": 1}).id, 100_000)
            full, empty = decisions(server, SMALL), decisions(other, SMALL)
            compare(f"{engine}, 1,000,000 decisions stored, against none", full, empty, 1.3)


def decisions(server: Server, request: dict[str, object], skip: int = 0) -> Iterator[float]:
    """The seconds that each fresh decision takes. A session without open positions is replaced."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    while True:
        with Api(server.url) as api:
            session = api.create(request)
        if skip:
            fast_forward(server, session.id, skip)
        state = {"remaining": 1, "vacancies": 1}
        while state["remaining"] and state["vacancies"]:
            body = json.dumps({"candidate_id": uuid.uuid4().hex, "score": rng.random()}).encode()
            start = time.perf_counter()
            connection.request("POST", f"{session.path}/candidates", body)
            reply = connection.getresponse().read()
            seconds = time.perf_counter() - start
            state = json.loads(reply)["state"]
            yield seconds


def fast_forward(server: Server, session_id: str, count: int) -> None:
    """Store so many rejections by SQL, which takes seconds where HTTP would take many minutes."""
    with connect(server.database_url) as database:
        sqlite = database.dialect.name == "sqlite"
        random_id = "lower(hex(randomblob(16)))" if sqlite else "md5(random()::text)"
        database.exec_driver_sql(
            f"WITH RECURSIVE j(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM j WHERE i < {count})"
            " INSERT INTO decisions (session_key, sequence, candidate_id, score, rank, hired,"
            " reason, threshold, explanation, remaining, vacancies, incumbents, plan, decided_at)"
            f" SELECT key, i, {random_id}, i / {count}.0,"
            " CASE WHEN policy_kind <> 'known' THEN 1 END,"
            f" false, 'misses_threshold', 0.9, '{'x' * 110}',"
            " remaining - i, vacancies, incumbents, plan, CURRENT_TIMESTAMP"
            f" FROM sessions, j WHERE id = '{session_id}'"
        )
        database.exec_driver_sql(
            f"UPDATE sessions SET interviewed = {count}, remaining = remaining - {count}"
            f" WHERE id = '{session_id}'"
        )
        database.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)" if sqlite else "CHECKPOINT")


def compare(
    what: str, case: Iterator[float], against: Iterator[float], target: float | None
) -> None:
    ours, theirs = zip(*((next(case), next(against)) for _ in range(DECISIONS)), strict=True)
    ratio = statistics.fmean(ours) / statistics.fmean(theirs)
    report(what, ratio, f"{summary(ours)} against {summary(theirs)}", most=target)


def while_creating(engine: str, server: Server) -> None:
    stream = decisions(server, {**SMALL, "n": 20_000})
    calm = [next(stream) for _ in range(500)]
    with Api(server.url) as api:
        busy = until_done(lambda: api.create(LARGEST), stream)
    detail = f"{summary(busy)}, longest {max(busy) * 1000:.0f} ms"
    ratio = statistics.fmean(busy) / statistics.fmean(calm)
    report(f"{engine}, while the largest session is created", ratio, detail)


def until_done(work: Callable[[], object], stream: Iterator[float]) -> list[float]:
    thread, times = threading.Thread(target=work), []
    thread.start()
    while thread.is_alive():
        times.append(next(stream))
    return times


def summary(times: tuple[float, ...] | list[float]) -> str:
    cuts = statistics.quantiles(times, n=100, method="inclusive")
    mean, p50, p99 = (1000 * each for each in (statistics.fmean(times), cuts[49], cuts[98]))
    return f"mean {mean:.2f}, p50 {p50:.2f}, p99 {p99:.2f} ms"
