"""What the rest of a round will bring, if the scores are as planned. It changes no decision."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from app.selection.distributions import Distribution, Floats
from app.selection.outcome import expected_total
from app.selection.round import Round
from app.selection.team import Member, hires_among, scores_of, weakest_first
from app.selection.thresholds import Problem, solve

_POINTS = 20
_CELLS_AT_ONCE = 65_536  # bounds the memory that is needed beside the table
_FEWEST_SCORES, _LEVEL = 5, 0.01


class Forecast(NamedTuple):
    expected_hires: float
    chance_all_filled: float
    chance_of_replacement: float
    expected_team_total: float
    expected_team_size: float


class Difference(NamedTuple):
    mean: float
    planned_mean: float


def forecast(
    round: Round, people: Sequence[Member], problem: Problem | None, table: Floats | None
) -> Forecast:
    """`table` solves `problem`, the rest of the round. Both are None if nobody can be hired."""
    rules, state = round.rules, round.state
    chances = np.zeros(state.open_positions + 1)  # of each k at the end
    chances[-1], new_hires = 1.0, 0.0
    if problem is not None and table is not None:
        _carry_forward(chances, problem, table)
        # The table's value is the hires' scores, and the worths of the positions left open.
        start, end = (np.where(np.isfinite(row), row, 0.0) for row in (table[0], table[-1]))
        new_hires = rules.merit(float(start.sum() - chances[1:] @ np.cumsum(end)))
    best_first = scores_of(weakest_first(people)[::-1]) if rules.replace else []
    staying = float(chances @ np.cumsum([0.0, *best_first, *[0.0] * state.vacancies]))
    hires = np.arange(len(chances))[::-1]
    vacancies_filled = float(chances @ np.minimum(hires, state.vacancies))
    return Forecast(
        expected_hires=float(chances @ hires),
        chance_all_filled=_chance(chances[: state.incumbents + 1]),
        chance_of_replacement=_chance(chances[: state.incumbents]),
        expected_team_total=math.fsum([new_hires, staying, *scores_of(hires_among(people))]),
        expected_team_size=len(best_first) + len(hires_among(people)) + vacancies_filled,
    )


def _chance(parts: Floats) -> float:
    return round(math.fsum(parts), 12)  # or a certainty would read 0.9999999999999998


def _carry_forward(chances: Floats, problem: Problem, table: Floats) -> None:
    rates, rows = problem.rates()[::-1, None], _CELLS_AT_ONCE // table.shape[1] + 1
    before, after = chances[1:], chances[:-1]
    for start in range(0, problem.candidates, rows):
        with np.errstate(over="ignore"):  # a tiny spread standardises to inf
            beats = problem.distribution.chance_above(table[1 + start : 1 + start + rows])
        for taken in np.minimum(rates[start : start + rows] * beats, 1.0):
            taken *= before
            before -= taken
            after += taken


def totals_by_candidates(
    round: Round, people: Sequence[Member], problem: Problem, table: Floats, most: int
) -> dict[int, float]:
    """The expected total if other numbers of candidates, up to `most`, were still to come."""
    grid, state = problem.grid, round.state
    beyond = dataclasses.replace(
        problem,
        worths=tuple(table[0].tolist()),
        candidates=max(-grid.row(most), 0),
        steps_after=problem.candidates,
    )
    earlier = solve(beyond)
    fewest = state.vacancies if round.rules.min_score is None else 0
    spread = (math.ceil(most * point / _POINTS) for point in range(1, _POINTS + 1))
    numbers = sorted({state.remaining, *(number for number in spread if number >= fewest)})
    rows = ((number, grid.row(number)) for number in numbers)
    return {
        number: expected_total(round.rules, people, table[row] if row >= 0 else earlier[row - 1])
        for number, row in rows
    }


def difference(seen: Sequence[float], planned: Distribution | Sequence[float]) -> Difference | None:
    """Whether the round's scores contradict a distribution, or a sample of past scores.

    A t-test of the means, on the planned variance moved halfway up to the round's own. With either
    alone, a few skewed scores would raise false alarms: through one outlier, or the lack of any.
    """
    if isinstance(planned, Distribution):
        planned_mean, variance, past = planned.mean, planned.variance, math.inf
    elif len(planned) > 1:
        planned_mean, variance = float(np.mean(planned)), float(np.var(planned, ddof=1))
        past = len(planned)
    else:
        return None
    if len(seen) < _FEWEST_SCORES:
        return None
    mean, own_variance = float(np.mean(seen)), float(np.var(seen, ddof=1))
    variance = max(variance, (variance + own_variance) / 2)
    error = math.sqrt(variance * (1 / len(seen) + 1 / past))
    critical = stdtrit(min(len(seen) + past - 2, 1e9), 1 - _LEVEL / 2)
    differs = abs(mean - planned_mean) > critical * error and not math.isclose(mean, planned_mean)
    return Difference(mean, planned_mean) if differs else None
