"""Decisions a second over 16 connections, against a bare INSERT. Rows are counted, not replies."""

import shutil
import statistics
import subprocess
import sys
import uuid
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import databases, report
from tests.support.client import UNIFORM, Api
from tests.support.database import connect
from tests.support.server import Server, hirebar

SECONDS, TURNS = 2, 7
BARE = (sys.executable, "-m", "benchmarks.bare")
KEYS: dict[str, str] = {}  # by server


class Load(NamedTuple):
    rate: float
    p50: float
    p99: float

    def __str__(self) -> str:
        return f"{self.rate:,.0f}/s (p50 {self.p50:.1f} ms, p99 {self.p99:.1f} ms)"


Turns = list[dict[str, Load]]


def run() -> None:
    if not shutil.which("wrk"):
        sys.exit("This benchmark needs wrk: apt-get install wrk")
    for engine, new_database in databases():
        with ExitStack() as running:
            bare = running.enter_context(Server(new_database(), command=BARE))
            one = running.enter_context(Server(new_database()))
            targets = {
                "bare": (bare, ["/candidates"]),
                "16 sessions": (one, sessions(one, 16)),
                "one session": (one, sessions(one, 1)),
            }
            keyed = running.enter_context(Server(new_database()))
            targets["a named key"] = keyed, sessions(keyed, 16)
            key = hirebar("keys", "add", "ats", "--role", "decide", database_url=keyed.database_url)
            KEYS[keyed.url] = key.stdout.strip()
            if engine == "Postgres":
                two = running.enter_context(Server(new_database(), "--workers", "2"))
                two.wait_for_log("Application startup complete", times=2)
                targets["two workers"] = two, sessions(two, 16)
            turns = take_turns(targets)
        loads = medians(turns)
        for name in ("16 sessions", "one session", "a named key"):
            detail = f"{loads[name]} against {loads['bare']}"
            target = 0.85 if engine == "SQLite" else 0.7
            report(f"{engine}, {name}", ratio(turns, name, "bare"), detail, least=target)
        if both := loads.get("two workers"):
            gain = ratio(turns, "two workers", "16 sessions")
            report(f"{engine}, two workers against one", gain, str(both))


def sessions(server: Server, count: int) -> list[str]:
    request = {"b": 10, "n": 100_000 // count, "distribution": UNIFORM, "preselection": [0.9] * 5}
    with Api(server.url) as api:
        return [f"{api.create(request).path}/candidates" for _ in range(count)]


def take_turns(targets: dict[str, tuple[Server, list[str]]]) -> Turns:
    for target in targets.values():
        load(*target, seconds=1)  # warms up
    return [{name: load(*target) for name, target in targets.items()} for _ in range(TURNS)]


def medians(turns: Turns) -> dict[str, Load]:
    return {
        name: Load(*map(statistics.median, zip(*(turn[name] for turn in turns), strict=True)))
        for name in turns[0]
    }


def ratio(turns: Turns, name: str, other: str) -> float:
    """Within each turn, because a shared machine's speed drifts."""
    return statistics.median(turn[name].rate / turn[other].rate for turn in turns)


def load(server: Server, paths: list[str], seconds: int = SECONDS) -> Load:
    script = Path(__file__).with_name("candidates.lua")
    command = ["wrk", "-t1", "-c16", f"-d{seconds}s", "--timeout", "10s", "-s", script, server.url]
    before, key = rows(server), KEYS.get(server.url, "")
    output = subprocess.check_output([*command, "--", uuid.uuid4().hex[:8], key, *paths], text=True)
    errors, duration, p50, p99 = map(float, output.splitlines()[-1].split())
    assert not errors, output
    return Load((rows(server) - before) / duration, p50, p99)


def rows(server: Server) -> int:
    with connect(server.database_url) as database:
        return database.exec_driver_sql("SELECT count(*) FROM decisions").scalar_one()
