"""The one solver: Warm-starting Dynamic Thresholding in O(n·b).

Fekom, Vayatis and Kalogeratos, arXiv 2002.05160, fill a table of values V_j(X, Y). Vacancies
go first and then the weakest incumbent, so k = X + Y names every state that can be reached,
and the thresholds T_j(k) = V_{j+1}(k) - V_{j+1}(k-1) have a recurrence of their own:

    T_n(k)     = what the k-th best open position is worth if nobody takes it
    T_{j-1}(k) = T_j(k) + p·G(T_j(k)) - p·G(T_j(k-1))
    V_j(k)     = T_{j-1}(1) + … + T_{j-1}(k)

G is the expected excess, G(T_j(0)) = 0, and p is the acceptance rate. A vacancy that must be
filled is worth -inf, where z + G(z) is the mean. Higher is better throughout this module.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.selection.distributions import Distribution, Floats
from app.selection.pacing import Steps, steps_for


class Grid(NamedTuple):
    """The shape of a table: `rows` after its first, and a column for each open position."""

    rows: int
    width: int
    first_step: float | None = None  # with a deadline

    @property
    def steps(self) -> Steps | None:
        return Steps(self.first_step, self.width) if self.first_step else None

    def row(self, to_come: float) -> int:
        """The row whose thresholds hold while so many more candidates are to come."""
        return self.rows - (self.steps.nearest_row(to_come) if self.steps else int(to_come))


@dataclass(frozen=True)
class Problem:
    distribution: Distribution
    worths: tuple[float, ...]  # T_n, best first
    candidates: int  # or with `steps`, how many of those
    acceptance_rate: float = 1.0
    top_mark: float = math.inf  # of the scale, which an unbounded distribution overshoots
    steps: Steps | None = None
    steps_after: int = 0  # where the table continues another one

    @property
    def grid(self) -> Grid:
        return Grid(self.candidates, len(self.worths), self.steps.first if self.steps else None)

    def paced(self, to_come: float) -> "Problem":
        """The same, with so many candidates expected by a deadline."""
        steps = steps_for(self.distribution, self.worths, to_come)
        return replace(self, candidates=steps.nearest_row(to_come), steps=steps)

    def rates(self) -> Floats:
        """For each row, the last one first: the chance that somebody comes and would accept."""
        if self.steps is None:
            return np.full(self.candidates, self.acceptance_rate)
        rows = self.steps_after + np.arange(self.candidates + 1.0)
        return self.acceptance_rate * np.diff(self.steps.to_come(rows))

    def contains(self, later: "Problem") -> bool:
        """Whether interviews and hires alone lead from this problem to `later`."""
        shortened = replace(self, worths=self.worths[: len(later.worths)])
        return later.candidates <= self.candidates and later == replace(
            shortened, candidates=later.candidates
        )


def solve(problem: Problem) -> Floats:
    """The table of shape (candidates + 1, open positions), with T_j(k) at [j, k - 1]."""
    worths = np.array(problem.worths, np.float64)
    table = np.full((problem.candidates + 1, len(worths)), -np.inf)
    table[-1] = worths
    excesses = problem.distribution.excesses()
    finite = int(np.isfinite(worths).sum())
    gains = np.zeros(len(worths) + 1)  # gains[k] = p·G(T_j(k))
    own_gains, better_gains = gains[1:], gains[:-1]

    with np.errstate(over="ignore"):  # a tiny spread standardises to inf, which G takes
        # Near the end, each earlier candidate frees one more vacancy from a forced hire.
        j = problem.candidates
        while j > 0 and finite < len(worths):
            later = table[j, :finite]
            own_gains[:finite] = next(excesses)(later)
            table[j - 1, :finite] = later + (own_gains[:finite] - better_gains[:finite])
            table[j - 1, finite] = problem.distribution.mean - gains[finite]
            j, finite = j - 1, finite + 1

        later, rates = table[j], problem.rates()[problem.candidates - j :].tolist()
        for row, rate, excess in zip(table[:j][::-1], rates, excesses, strict=False):
            own_gains[:] = excess(later) if rate == 1 else rate * excess(later)
            later = np.add(later, own_gains - better_gains, out=row)

    # Two bounds hold in exact arithmetic and must survive rounding: nobody is replaced by an
    # equal, and a top mark takes any position that is worth less than it.
    top = _top_mark(problem)
    np.minimum(table, np.where(worths < top, math.nextafter(top, -math.inf), np.inf), out=table)
    np.maximum(table, worths, out=table)
    return table


def _top_mark(problem: Problem) -> float:
    low, high = problem.distribution.support
    waiting_is_riskless = low == high and problem.acceptance_rate == 1 and not problem.steps
    return problem.top_mark if waiting_is_riskless else min(high, problem.top_mark)
