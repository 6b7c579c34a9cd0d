import math

import numpy as np
import pytest
from scipy import integrate

from app.selection import distributions as d
from app.selection.pacing import Schedule, steps_for
from app.selection.policies import Known
from app.selection.round import begin, plan_rest
from app.selection.rules import Kind, Rules
from app.selection.thresholds import solve

MARKS = d.Discrete([1, 2, 3, 4, 5], [1, 3, 4, 2, 1])


def planned(distribution, b, n, incumbents=(), **options):
    rules = Rules(Kind.KNOWN, b, len(incumbents), **options)
    round, people = begin(rules, n, [("", s) for s in incumbents], Schedule.of(1000, 0, n))
    problem = plan_rest(round, Known(distribution), people).problem
    return round, problem, solve(problem)


# From a separate solver: thresholds by open positions, at the start and with a quarter of the time.
@pytest.mark.parametrize(
    ("distribution", "b", "n", "incumbents", "least", "rate", "early", "late"),
    [
        (d.Uniform(0, 1), 1, 8, [], 0, 1, [0.8], [0.5]),
        (
            d.Uniform(0, 1),
            3,
            14,
            [0.682],
            0.4,
            0.8,
            [0.88564, 0.81215, 0.7446],
            [0.77996, 0.61965, 0.5117],
        ),
        (MARKS, 2, 20, [], 2.5, 1, [4.71812, 4.29909], [3.88694, 3.32476]),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_thresholds_by_the_clock(distribution, b, n, incumbents, least, rate, early, late, sign):
    options = {"min_score": sign * least, "acceptance_rate": rate, "minimize": sign < 0}
    scores = distribution if sign > 0 else distribution.mirrored()
    round, problem, table = planned(scores, b, n, [sign * s for s in incumbents], **options)
    for now, expected in ((0, early), (750, late)):
        found = table[problem.grid.row(round.at(now).to_come())]
        assert found == pytest.approx(expected, abs=0.02 * math.sqrt(distribution.variance))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("distribution", "b", "n", "least", "rate"),
    [
        (d.Uniform(0, 1), 1, 50_000, 0, 1),
        (d.Uniform(0, 1), 1, 1, 0.9, 1),
        (d.Uniform(0, 1), 40, 60, 0, 0.5),
        (d.Uniform(0, 1), 220, 227, 0, 1),
        (d.Normal(60, 10), 5, 60, 0, 1),
        (d.Normal(100, 1), 2, 20, 0, 0.05),
        (d.Exponential(1), 3, 3000, 0, 1),
        (d.Exponential(1).mirrored(), 3, 30, -5, 1),
        (d.Lognormal(0, 1), 1, 20_000, 1, 1),
        (d.Beta(0.3, 0.3), 2, 200, 0.1, 1),
        (d.Discrete([1, 5], [1, 20]), 2, 5000, 0, 1),
        (MARKS, 10, 300, 1, 1),
    ],
)
def test_at_any_time_thresholds_are_within_2_percent_of_a_deviation(
    distribution, b, n, least, rate
):
    _, problem, table = planned(distribution, b, n, min_score=least, acceptance_rate=rate)
    to_come = np.unique([*np.geomspace(1e-4, n, 400).clip(max=n), *np.linspace(0, n, 400)])
    exact = integrate.solve_ivp(
        lambda _, bars: rate * np.diff(distribution.excess(bars), prepend=0),
        (0, n),
        np.full(b, float(least)),
        t_eval=to_come,
        rtol=1e-7,
        atol=1e-9,
    ).y.T
    found = table[[problem.grid.row(each) for each in to_come]]
    assert np.abs(found - exact).max() < 0.02 * math.sqrt(distribution.variance)
    assert table.size <= 5_000_000 + b


def test_a_single_possible_score_is_always_worth_taking():
    *_, table = planned(d.Discrete([3]), 1, 500, min_score=2)
    assert table.max() < 3


def test_the_round_ends_at_its_deadline_and_no_clock_takes_it_back():
    round, *_ = planned(MARKS, 1, 7, min_score=2)
    seen = [
        (each.state.remaining, each.status) for each in map(round.at, (0, 500, 999.9, 1000, 2000))
    ]
    assert seen == [(7, "open"), (4, "open"), (1, "open"), (0, "finished"), (0, "finished")]
    assert round.at(500).at(100) == round.at(500)
    assert round._replace(closed=True).at(500).state.remaining == 7


def test_a_table_solved_a_moment_ago_still_serves():
    round, problem, table = planned(MARKS, 2, 20, min_score=2)
    later = plan_rest(round.at(300), Known(MARKS), []).problem
    assert problem.contains(later)
    assert np.array_equal(table[-1 - later.candidates :], solve(later))


@pytest.mark.parametrize(
    ("distribution", "worths", "first"),
    [
        (d.Normal(10, 2), (20, -30), 0.02 * 2 / 40),  # the weakest position gains 40 a candidate
        (d.Normal(10, 2), (14,), 0.05),  # hardly moves, yet no step is longer
        (d.Normal(0, 100), (150,), 0.05),
        (d.Discrete([3]), (2,), 0.005),  # no deviation to measure by
    ],
)
def test_a_step_moves_no_threshold_by_over_2_percent_of_a_deviation(distribution, worths, first):
    assert steps_for(distribution, worths, 20) == pytest.approx((first, len(worths)))


@pytest.mark.parametrize(("positions", "most_rows"), [(1, 200_000), (300, 16_666)])
def test_steps_grow_where_the_table_would_be_too_large(positions, most_rows):
    steps = steps_for(d.Normal(0, 1), (-1e9,) * positions, 150)
    assert 0.9 * most_rows < steps.nearest_row(150) <= most_rows


def test_a_problem_contains_itself():
    _, problem, _ = planned(MARKS, 1, 2, min_score=2)
    assert problem.contains(problem)
