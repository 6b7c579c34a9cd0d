"""Score distributions, each reduced to what the solver needs: its mean and its expected excess."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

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

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def mirrored(self) -> "Distribution":
        """The distribution of -S: minimising is maximising the negated scores."""
        return Mirrored(self)


@dataclass(frozen=True)
class Mirrored(Distribution):
    original: Distribution

    @property
    def mean(self) -> float:
        return -self.original.mean

    def excess(self, z: Floats) -> Floats:
        # max(-S - z, 0) = max(S + z, 0) - (S + z)
        return np.maximum(self.original.excess(-z) + (self.mean - z), 0.0)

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

    def excess(self, z: Floats) -> Floats:
        width = self.high - self.low
        above = np.minimum(np.maximum(self.high - z, 0.0), width)
        return np.maximum(above * (above / (2 * width)), self.mean - z)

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

    def excess(self, z: Floats) -> Floats:
        centre, std, minus_half, peak = self._constants
        gap = centre - z
        standard = gap / std
        return peak * np.exp(minus_half * standard * standard) + gap * ndtr(standard)

    @cached_property
    def _constants(self) -> tuple[Floats, ...]:
        """As arrays, or numpy would convert each of them again for every row of a table."""
        return tuple(map(np.array, (self.centre, self.std, -0.5, self.std / math.sqrt(math.tau))))


@dataclass(frozen=True)
class Exponential(Distribution):
    scale: float

    @property
    def mean(self) -> float:
        return self.scale

    def excess(self, z: Floats) -> Floats:
        return self.scale * np.exp(np.maximum(z, 0.0) / -self.scale) - np.minimum(z, 0.0)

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

    def excess(self, z: Floats) -> Floats:
        with np.errstate(divide="ignore"):  # log(0) = -inf gives mean - z, as it should
            standard = (self.mu - np.log(np.maximum(z, 0.0))) / self.sigma
        return self.mean * ndtr(standard + self.sigma) - z * ndtr(standard)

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

    def excess(self, z: Floats) -> Floats:
        above = np.minimum(np.maximum((self.high - z) / (self.high - self.low), 0.0), 1.0)
        tail = betainc(self.beta, self.alpha, above)
        weighted_tail = betainc(self.beta, self.alpha + 1, above)
        return (self.mean - self.low) * weighted_tail - (z - self.low) * tail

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

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Discrete)
            and np.array_equal(self._values, other._values)
            and np.array_equal(self._mass, other._mass)
        )

    @property
    def mean(self) -> float:
        return self._mean

    def excess(self, z: Floats) -> Floats:
        inside: Floats = np.interp(z, self._values, self._excess_at_values)
        return np.maximum(inside, self._mean - z, out=inside)

    @property
    def support(self) -> tuple[float, float]:
        return float(self._values[0]), float(self._values[-1])

    def mirrored(self) -> Distribution:
        # Scores can tie with thresholds here, so both objectives must round alike.
        return Discrete(-self._values, self._mass)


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
