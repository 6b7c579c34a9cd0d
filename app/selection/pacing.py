"""A deadline in place of a known n: candidates come at random, at an even pace.

With u of them still expected, dT(k)/du = p·G(T(k)) - p·G(T(k-1)). That is the solver's recurrence
with a small step of u for each row, and with p times that step for its rate.
"""

import math
from typing import NamedTuple

import numpy as np

from app.selection.distributions import Distribution, Floats

# A step moves no threshold by more than this many standard deviations. Taking the nearest row
# errs by half of it and Euler's method by less, which keeps the sum under 2%.
_MOVE = 0.02
_LONGEST_STEP = 0.05
_MOST_CELLS, _MOST_ROWS = 5_000_000, 200_000


class Schedule(NamedTuple):
    """Times are seconds since the epoch."""

    deadline: float
    pace: float  # candidates a second
    expected: int  # the round's n, which more or fewer may come to
    now: float  # the latest time that the round was told

    @classmethod
    def of(cls, deadline: float, now: float, expected: int, interviewed: int = 0) -> "Schedule":
        return cls(deadline, (expected - interviewed) / (deadline - now), expected, now)

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - self.now, 0.0)

    @property
    def to_come(self) -> float:
        return self.pace * self.seconds_left

    @property
    def remaining(self) -> int:
        return math.ceil(self.to_come * (1 - 1e-12))  # n / t * t may be a hair above n


class Steps(NamedTuple):
    """How many candidates are still expected at each row, counted from the deadline back.

    Thresholds move fastest while hardly more are expected than positions are open. Beyond that
    the steps grow with the square root of u, so a table has O(√n) rows.
    """

    first: float
    positions: int

    def to_come(self, rows: Floats) -> Floats:
        evenly = rows * self.first
        return evenly * (1 + evenly / (4 * self._knee))

    def nearest_row(self, to_come: float) -> int:
        return round(2 * self._knee * (math.sqrt(1 + to_come / self._knee) - 1) / self.first)

    @property
    def _knee(self) -> int:
        return 2 * self.positions + 2


def steps_for(distribution: Distribution, worths: tuple[float, ...], to_come: float) -> Steps:
    fastest = float(distribution.excess(np.array(worths[-1:]))[0])  # no dT/du is greater
    allowed = _MOVE * math.sqrt(distribution.variance)
    first = allowed / fastest if allowed < _LONGEST_STEP * fastest else _LONGEST_STEP
    whole_steps = Steps(1.0, len(worths)).nearest_row(to_come) + 1
    affordable = min(_MOST_ROWS, _MOST_CELLS // len(worths))
    return Steps(max(first or _LONGEST_STEP / 10, whole_steps / affordable), len(worths))
