"""Score distributions, each reduced to what the solver needs: its mean and its expected excess."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, ndtr

Floats = NDArray[np.float64]


class Distribution(ABC):
    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def excess(self, z: Floats) -> Floats:
        """G(z) = E[max(S - z, 0)], for every finite z, inside the support or not."""

    def excesses(self) -> Iterator[Callable[[Floats], Floats]]:
        """G for each candidate of a round, the last one first."""
        return itertools.repeat(self.excess)

    def shortfall(self, z: Floats) -> Floats:
        """E[max(z - S, 0)]. It cancels in the lower tail, so override this or `mirrored`."""
        return np.maximum(self.excess(z) + (z - self.mean), 0.0)

    def chance_above(self, z: Floats) -> Floats:
        """P(S > z), for forecasts. z may be -inf."""
        raise NotImplementedError

    @property
    def variance(self) -> float:
        """For deadlines and forecasts."""
        raise NotImplementedError

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def mirrored(self) -> "Distribution":
        """The distribution of -S: minimising is maximising the negated scores."""
        return Mirrored(self)


@dataclass(frozen=True)
class Mirrored(Distribution):
    """Of a continuous distribution."""

    original: Distribution

    @property
    def mean(self) -> float:
        return -self.original.mean

    @property
    def variance(self) -> float:
        return self.original.variance

    def excess(self, z: Floats) -> Floats:
        return self.original.shortfall(-z)

    def chance_above(self, z: Floats) -> Floats:
        return 1 - self.original.chance_above(-z)

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.original.support
        return -high, -low


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def variance(self) -> float:
        return (self.high - self.low) ** 2 / 12

    def excess(self, z: Floats) -> Floats:
        width = self.high - self.low
        above = np.minimum(np.maximum(self.high - z, 0.0), width)
        return np.maximum(above * (above / (2 * width)), self.mean - z)

    def chance_above(self, z: Floats) -> Floats:
        return np.clip((self.high - z) / (self.high - self.low), 0.0, 1.0)

    def mirrored(self) -> Distribution:
        return Uniform(-self.high, -self.low)

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high


@dataclass(frozen=True)
class Normal(Distribution):
    centre: float
    std: float

    @property
    def mean(self) -> float:
        return self.centre

    @property
    def variance(self) -> float:
        return self.std**2

    def excess(self, z: Floats) -> Floats:
        centre, std, minus_half, peak = self._constants
        gap = centre - z
        standard = gap / std
        return peak * np.exp(minus_half * standard * standard) + gap * ndtr(standard)

    def chance_above(self, z: Floats) -> Floats:
        return ndtr((self.centre - z) / self.std)

    def mirrored(self) -> Distribution:
        return Normal(-self.centre, self.std)

    @functools.cached_property
    def _constants(self) -> tuple[Floats, ...]:
        """As arrays, or numpy would convert each of them again for every row of a table."""
        return tuple(map(np.array, (self.centre, self.std, -0.5, self.std / math.sqrt(math.tau))))


@dataclass(frozen=True)
class Exponential(Distribution):
    scale: float

    @property
    def mean(self) -> float:
        return self.scale

    @property
    def variance(self) -> float:
        return self.scale**2

    def excess(self, z: Floats) -> Floats:
        return self.scale * np.exp(np.maximum(z, 0.0) / -self.scale) - np.minimum(z, 0.0)

    def shortfall(self, z: Floats) -> Floats:
        positive = np.maximum(z, 0.0)
        return np.maximum(positive + self.scale * np.expm1(positive / -self.scale), 0.0)

    def chance_above(self, z: Floats) -> Floats:
        return np.exp(np.maximum(z, 0.0) / -self.scale)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf


@dataclass(frozen=True)
class Lognormal(Distribution):
    mu: float
    sigma: float

    @property
    def mean(self) -> float:
        return math.exp(self.mu + self.sigma**2 / 2)

    @property
    def variance(self) -> float:
        return math.expm1(self.sigma**2) * self.mean**2

    def excess(self, z: Floats) -> Floats:
        standard = self._standard(z)
        return self.mean * ndtr(standard + self.sigma) - z * ndtr(standard)

    def shortfall(self, z: Floats) -> Floats:
        standard = self._standard(z)
        return np.maximum(z * ndtr(-standard) - self.mean * ndtr(-standard - self.sigma), 0.0)

    def chance_above(self, z: Floats) -> Floats:
        return ndtr(self._standard(z))

    def _standard(self, z: Floats) -> Floats:
        with np.errstate(divide="ignore"):  # log(0) = -inf gives G = mean - z, as it should
            return (self.mu - np.log(np.maximum(z, 0.0))) / self.sigma

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf


@dataclass(frozen=True)
class Beta(Distribution):
    alpha: float
    beta: float
    low: float = 0.0
    high: float = 1.0

    @property
    def mean(self) -> float:
        return self.low + (self.high - self.low) * self.alpha / (self.alpha + self.beta)

    @property
    def variance(self) -> float:
        return (self.mean - self.low) * (self.high - self.mean) / (self.alpha + self.beta + 1)

    def excess(self, z: Floats) -> Floats:
        # Measured down from the top, so that neither term is large where G is tiny.
        above = self._share(self.high - z)
        tail = betainc(self.beta, self.alpha, above)
        weighted_tail = betainc(self.beta + 1, self.alpha, above)
        mean_gap = (self.high - self.low) * self.beta / (self.alpha + self.beta)
        return (self.high - z) * tail - mean_gap * weighted_tail

    def chance_above(self, z: Floats) -> Floats:
        above, below = self._share(self.high - z), self._share(z - self.low)
        from_the_top = betainc(self.beta, self.alpha, above)
        return np.where(above < below, from_the_top, 1 - betainc(self.alpha, self.beta, below))

    def mirrored(self) -> Distribution:
        return Beta(self.beta, self.alpha, -self.high, -self.low)

    def _share(self, length: Floats) -> Floats:
        return np.minimum(np.maximum(length / (self.high - self.low), 0.0), 1.0)

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high


class Discrete(Distribution):
    """Finitely many values. Without weights, the empirical distribution of a sample."""

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        distinct, index = np.unique(np.asarray(values, np.float64), return_inverse=True)
        mass = np.ones(len(index)) if weights is None else np.asarray(weights, np.float64)
        # Scaling by a power of two rounds nothing, and keeps the sums from overflowing.
        mass = np.bincount(index, np.ldexp(mass, -math.frexp(mass.max())[1])).astype(np.float64)
        self._values, self._mass = distinct[mass > 0], mass[mass > 0]
        total = self._mass.sum()
        mean = (self._values * self._mass).sum() / total
        self._mean = float(np.clip(mean, self._values[0], self._values[-1]))
        # G is linear between neighbouring values, so its values there determine it.
        mass_above = np.cumsum(self._mass[:0:-1])
        steps = mass_above * np.diff(self._values)[::-1]
        self._excess_at_values = np.append(np.cumsum(steps)[::-1], 0.0) / total
        self._chance_from_values = np.concatenate(([1.0], mass_above[::-1] / total, [0.0]))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Discrete)
            and np.array_equal(self._values, other._values)
            and np.array_equal(self._mass, other._mass)
        )

    @property
    def mean(self) -> float:
        return self._mean

    @property
    def variance(self) -> float:
        return float(np.average((self._values - self._mean) ** 2, weights=self._mass))

    def excess(self, z: Floats) -> Floats:
        inside: Floats = np.interp(z, self._values, self._excess_at_values)
        return np.maximum(inside, self._mean - z, out=inside)

    def chance_above(self, z: Floats) -> Floats:
        return self._chance_from_values[np.searchsorted(self._values, z, side="right")]

    @property
    def support(self) -> tuple[float, float]:
        return float(self._values[0]), float(self._values[-1])

    def mirrored(self) -> Distribution:
        # Scores can tie with thresholds here, so both objectives must round alike.
        return Discrete(-self._values, self._mass)


@dataclass(frozen=True)
class Mixture(Distribution):
    """`first` with the chance `share`, and otherwise `second`."""

    first: Distribution
    second: Distribution
    share: float

    @property
    def mean(self) -> float:
        return self.share * self.first.mean + (1 - self.share) * self.second.mean

    @property
    def variance(self) -> float:
        between = self.share * (self.first.mean - self.second.mean) ** 2
        return self.share * self.first.variance + (1 - self.share) * (
            self.second.variance + between
        )

    def excess(self, z: Floats) -> Floats:
        return self._mixed(self.first.excess(z), self.second.excess(z))

    def chance_above(self, z: Floats) -> Floats:
        return self._mixed(self.first.chance_above(z), self.second.chance_above(z))

    @property
    def support(self) -> tuple[float, float]:
        ends = (*self.first.support, *self.second.support)
        return min(ends), max(ends)

    def mirrored(self) -> Distribution:
        return Mixture(self.first.mirrored(), self.second.mirrored(), self.share)

    def _mixed(self, first: Floats, second: Floats) -> Floats:
        return self.share * first + (1 - self.share) * second


@dataclass(frozen=True)
class NegatedRank(Distribution):
    """Minus an absolute rank among `people`, with the paper's gain (Z² - Z) / 2N."""

    people: int

    @property
    def mean(self) -> float:
        return -(self.people + 1) / 2

    def excess(self, z: Floats) -> Floats:
        rank = np.minimum(np.maximum(-z, 1.0), self.people)
        inside: Floats = rank * (rank - 1) / (2 * self.people)
        return np.maximum(inside, self.mean - z, out=inside)


@dataclass(frozen=True)
class NegatedRelativeRank(NegatedRank):
    """Minus the absolute rank among `people` that a rank among those seen so far stands for."""

    def excess(self, z: Floats) -> Floats:
        return self._excess_among(self.people, z)

    def excesses(self) -> Iterator[Callable[[Floats], Floats]]:
        return (functools.partial(self._excess_among, seen) for seen in range(self.people, 0, -1))

    def _excess_among(self, seen: int, z: Floats) -> Floats:
        spacing = (self.people + 1) / (seen + 1)
        better = np.minimum(np.maximum(np.floor(z / -spacing), 0.0), seen)  # ranks that beat z
        return better * (-z - spacing / 2 * (better + 1)) / seen
