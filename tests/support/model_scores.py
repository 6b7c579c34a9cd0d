"""What the method page says of distributions, fits and ranks. Shares no code with app/."""

import math
import statistics
from collections.abc import Callable
from typing import NamedTuple

from scipy.special import betainc

from tests.support.model import uniform_gain

PHI = statistics.NormalDist()


class Law(NamedTuple):
    mean: float
    gain: Callable  # E[max(S - z, 0)]

    @property
    def std(self):
        """From G alone: the variance is twice the area between G(z) and max(mean - z, 0)."""
        coarse = self._std_on_a_grid(0.01)
        # That grid can step over a sample such as 0.56 and 0.57.
        return coarse if coarse > 0.01 else self._std_on_a_grid(0.0005)

    def _std_on_a_grid(self, step):
        places = (self.mean + step * (index + 0.5) for index in range(-800, 800))
        area = step * sum(self.gain(z) - max(self.mean - z, 0) for z in places)
        return math.sqrt(max(2 * area, 0))

    def chance_above(self, z):
        """P(S > z) is the slope of G to the right of z."""
        return min(max((self.gain(z + 1e-9) - self.gain(z + 1e-6)) / 1e-6, 0), 1)

    def times(self, sign):
        if sign > 0:
            return self
        return Law(-self.mean, lambda z: self.gain(-z) - z - self.mean)


def uniform(low, high):
    width = high - low
    return Law((low + high) / 2, lambda z: width * uniform_gain((z - low) / width))


def beta(alpha, beta, low=0, high=1):
    share = alpha / (alpha + beta)

    def gain(z):
        u = (z - low) / (high - low)
        rest = 1 - min(max(u, 0), 1)
        above = share * betainc(beta, alpha + 1, rest) - u * betainc(beta, alpha, rest)
        return float(above) * (high - low)

    return Law(low + share * (high - low), gain)


def normal(mean, std):
    def gain(z):
        u = (mean - z) / std
        return std * (PHI.pdf(u) + u * PHI.cdf(u))

    return Law(mean, gain)


def exponential(rate):
    return Law(1 / rate, lambda z: math.exp(-rate * z) / rate if z > 0 else 1 / rate - z)


def lognormal(mu, sigma):
    mean = math.exp(mu + sigma**2 / 2)

    def gain(z):
        if z <= 0:
            return mean - z
        u = (mu - math.log(z)) / sigma
        return mean * PHI.cdf(u + sigma) - z * PHI.cdf(u)

    return Law(mean, gain)


def discrete(values, weights=None):
    return Law(
        statistics.fmean(values, weights),
        lambda z: statistics.fmean([max(value - z, 0) for value in values], weights),
    )


def empirical(scores):
    return discrete(scores)


def known(distribution):
    laws = (uniform, beta, normal, exponential, lognormal, discrete, empirical)
    fields = dict(distribution)
    return {law.__name__: law for law in laws}[fields.pop("type")](**fields)


def fitted(distribution, sample, scale):
    if "prior" in distribution:
        return _mixed(known(distribution["prior"]), distribution.get("prior_weight", 4), sample)
    family, low, high = distribution.get("family"), min(sample), max(sample)
    if family == "exponential" and high > 0:
        return exponential(1 / statistics.fmean(sample))
    if family == "normal" and low < high:
        return normal(statistics.fmean(sample), statistics.stdev(sample))
    if family == "uniform" and low < high:
        gap = (high - low) / (len(sample) - 1)
        return uniform(max(low - gap, scale[0]), min(high + gap, scale[1]))
    return empirical(sample)


def _mixed(prior, weight, sample):
    total = weight + len(sample)
    return Law(
        (weight * prior.mean + sum(sample)) / total,
        lambda z: (weight * prior.gain(z) + sum(max(score - z, 0) for score in sample)) / total,
    )


def paper_rank_gain(people):
    """Of the negated absolute rank."""

    def gain(z):
        if -z > people:
            return -z - (people + 1) / 2
        return (z * z + z) / (2 * people) if -z > 1 else 0

    return gain


def relative_rank_gain(people, seen):
    """Of the negated absolute rank that a relative rank among `seen` stands for."""
    return discrete([-y * (people + 1) / (seen + 1) for y in range(1, seen + 1)]).gain
