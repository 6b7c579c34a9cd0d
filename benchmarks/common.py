import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from tests.support.client import UNIFORM, Api
from tests.support.postgres import Postgres


def databases() -> Iterator[tuple[str, Callable[[], str]]]:
    """Each engine's name, and a function that gives the URL of a new database."""
    with tempfile.TemporaryDirectory() as folder:
        yield "SQLite", lambda: f"sqlite:///{tempfile.mkdtemp(dir=folder)}/hirebar.db"
    with Postgres() as postgres:
        yield "Postgres", postgres.new_database


def report(
    what: str, ratio: float, detail: str, *, least: float | None = None, most: float | None = None
) -> None:
    target = ""
    if least is not None:
        target = f"at least {least:g}: {'met' if ratio >= least else 'MISSED'}"
    if most is not None:
        target = f"at most {most:g}: {'met' if ratio <= most else 'MISSED'}"
    print(f"  {what:<58}{ratio:7.2f}x  {target:<22}{detail}", flush=True)


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def decisions_beside(what: str, api: Api, work: Callable[[], object], most: float) -> None:
    """The median time of another job's decisions during the work. Any 503 ends the benchmark."""
    session = api.create({"b": 5, "n": 50_000, "distribution": UNIFORM})
    at_rest, during = statistics.median(seconds(session.decide, 0.1) for _ in range(200)), []
    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(seconds, work)
        while not working.done():
            during.append(seconds(session.decide, 0.1))
    usual, longest = statistics.median(during), max(during)
    detail = (
        f"{1000 * usual:.1f} ms against {1000 * at_rest:.1f} ms at rest; "
        f"longest {1000 * longest:.0f} ms, in {working.result():.1f} s"
    )
    report(what, usual / at_rest, detail, most=most)
