"""Decisions beside an erasure from 2,000 jobs, and the largest next round with little memory."""

import json
import resource

from benchmarks.common import databases, decisions_beside, seconds
from benchmarks.overload import MEMORY_CAP
from tests.support.client import USUAL, Api, ok
from tests.support.database import connect
from tests.support.server import Server

JOBS, WAITING = 2000, 10_000
PANEL = {"size": 4, "debrief": True}
HEADINGS = "reference,candidate_id,interviewer,rating"


def run() -> None:
    for engine, new_database in databases():
        with Server(new_database()) as server, Api(server.url) as api:
            erase_from_many_jobs(engine, server, api)
        with Server(new_database()) as server, Api(server.url) as api:
            carry_many_over(engine, server, api)


def erase_from_many_jobs(engine: str, server: Server, api: Api) -> None:
    for job in range(JOBS):
        api.create(USUAL, reference=f"job-{job}", panel=PANEL)
    rows = [f"job-{job},c-{job},{name},4" for job in range(JOBS) for name in ("ida-7", "joe-7")]
    assert ok(api.post("/v1/imports", content="\n".join([HEADINGS, *rows])))["added"] == 2 * JOBS

    for what, query in (("a dry run", "?dry_run=true"), ("an erasure", "")):

        def erase(query: str = query) -> None:
            with Api(server.url) as admin:
                reply = admin.post(f"/v1/erasures{query}", json={"id": "ida-7"}, timeout=600)
            assert ok(reply)["sessions"] == JOBS

        decisions_beside(f"{engine}, a decision beside {what} in 2,000 jobs", api, erase, most=10)


def carry_many_over(engine: str, server: Server, api: Api) -> None:
    session = api.create(USUAL, panel=PANEL)
    for interviewer in "abcd":
        rows = [f",c-{number},{interviewer},4" for number in range(WAITING)]
        ok(api.post(f"{session.path}/imports", content="\n".join([HEADINGS, *rows])))
    with connect(server.database_url) as database:
        metadata = json.dumps({"notes": "x" * 3900})
        database.exec_driver_sql(f"UPDATE scorecards SET metadata = '{metadata}'")
    session.event("closed")
    resource.prlimit(server.process.pid, resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    took = seconds(session.next_round)
    carried = ok(api.get(f"/v1/sessions/{session['next_id']}"))["waiting"]
    print(
        f"  {engine}, a next round under 1,500 MiB: {carried:,} go on with 156 MB of metadata, "
        f"in {took:.1f} s: {'met' if carried == WAITING else 'MISSED'}",
        flush=True,
    )
