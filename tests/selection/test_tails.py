"""Both tails of each distribution, where a difference of large numbers would lose every digit."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from app.selection import distributions as d
from app.selection.thresholds import Problem, solve

CASES = [
    (d.Uniform(0, 1e12), stats.uniform(0, 1e12)),
    (d.Normal(5, 2), stats.norm(5, 2)),
    (d.Exponential(1e9), stats.expon(scale=1e9)),
    (d.Lognormal(0, 5), stats.lognorm(5)),
    (d.Lognormal(1, 0.5), stats.lognorm(0.5, scale=math.e)),
    (d.Beta(0.1, 3, 0, 100), stats.beta(0.1, 3, 0, 100)),
    (d.Beta(5, 2, 0, 9), stats.beta(5, 2, 0, 9)),
]


@pytest.mark.parametrize(("ours", "reference"), CASES)
@pytest.mark.parametrize("chance", [1e-7, 1e-5, 0.01, 0.5])
def test_the_lower_tail_keeps_its_digits(ours, reference, chance):
    z = reference.ppf(chance)
    below = chance * integrate.quad(lambda u: z - reference.ppf(u * chance), 0, 1, epsabs=0)[0]
    mirrored, at = ours.mirrored(), np.array([-z])
    assert mirrored.excess(at)[0] == pytest.approx(below, rel=1e-6, abs=0)
    assert mirrored.chance_above(at)[0] == pytest.approx(chance, rel=1e-6)
    assert ours.chance_above(-at)[0] == pytest.approx(1 - chance)
    assert (mirrored.mean, mirrored.variance) == pytest.approx((-reference.mean(), reference.var()))
    assert mirrored.support == tuple(-end for end in reference.support()[::-1])


@pytest.mark.slow
def test_minimising_a_wide_lognormal_among_100000():
    """For one position, the value with one more candidate is E[min(S, value)]."""

    def below(x):
        return math.erfc(-x / math.sqrt(2)) / 2

    value = mean = math.exp(12.5)
    for _ in range(99_998):
        standard = math.log(value) / 5
        value = mean * below(standard - 5) + value * below(-standard)
    table = solve(Problem(d.Lognormal(0, 5).mirrored(), (-math.inf,), 100_000))
    assert -table[1, 0] == pytest.approx(value, rel=1e-7, abs=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_mixture_of_samples_is_their_weighted_union(sign):
    mixed, union = (
        d.Mixture(d.Discrete([1, 4]), d.Discrete([2, 4, 9]), 0.4),
        d.Discrete([1, 4, 2, 4, 9]),
    )
    if sign < 0:
        mixed, union = mixed.mirrored(), union.mirrored()
    z, scores = sign * np.array([0, 1, 3, 4, 9.0]), sign * np.array([1, 4, 2, 4, 9])
    for each in (mixed, union):
        assert (each.mean, each.variance) == pytest.approx((scores.mean(), scores.var()))
        assert each.support == (scores.min(), scores.max())
        assert each.chance_above(z) == pytest.approx((scores > z[:, None]).mean(axis=1))
        assert each.excess(z) == pytest.approx((scores - z[:, None]).clip(0).mean(axis=1))


@pytest.mark.parametrize(("ours", "reference"), [*CASES, (d.Exponential(1), stats.expon())])
def test_chances_beyond_both_ends(ours, reference):
    z = np.array([-math.inf, -3, 0.5, 4, 1e13])
    assert ours.chance_above(z) == pytest.approx(reference.sf(z))


def test_a_distribution_without_a_lower_tail_of_its_own_derives_it():
    assert d.Mirrored(d.Uniform(1, 3)).excess(np.array([0, -2, -5.0])).tolist() == [0, 0.25, 3]


def test_the_gain_from_a_rank_on_the_whole_line():
    z = -np.array([0.5, 1.5, 3, 9])
    assert d.NegatedRank(4).excess(z) == pytest.approx([0, 0.75 / 8, 6 / 8, 6.5])
    assert d.NegatedRelativeRank(4).excess(z) == pytest.approx([0, 0.5 / 4, 3 / 4, 6.5])
