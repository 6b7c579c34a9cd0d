"""What an import's rows cost against single scorecards, and what a decision beside it takes."""

import random
import statistics
from functools import partial

from benchmarks.common import databases, decisions_beside, report, seconds
from tests.support.client import Api, Session, ok, unique
from tests.support.server import Server

ROWS, TURNS = 20_000, 3
PANEL = {"size": 4, "min_size": 2}
rng = random.Random(0)


class Export:
    """Of new jobs, with four ratings of each candidate."""

    def __init__(self, api: Api, rows: int, jobs: int, *, debrief: bool) -> None:
        request = {"b": 5, "n": rows // jobs // 4, "scale": {"min": 1, "max": 5}}
        request["panel"] = PANEL | {"debrief": debrief}
        self.sessions = [api.create(request, reference=unique()) for _ in range(jobs)]
        references = [each["reference"] for each in self.sessions]
        lines = ["reference,candidate_id,interviewer,rating,at"]
        for row in range(rows):
            person = row // 4
            moment = 1_900_000_000 + 60 * row
            rating = rng.randint(1, 5)
            lines.append(f"{references[person % jobs]},c-{person},i-{row % 40},{rating},{moment}")
        self._url, self._rows, self._body = str(api.base_url), rows, "\n".join(lines)

    def send(self, expected: str) -> None:
        with Api(self._url) as api:
            reply = ok(api.post("/v1/imports?time_column=at", content=self._body))
        assert reply[expected] == self._rows, reply


def run() -> None:
    for engine, new_database in databases():
        with Server(new_database()) as server, Api(server.url) as api:
            for jobs, debrief in ((100, True), (1, True), (100, False)):
                print(f"  {engine}, {jobs} job(s), {'with' if debrief else 'without'} a debrief")
                costs(api, jobs, debrief=debrief)
                sending = partial(Export(api, ROWS, jobs, debrief=debrief).send, "added")
                decisions_beside("  a decision beside it", api, sending, most=5)


def costs(api: Api, jobs: int, *, debrief: bool) -> None:
    turns = []
    for _ in range(TURNS):
        [session] = Export(api, 400, 1, debrief=debrief).sessions
        single = statistics.mean(seconds(rate, session, row) for row in range(400))
        large, small = (Export(api, rows, jobs, debrief=debrief) for rows in (ROWS, ROWS // 10))
        times = seconds(large.send, "added"), seconds(large.send, "unchanged")
        turns.append((single, *times, seconds(small.send, "added")))
    single, new, unchanged, tenth = map(statistics.median, zip(*turns, strict=True))
    for what, total, most in (("a new", new, 1 / 10), ("an unchanged", unchanged, 1 / 30)):
        detail = f"{1e6 * total / ROWS:.0f} µs against {1e6 * single:.0f} µs"
        report(
            f"  {what} row against a scorecard", total / ROWS / single, detail, most=round(most, 3)
        )
    report("  ten times the rows", new / tenth, f"{new:.2f} s against {tenth:.2f} s", most=12)


def rate(session: Session, row: int) -> None:
    card = {"candidate_id": f"c-{row // 4}", "interviewer": f"i-{row % 4}"}
    ok(session.post("/scorecards", **card, rating=rng.randint(1, 5)))
