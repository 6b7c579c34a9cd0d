"""What batches, deadlines, forecasts, lists, panels and keys cost, against their plain cases."""

import random
import statistics
from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from functools import partial

from sqlalchemy import insert, select

from app.storage.tables import sessions
from benchmarks.common import databases, report, seconds
from benchmarks.latency import compare, decisions, fast_forward
from tests.support.client import UNIFORM, Api, Session, ok, unique
from tests.support.database import connect, contents
from tests.support.server import Server

NORMAL = {"type": "normal", "mean": 0, "std": 1}
TIMED = {"deadline": "2099-01-01", "min_score": 0}
TURNS = 9
rng = random.Random(0)


def run() -> None:
    for engine, new_database in databases():
        with Server(new_database()) as server, Api(server.url) as api:
            keyed_event(engine, server, api)
            batches(engine, api)
            plain = {"b": 5, "n": 5000, "distribution": UNIFORM, "min_score": 0}
            timed, counted = decisions(server, plain | TIMED), decisions(server, plain)
            compare(f"{engine}, a decision with a deadline", timed, counted, 1.3)
            forecasts(engine, api)
            lists(engine, server, api)
            panels(engine, api)
            advice(engine, api)
        among_many(engine, new_database)


def in_turns(
    what: str, case: Callable[[], object], against: Callable[[], object], most: float
) -> None:
    pairs = [(seconds(case), seconds(against)) for _ in range(TURNS)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    report(what, ours / theirs, f"{ours * 1000:.1f} ms against {theirs * 1000:.1f} ms", most=most)


def batches(engine: str, api: Api) -> None:
    session = api.create(b=50, r=50, n=5000, preselection=[])

    def hundred() -> list[dict[str, object]]:
        return [{"candidate_id": unique(), "score": rng.random()} for _ in range(100)]

    in_turns(
        f"{engine}, a batch of 100 against 100 posts",
        lambda: ok(session.post("/batches", candidates=hundred())),
        lambda: [session.decide(**each) for each in hundred()],
        0.2,
    )


def forecasts(engine: str, api: Api) -> None:
    for b, n, options in ((2, 20, {}), (1, 50_000, {}), (100, 10_000, {}), (5, 1000, TIMED)):
        request = {"b": b, "n": n, "distribution": NORMAL, **options}
        in_turns(
            f"{engine}, a forecast against creating, b={b}, n={n:,}{', timed' * bool(options)}",
            lambda request=request: ok(api.post("/v1/forecasts", json=request)),
            lambda request=request: api.create(request),
            3,
        )


def lists(engine: str, server: Server, api: Api) -> None:
    for name, n in (("large", 50_000), ("small", 20)):
        for _ in range(20):
            fast_forward(server, api.create(name=name, n=n).id, n)
    in_turns(
        f"{engine}, listing 20 ended sessions of 50,000, against of 20",
        lambda: ok(api.get("/v1/sessions?q=large")),
        lambda: ok(api.get("/v1/sessions?q=small")),
        2,
    )


def panels(engine: str, api: Api) -> None:
    request = {"b": 50, "n": 5000, "distribution": UNIFORM, "panel": {"size": 1, "debrief": True}}

    def rate(session: Session) -> str:
        card = {"candidate_id": unique(), "interviewer": "i", "rating": rng.random()}
        return ok(session.post("/scorecards", **card))["candidate_id"]

    busy, plain = api.create(request), api.create(request)
    waiting = [rate(busy) for _ in range(1000)]
    idle = [api.create(request) for _ in range(TURNS)]
    what = f"{engine}, a scorecard with 1,000 waiting, against nobody"
    in_turns(what, lambda: rate(busy), lambda: rate(idle.pop()), 1.5)

    def dry_run(
        session: Session, route: str, **body: object
    ) -> None:  # so that 1,000 go on waiting
        ok(api.post(f"{session.path}/{route}?dry_run=true", json=body))

    hundred = [{"candidate_id": unique(), "score": rng.random()} for _ in range(100)]
    in_turns(
        f"{engine}, a debrief of 100 among 1,000, against a batch",
        lambda: dry_run(busy, "debriefs", candidate_ids=waiting[:100]),
        lambda: dry_run(plain, "batches", candidates=hundred),
        3,
    )


def advice(engine: str, api: Api) -> None:
    panel = {"size": 4, "min_size": 2, "debrief": True}
    session = api.create({"b": 50, "n": 5000, "scale": {"min": 1, "max": 5}, "panel": panel})
    names = [unique() for _ in range(1000)]
    for name in names:
        for interviewer in "abc":
            card = {"interviewer": interviewer, "rating": rng.randint(1, 5)}
            ok(session.post("/scorecards", candidate_id=name, **card))
    in_turns(
        f"{engine}, advice for 1,000, against a dry run of their debrief",
        lambda: session.get("/advice", limit=1000),
        lambda: ok(
            api.post(f"{session.path}/debriefs?dry_run=true", json={"candidate_ids": names})
        ),
        2,
    )


def among_many(engine: str, new_database: Callable[[], str]) -> None:
    """The oldest session is the one that is looked for, so no list finds it early by chance."""
    with ExitStack() as stack:
        apis = []
        for count in (10_000, 100):
            server = stack.enter_context(Server(new_database()))
            apis.append(api := stack.enter_context(Api(server.url)))
            wanted = api.create(reference="wanted")
            add_old_sessions(server, count - 1)
        since = (datetime.now(UTC) - timedelta(hours=1)).isoformat()
        for query in ({"reference": wanted["reference"]}, {"changed_since": since}):
            many, few = (partial(api.items, "/v1/sessions", limit=100, **query) for api in apis)
            assert len(many()) == len(few()) == 1
            in_turns(f"{engine}, ?{next(iter(query))} among 10,000, against 100", many, few, 3)


def add_old_sessions(server: Server, count: int) -> None:
    """Only their rows in `sessions`, which is all that a list reads of those that it leaves out."""
    with connect(server.database_url) as database:
        first = dict(zip(sessions.c.keys(), database.execute(select(sessions)).one(), strict=True))
        del first["key"]
        times = [first["updated_at"] - 86_400 - 60 * j for j in range(count)]
        rows = [
            first
            | {
                "id": unique(),
                "reference": unique(),
                "updated_at": at,
                "updated_minute": int(at // 60),
            }
            for at in times
        ]
        database.exec_driver_sql("BEGIN")
        database.execute(insert(sessions), rows)
        database.exec_driver_sql("COMMIT")


def keyed_event(engine: str, server: Server, api: Api) -> None:
    """Measured as the text of the rows, which is longer than they are stored."""

    def size() -> int:
        tables = contents(server.database_url)
        return sum(len(row) for name in tables.keys() - {"blocks"} for row in tables[name])

    session = api.create(
        distribution={"type": "empirical", "scores": [rng.random() for _ in range(100_000)]}
    )
    before = size()
    ok(session.post("/events", unique(), type="candidates_changed", n=20))
    added = size() - before
    report(
        f"{engine}, a keyed event on 100,000 scores, against 10 KiB",
        added / 10_240,
        f"{added:,} bytes",
        most=1,
    )
