"""Decisions a second against the earlier releases, which take turns with this code."""

import sys
import tempfile
from contextlib import ExitStack

from benchmarks.common import databases, report
from benchmarks.throughput import medians, ratio, sessions, take_turns
from tests.support.releases import COMMITS, unpack
from tests.support.server import Server

EARLIER = "1.1", "1.2"
ROUNDS = {"16 sessions": 16, "one session": 1}


def run() -> None:
    for engine, new_database in databases():
        with ExitStack() as running:
            folders: dict[str, str | None] = {"this": None}
            for version in EARLIER:
                folders[version] = running.enter_context(tempfile.TemporaryDirectory())
                if not unpack(COMMITS[version], folders[version]):
                    sys.exit("This benchmark needs the checkout's history.")
            servers = {
                version: running.enter_context(Server(new_database(), cwd=folder))
                for version, folder in folders.items()
            }
            for what, count in ROUNDS.items():
                turns = take_turns(
                    {v: (each, sessions(each, count)) for v, each in servers.items()}
                )
                loads = medians(turns)
                for version in EARLIER:
                    detail = f"{loads['this'].rate:,.0f}/s against {loads[version].rate:,.0f}/s"
                    against = ratio(turns, "this", version)
                    report(f"{engine}, {what}, against release {version}", against, detail)
