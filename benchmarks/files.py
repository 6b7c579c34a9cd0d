"""The time to read a file of ten times the rows, in each format."""

import random
import statistics
import time

from app.files.scores import read_scores
from benchmarks.common import report
from tests.support.files import ods, xls, xlsx

TURNS = 3


def csv(rows: list[list[object]]) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def run() -> None:
    for save, count in ((csv, 100_000), (xlsx, 100_000), (ods, 100_000), (xls, 60_000)):
        few, many = save(table(count // 10)), save(table(count))  # an xls ends at row 65,536
        # Both sides run about equally long, so that a busy moment weighs alike on each.
        turns = [(seconds(few, times=10), seconds(many, times=1)) for _ in range(TURNS)]
        small, large = map(statistics.median, zip(*turns, strict=True))
        what = f"{save.__name__}, {count:,} rows against {count // 10:,}"
        report(what, large / small, f"{large:.2f} s against {small:.2f} s", most=12)


def table(count: int) -> list[list[object]]:
    rng = random.Random(0)
    people = (
        [f"c-{i}", rng.choice(["Ops", "Sales"]), rng.randint(0, 200) / 2] for i in range(count)
    )
    return [["ID", "Team", "Score"], *people]


def seconds(file: bytes, times: int) -> float:
    began = time.process_time()
    for _ in range(times):
        read_scores(file)
    return (time.process_time() - began) / times
