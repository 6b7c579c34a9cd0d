import functools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

from app.selection import distributions as d
from app.selection.policies import Known
from app.selection.rules import Kind, Rules, State
from app.selection.team import preselect
from app.selection.thresholds import Problem, solve
from tests.support.model import after_hiring, literal_values

CONTINUOUS = [
    (d.Uniform(-3, 5), stats.uniform(-3, 8)),
    (d.Normal(-2, 1.5), stats.norm(-2, 1.5)),
    (d.Exponential(2), stats.expon(scale=2)),
    (d.Lognormal(1, 0.6), stats.lognorm(0.6, scale=math.e)),
    (d.Beta(5, 2, 1, 9), stats.beta(5, 2, 1, 8)),
]


def table_for(distribution, incumbents, vacancies, n, **options):
    rules = Rules(Kind.KNOWN, len(incumbents) + vacancies, len(incumbents), **options)
    people = preselect(rules, [("", score) for score in incumbents])
    state = State(0, n, vacancies, len(incumbents))
    return solve(Known(distribution).plan(rules, state, people, ()).problem)


@pytest.mark.parametrize(("ours", "reference"), CONTINUOUS)
@pytest.mark.parametrize("z", [-20, -3, -0.5, 0, 1, 2.5, 5, 8.9, 30])
def test_the_expected_excess_equals_its_integral_on_the_whole_line(ours, reference, z):
    low, high = reference.ppf([1e-15, 1 - 1e-15])
    above = integrate.quad(lambda s: (s - z) * reference.pdf(s), min(max(z, low), high), high)[0]
    below = integrate.quad(lambda s: (z - s) * reference.pdf(s), low, max(min(z, high), low))[0]
    assert ours.mean == pytest.approx(reference.mean())
    assert ours.excess(np.array([z], float))[0] == pytest.approx(above, abs=1e-7)
    assert ours.mirrored().excess(np.array([-z], float))[0] == pytest.approx(below, abs=1e-7)


@pytest.mark.parametrize("seed", range(150))
def test_the_table_equals_the_literal_recurrence(seed):
    rng = random.Random(seed)
    values = [rng.uniform(-5, 5) for _ in range(rng.randint(1, 6))]
    weights = [rng.random() for _ in values]
    incumbents = [rng.uniform(-6, 6) for _ in range(rng.randint(0, 4))]
    vacancies = rng.randint(0 if incumbents else 1, 4)
    n = rng.randint(max(vacancies, 1), 12)
    minimize, margin = rng.random() < 0.5, rng.choice([0, 0.4])
    bar = rng.choice([None, rng.uniform(-4, 4)])
    acceptance = 1 if bar is None else rng.choice([1, 0.7])

    sign = -1 if minimize else 1
    chances = [(sign * v, w / sum(weights)) for v, w in zip(values, weights, strict=True)]
    floor = -math.inf if bar is None else sign * bar
    expected = literal_values(
        lambda z: sum(chance * max(value - z, 0) for value, chance in chances),
        sum(chance * value for value, chance in chances),
        [max(sign * score + margin, floor) for score in incumbents],
        vacancies,
        n,
        floor,
        acceptance,
    )
    table = table_for(
        d.Discrete(values, weights),
        *(incumbents, vacancies, n),
        minimize=minimize,
        min_score=bar,
        replacement_margin=margin,
        acceptance_rate=acceptance,
    )
    for j in range(1, n + 1):
        for k in range(1, vacancies + len(incumbents) + 1):
            x, y = max(k - len(incumbents), 0), min(k, len(incumbents))
            assert table[j - 1, :k].sum() == pytest.approx(expected[j][x, y], abs=1e-11)
            if expected[j + 1][x, y] > -math.inf:
                threshold = expected[j + 1][x, y] - after_hiring(expected[j + 1], x, y)
                assert table[j, k - 1] == pytest.approx(threshold, abs=1e-11)


@pytest.mark.parametrize("seed", range(40))
def test_no_strategy_at_all_does_better(seed):
    """Exact search over every move, replacing any incumbent at any time included."""
    rng = random.Random(seed)
    values = [rng.randint(-3, 6) for _ in range(3)]
    incumbents = tuple(rng.randint(-3, 6) for _ in range(rng.randint(0, 3)))
    vacancies = rng.randint(0 if incumbents else 1, 2)
    n = rng.randint(max(vacancies, 1), 6)

    @functools.cache
    def best(left, empty, staying):
        if not left:
            return -math.inf if empty else sum(staying)
        hiring = [best(left - 1, empty - 1, staying)] if empty else []
        hiring += [
            best(left - 1, empty, staying[:i] + staying[i + 1 :]) for i in range(len(staying))
        ]
        rejecting = best(left - 1, empty, staying)
        return sum(
            Fraction(1, 3) * max(rejecting, *(v + h for h in hiring), -math.inf) for v in values
        )

    table = table_for(d.Discrete(values), incumbents, vacancies, n)
    assert table[0].sum() == pytest.approx(float(best(n, vacancies, incumbents)), abs=1e-12)


@pytest.mark.parametrize(
    "distribution",
    [
        d.Uniform(0, 5e-324),
        d.Uniform(-1e12, 1e12),
        d.Normal(1e12, 1e-300),
        d.Exponential(1e-12),
        d.Lognormal(-700, 1e-9),
        d.Lognormal(15, 5),
        d.Beta(1e-3, 1e-3),
        d.Beta(1e4, 1e4),
        d.Discrete([1, 2], [1e308, 1e308]),
        d.Discrete([0, 5e-324, 1], [5e-324, 1, 0]),
    ],
)
@pytest.mark.parametrize("minimize", [False, True])
def test_extreme_parameters_give_finite_thresholds(distribution, minimize):
    table = table_for(distribution, [0.5, -1e12], 2, 40, minimize=minimize)
    assert np.isfinite(table[:-2]).all()


def test_a_table_contains_those_of_the_states_that_follow_from_it():
    first = Problem(d.Discrete([1, 2, 5]), (4.0, 2.0, -math.inf), 30)
    later = Problem(d.Discrete([1, 2, 5]), (4.0, 2.0), 11)
    assert first.contains(later)
    assert np.array_equal(solve(first)[-12:, :2], solve(later))
    assert not later.contains(first)
    assert not first.contains(Problem(d.Discrete([1, 2, 5]), (4.0, 1.0), 11))
    assert not first.contains(Problem(d.Discrete([1, 2, 6]), (4.0, 2.0), 11))
