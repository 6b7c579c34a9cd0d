"""Fitting a family of distributions to the scores seen so far."""

import math
from typing import Literal, NamedTuple

from app.selection.distributions import (
    Discrete,
    Distribution,
    Exponential,
    Floats,
    Mixture,
    Normal,
    Uniform,
)

Family = Literal["uniform", "normal", "exponential", "any"]

MAX_SAMPLE = 100_000


class Fit(NamedTuple):
    distribution: Distribution
    summary: dict[str, str | float]  # named as a request would name it, plus the sample size


def scores_needed(candidates: int, positions: int) -> int:
    """How many scores must be known before the first fit."""
    return max(2, math.floor(min(1.25 * math.sqrt(candidates), candidates / (2 * positions))))


def fit(family: Family, sample: Floats, scale: tuple[float, float]) -> Fit:
    size, mean = len(sample), float(sample.mean())
    low, high = float(sample.min()), float(sample.max())

    def fitted(distribution: Distribution, name: str, **parameters: float) -> Fit:
        return Fit(distribution, {"type": name, "sample_size": size, **parameters})

    if family == "uniform" and low < high:
        # A sample's ends lie inside the true ones by about one gap between neighbours.
        gap = (high - low) / (size - 1)
        low, high = max(low - gap, scale[0]), min(high + gap, scale[1])
        return fitted(Uniform(low, high), "uniform", low=low, high=high)
    if family == "normal" and low < high and (std := float(sample.std(ddof=1))) > 0:
        return fitted(Normal(mean, std), "normal", mean=mean, std=std)
    if family == "exponential" and mean > 0 and math.isfinite(1 / mean):
        return fitted(Exponential(mean), "exponential", rate=1 / mean)
    # `any`, and every sample that its family cannot describe, such as all 4s.
    return fitted(Discrete(sample), "empirical", mean=mean, low=low, high=high)


def fit_with_prior(prior: Distribution, weight: float, sample: Floats) -> Fit:
    """The prior counts for `weight` scores, beside those of the sample."""
    mixed = prior
    if len(sample):
        mixed = Mixture(prior, Discrete(sample), weight / (weight + len(sample)))
    summary = {"sample_size": len(sample), "prior_weight": weight, "mean": mixed.mean}
    return Fit(mixed, {"type": "mixture", **summary})
