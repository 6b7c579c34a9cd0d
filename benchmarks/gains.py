"""What a deadline and batches save in regret, on the service's own steps.

The scores are whole marks around 50 ± 15, or those of the file that SCORES names.
"""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from app.files.scores import read_scores
from app.selection.distributions import Discrete
from app.selection.interviews import Applicant, Bars, interview
from app.selection.pacing import Schedule
from app.selection.policies import Known
from app.selection.round import begin, plan_rest
from app.selection.rules import Kind, Rules
from app.selection.thresholds import solve
from benchmarks.common import report

RUNS, MIN_SCORE = 10_000, 43

# From the scores and their times of arrival, between 0 and 1, to the regret and the vacancies left.
Player = Callable[[list[float], list[float]], tuple[float, int]]


def run() -> None:
    random = np.random.default_rng(0)
    marks = np.clip(np.round(random.normal(50, 15, 10_000)), 0, 100)
    if file := os.environ.get("SCORES"):
        marks = np.array(read_scores(Path(file).read_bytes()).scores)

    def compare(what: str, ours: Player, plain: Player, counts: np.ndarray) -> None:
        rounds = [(random.choice(marks, c).tolist(), sorted(random.random(c))) for c in counts]
        results = [np.array([player(*each) for each in rounds]) for player in (ours, plain)]
        shown = [f"{r[:, 0].mean():.1f} ({(r[:, 1] > 0).mean():.0%} not full)" for r in results]
        report(
            what, results[0][:, 0].mean() / results[1][:, 0].mean(), " against ".join(shown), most=1
        )

    for b, n in ((2, 20), (5, 60)):
        timed, counted = player(marks, b, n, timed=True), player(marks, b, n)
        for pace, error in (("right", 0), ("off by up to half", 0.5)):
            counts = random.poisson(n * random.uniform(1 - error, 1 + error, RUNS))
            compare(f"A deadline, b={b}, n={n}, pace {pace}", timed, counted, counts)
    for b, n in ((1, 8), (2, 20), (5, 60)):
        batched, singly = player(marks, b, n, batch=4), player(marks, b, n)
        compare(f"Batches of four, b={b}, n={n}", batched, singly, np.full(RUNS, n))


def player(marks: np.ndarray, b: int, n: int, *, timed: bool = False, batch: int = 1) -> Player:
    """An empty position counts as MIN_SCORE. With a fixed n, whoever comes after it is not seen."""
    rules = Rules(Kind.KNOWN, b, 0, min_score=MIN_SCORE)
    start, _ = begin(rules, n, [], Schedule.of(1, 0, n) if timed else None)
    problem = plan_rest(start, Known(Discrete(marks)), []).problem
    assert problem
    table, grid = solve(problem).tolist(), problem.grid

    def play(scores: list[float], times: list[float]) -> tuple[float, int]:
        round, team = start, []
        for first in range(0, len(scores), batch):
            if (round := round.at(times[first])).status != "open":
                break
            cells = table[grid.row(round.to_come(batch))][: round.state.open_positions][::-1]
            applicants = [Applicant("", score) for score in scores[first : first + batch]]
            steps = interview(round, applicants, Bars(cells, [], lambda _: 0))
            round, team = steps[-1].round, team + [step.hire.score for step in steps if step.hire]
        best = sorted([*scores, *[MIN_SCORE] * b])[-b:]
        return sum(best) - sum(team) - MIN_SCORE * (b - len(team)), b - len(team)

    return play
