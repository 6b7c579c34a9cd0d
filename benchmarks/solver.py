"""The solver against a general one, and against the paper's own table."""

import math
import statistics
import time
from collections.abc import Callable

import numpy as np
from quantecon.markov import DiscreteDP, backward_induction
from scipy import sparse

from app.selection.distributions import Discrete, Distribution, Normal
from app.selection.thresholds import Problem, solve
from benchmarks.common import report

UNFILLED = -1e9  # stands in for -inf where a solver multiplies it by 0


def run() -> None:
    scores, incumbents = np.arange(101.0), np.linspace(90, 30, 25)
    problem = Problem(Discrete(scores), (*incumbents, *[-math.inf] * 25), 1000)
    compare(
        "n=1,000, b=50, against QuantEcon", problem, quantecon(scores, incumbents, 25, 1000), 100
    )

    normal, incumbents = Normal(0, 1), np.linspace(3, -1, 50)
    problem = Problem(normal, (*incumbents, *[-math.inf] * 50), 10_000)
    literal = lambda: papers_table(normal, incumbents, 50, 10_000)  # noqa: E731
    compare("n=10,000, b=100, against the (X, Y) table", problem, literal, 8)


def compare(what: str, problem: Problem, rival: Callable[[], float], target: float) -> None:
    def ours() -> float:
        return float(solve(problem)[0].sum())

    assert math.isclose(ours(), rival(), rel_tol=1e-9), "the two must solve the same problem"
    pairs = [(seconds(ours), seconds(rival)) for _ in range(5)]
    mine, theirs = map(statistics.median, zip(*pairs, strict=True))
    report(
        what, theirs / mine, f"{mine * 1000:.1f} ms against {theirs * 1000:.0f} ms", least=target
    )


def seconds(work: Callable[[], float]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def quantecon(
    scores: np.ndarray, incumbents: np.ndarray, vacancies: int, n: int
) -> Callable[[], float]:
    """A sparse decision process on (open positions, present score). Only solving it is timed."""
    positions, size = len(incumbents) + vacancies, len(scores)
    pairs = [(k, s, hire) for k in range(positions + 1) for s in range(size) for hire in (0, 1)]
    k, score, hire = np.array([pair for pair in pairs if pair[0] >= pair[2]]).T
    columns = ((k - hire)[:, None] * size + np.arange(size)).ravel()
    transitions = sparse.csr_matrix(
        (np.full(len(columns), 1 / size), columns, np.arange(len(k) + 1) * size)
    )
    process = DiscreteDP(hire * scores[score], transitions, 1 - 1e-16, k * size + score, hire)
    final = np.repeat(np.cumsum([0, *incumbents, *[UNFILLED] * vacancies]), size)
    return lambda: float(backward_induction(process, n, final)[0][0, -size:].mean())


def papers_table(
    distribution: Distribution, incumbents: np.ndarray, vacancies: int, n: int
) -> float:
    values = np.empty((n + 1, vacancies + 1, len(incumbents) + 1))
    values[n] = np.cumsum([0, *incumbents]) + UNFILLED * np.arange(vacancies + 1)[:, None]
    hiring = np.empty_like(values[n])
    for j in range(n, 0, -1):
        later = values[j]
        hiring[0], hiring[1:] = UNFILLED, later[:-1]
        np.maximum(hiring[:, 1:], later[:, :-1], out=hiring[:, 1:])
        values[j - 1] = later + distribution.excess(later - hiring)
    return float(values[0, -1, -1])
