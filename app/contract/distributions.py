"""What a client can say about its scores. Each model names the policy that follows from it."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, ValidationInfo, field_validator, model_validator

from app.contract import limits
from app.contract.base import Request, by_type, is_blank
from app.contract.fields import AnyCase, NonNegative, Positive, Sample, Score, over_limit
from app.errors import Refusal
from app.selection import distributions, policies
from app.selection.fitting import Family
from app.selection.rules import Kind

UNBOUNDED = (-math.inf, math.inf)


class _Knowledge(Request):
    @abstractmethod
    def kind(self) -> Kind: ...

    @abstractmethod
    def policy(self) -> policies.Policy: ...

    def declared_support(self) -> tuple[float, float]:
        """The scores that the client has thereby said can occur."""
        return UNBOUNDED

    def listed_scores(self) -> dict[str, list[float]]:
        """The fields that list actual scores, which must fit the session's scale."""
        return {}


class KnownDistribution(_Knowledge):
    @abstractmethod
    def distribution(self) -> distributions.Distribution: ...

    def kind(self) -> Kind:
        return Kind.KNOWN

    def policy(self) -> policies.Policy:
        return policies.Known(self.distribution())

    def declared_support(self) -> tuple[float, float]:
        return self.distribution().support

    @field_validator("high", check_fields=False)
    @classmethod
    def _above_low(cls, high: float, info: ValidationInfo) -> float:
        if high <= info.data.get("low", -math.inf):
            raise ValueError(f"Must be greater than low, which is {info.data['low']}.")
        return high


class Uniform(KnownDistribution):
    type: Literal["uniform"]
    low: Score
    high: Score

    def distribution(self) -> distributions.Distribution:
        return distributions.Uniform(self.low, self.high)


class Normal(KnownDistribution):
    type: Literal["normal"]
    mean: Score
    std: Positive

    def distribution(self) -> distributions.Distribution:
        return distributions.Normal(self.mean, self.std)


class Exponential(KnownDistribution):
    type: Literal["exponential"]
    rate: Positive

    @field_validator("rate")
    @classmethod
    def _mean_within_limit(cls, rate: float) -> float:
        if rate * limits.MAGNITUDE < 1:
            raise over_limit(f"The mean, 1/rate, is limited to {limits.MAGNITUDE:g}.")
        return rate

    def distribution(self) -> distributions.Distribution:
        return distributions.Exponential(1 / self.rate)


class Lognormal(KnownDistribution):
    type: Literal["lognormal"]
    mu: Score = Field(description="The mean of the logarithms of the scores")
    sigma: Positive = Field(description="Their standard deviation, at most 5")

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        # Beyond that the mean dwarfs the usual scores, and rounding would move their thresholds.
        if self.sigma > 5 or self.mu + self.sigma**2 / 2 > math.log(limits.MAGNITUDE):
            raise over_limit(
                f"sigma is limited to 5 and the mean to {limits.MAGNITUDE:g}. "
                "mu and sigma describe the logarithms of the scores."
            )
        return self

    def distribution(self) -> distributions.Distribution:
        return distributions.Lognormal(self.mu, self.sigma)


class Beta(KnownDistribution):
    type: Literal["beta"]
    alpha: Positive
    beta: Positive
    low: Score = 0.0
    high: Score = Field(1.0, validate_default=True)

    @field_validator("alpha", "beta")
    @classmethod
    def _within_limits(cls, shape: float) -> float:
        if not 1e-3 <= shape <= 1e4:  # beyond, the incomplete beta function grows slow
            raise over_limit("The limits are 0.001 and 10,000.")
        return shape

    def distribution(self) -> distributions.Distribution:
        return distributions.Beta(self.alpha, self.beta, self.low, self.high)


class Discrete(KnownDistribution):
    type: Literal["discrete"]
    values: Sample = Field(min_length=1)
    weights: list[NonNegative] | None = Field(
        None,
        max_length=limits.SAMPLE,
        fail_fast=True,
        description="One for each value. Default: equal",
    )

    @field_validator("weights")
    @classmethod
    def _one_for_each_value(cls, weights: list[float], info: ValidationInfo) -> list[float]:
        if len(weights) != (expected := len(info.data.get("values", weights))):
            raise ValueError(f"Give one weight for each of the {expected} values.")
        if not any(weights):
            raise ValueError("At least one weight must be above 0.")
        return weights

    def distribution(self) -> distributions.Distribution:
        return distributions.Discrete(self.values, self.weights)

    def declared_support(self) -> tuple[float, float]:
        return min(self.values), max(self.values)

    def listed_scores(self) -> dict[str, list[float]]:
        return {"values": self.values}


class Empirical(KnownDistribution):
    type: Literal["empirical"]
    scores: Sample = Field(min_length=1, description="Past candidates' scores, hired or not")

    def distribution(self) -> distributions.Distribution:
        return distributions.Discrete(self.scores)

    def declared_support(self) -> tuple[float, float]:
        return UNBOUNDED  # a new candidate may well beat every past one

    def listed_scores(self) -> dict[str, list[float]]:
        return {"scores": self.scores}


_Known = Uniform | Normal | Exponential | Lognormal | Beta | Discrete | Empirical
Prior = Annotated[_Known, Discriminator("type"), by_type(_Known)]


class Learned(_Knowledge):
    type: Literal["learned"]
    family: Annotated[Family, AnyCase] = "any"
    history: Sample = Field([], description="Past candidates' scores, oldest first")
    prior: Prior | None = Field(
        None, exclude_if=is_blank, description="What to believe before any score is known"
    )
    prior_weight: Positive | None = Field(
        None, exclude_if=is_blank, description="How many scores the prior counts for. Default: 4"
    )

    @model_validator(mode="before")
    @classmethod
    def _weighted(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("prior") and is_blank(data.get("prior_weight")):
            return {**data, "prior_weight": policies.PRIOR_WEIGHT}
        return data

    @model_validator(mode="after")
    def _prior_fits(self) -> Self:
        if self.prior and self.family != "any":
            detail = 'A prior goes only with the family "any".'
            raise Refusal.at("distribution", "prior", detail=detail)
        if self.prior_weight and not self.prior:
            raise Refusal.at("distribution", "prior_weight", detail="There is no prior to weigh.")
        return self

    @classmethod
    def evenly_over(cls, low: float, high: float) -> "Learned":
        return cls(type="learned", prior=Uniform(type="uniform", low=low, high=high))

    def kind(self) -> Kind:
        return Kind.LEARNED

    def policy(self) -> policies.Learned:
        prior, weight = self.prior, self.prior_weight or policies.PRIOR_WEIGHT
        belief = prior.distribution() if prior else None
        return policies.Learned(self.family, self.history, belief, weight)

    def declared_support(self) -> tuple[float, float]:
        return (0.0, math.inf) if self.family == "exponential" else UNBOUNDED

    def listed_scores(self) -> dict[str, list[float]]:
        return {"history": self.history}


class Rank(_Knowledge):
    type: Literal["rank"]
    input: Annotated[Literal["score", "rank"], AnyCase] = "score"
    rule: Annotated[Literal["paper", "relative"], AnyCase] = Field(
        "paper", description="relative does better with few candidates for each position"
    )

    def kind(self) -> Kind:
        return Kind.RANKED_SCORES if self.input == "score" else Kind.RANKS_ONLY

    def policy(self) -> policies.Policy:
        return policies.Ranked()


_Any = _Known | Learned | Rank
AnyDistribution = Annotated[_Any, Discriminator("type"), by_type(_Any)]
