"""How `hirebar backtest` grows with the jobs, and how often its check on hidden ratings errs."""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.common import report
from tests.support.backtests import OPTIONS, as_csv, backtested, made_up

JOBS, CANDIDATES, TURNS = 20, 20, 3
EXPORTS = 200


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder))
        for name, spread in (("ratings that are pure noise", 0), ("ratings with a signal", 0.6)):
            claims(Path(folder), name, spread)


def growth(folder: Path) -> None:
    """In this process and in processor time, so that neither the start nor a neighbour counts."""

    def seconds(jobs: int) -> float:
        text, start = as_csv(made_up(0, jobs, CANDIDATES)), time.process_time()
        assert len(backtested(folder, text, *OPTIONS)["jobs"]) == jobs
        return time.process_time() - start

    seconds(1)  # the imports
    turns = [(seconds(JOBS), seconds(10 * JOBS)) for _ in range(TURNS)]
    few, many = map(statistics.median, zip(*turns, strict=True))
    detail = f"{many:.1f} s for {10 * JOBS} jobs against {few:.1f} s for {JOBS}"
    report("ten times the jobs", many / few, detail, most=12)


def claims(folder: Path, name: str, spread: float) -> None:
    checks = [
        backtested(folder, as_csv(made_up(seed, 4, spread=spread)), *OPTIONS)["held_out"]
        for seed in range(EXPORTS)
    ]

    def clear(estimate: str) -> str:
        found = (each[estimate] for each in checks if each)
        return f"{sum(abs(e['value']) > 2 * e['standard_error'] for e in found) / EXPORTS:.1%}"

    print(
        f"  Beyond two standard errors, of {EXPORTS} exports with {name}: at once "
        f"{clear('at_once')}, advice {clear('advice')}, their difference {clear('difference')}",
        flush=True,
    )


if __name__ == "__main__":
    run()
