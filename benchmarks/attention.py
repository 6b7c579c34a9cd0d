"""What a page of `/v1/attention` costs among ten times as many open jobs."""

import statistics
import time
from contextlib import ExitStack, closing

from app.settings import Settings
from app.storage.database import Database
from benchmarks.common import databases, report
from tests.support.client import Api, ok
from tests.support.server import Server
from tests.support.service import Session, panel_round

FEW, MANY, TURNS = 200, 2000, 41
# With a deadline, decisions and a hire, each job has something for every rule to look at.
JOB = {"b": 2, "n": 30, "deadline": "2099-01-01"}


def run() -> None:
    for engine, new_database in databases():
        with ExitStack() as stack:
            clients, jobs = [], []
            for count in (FEW, MANY):
                url = new_database()
                clients.append(stack.enter_context(Api(stack.enter_context(Server(url)).url)))
                database = stack.enter_context(closing(Database(Settings(url))))
                jobs += [add_job(database, number) for number in range(count)]
            compare(f"{engine}, no job needs anything", clients, listed=0)
            for job in jobs:
                job.rate("waits", "Ida", 4)
            compare(f"{engine}, every job does", clients, listed=100)


def add_job(database: Database, number: int) -> Session:
    job = panel_round(database, reference=f"job-{number}", **JOB)
    job.batch(("rejected", 3.2), ("hired", 5))
    return job


def compare(what: str, clients: list[Api], listed: int) -> None:
    def seconds(api: Api) -> float:
        start = time.perf_counter()
        assert len(ok(api.get("/v1/attention"))["items"]) == listed
        return time.perf_counter() - start

    turns = [list(map(seconds, clients)) for _ in range(TURNS)]
    few, many = map(statistics.median, zip(*turns, strict=True))
    detail = f"{1000 * many:.1f} ms against {1000 * few:.1f} ms"
    report(f"{what}: {MANY:,} against {FEW}", many / few, detail, most=5)
