"""Time and memory to start, and to create a session. Reads /proc, so it needs Linux."""

import re
import statistics
import time
from pathlib import Path

from benchmarks.common import databases, report
from tests.support.client import Api
from tests.support.server import Server

POSITIONS, CANDIDATES = 50, 100_000
NORMAL = {"type": "normal", "mean": 0, "std": 1}


def run() -> None:
    for engine, new_database in databases():
        turns = [
            (measure(new_database(), CANDIDATES // 10), measure(new_database(), CANDIDATES))
            for _ in range(7)
        ]
        small, large = (
            {name: statistics.median(turn[name] for turn in size) for name in size[0]}
            for size in zip(*turns, strict=True)
        )
        for what, unit in (("time", "s"), ("memory", "MB")):
            detail = f"{large[what]:.2f} {unit} against {small[what]:.2f} {unit}"
            report(
                f"{engine}, {what} to create at ten times n",
                large[what] / small[what],
                detail,
                most=12,
            )
        table = 8 * POSITIONS * CANDIDATES / 1e6
        detail = f"{large['memory']:.0f} MB above idle against {table:.0f} MB"
        report(
            f"{engine}, peak memory against the largest table",
            large["memory"] / table,
            detail,
            most=4,
        )
        print(
            f"  {engine}: {large['idle']:.0f} MB idle, ready {large['start']:.2f} s after the start"
        )


def measure(database_url: str, candidates: int) -> dict[str, float]:
    launched = time.perf_counter()
    with Server(database_url) as server:
        start = time.perf_counter() - launched
        process = Path(f"/proc/{server.process.pid}")

        def megabytes(field: str) -> float:
            return (
                int(re.findall(rf"{field}:\s+(\d+)", (process / "status").read_text())[0])
                * 1024
                / 1e6
            )

        with Api(server.url) as api:
            api.create().decide(0.5)  # whatever loads on first use belongs to idle
            (process / "clear_refs").write_text("5")  # resets the peak
            idle, began = megabytes("VmRSS"), time.perf_counter()
            api.create({"b": POSITIONS, "n": candidates, "distribution": NORMAL})
            seconds = time.perf_counter() - began
        return {"start": start, "idle": idle, "time": seconds, "memory": megabytes("VmHWM") - idle}
