"""The three degrees of knowledge. Each turns the rest of a round into a problem for the solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from app.selection.distributions import Distribution, NegatedRank, NegatedRelativeRank
from app.selection.fitting import MAX_SAMPLE, Family, Fit, fit, fit_with_prior, scores_needed
from app.selection.rules import Rules, State
from app.selection.team import Member, scores_of
from app.selection.thresholds import Problem

PRIOR_WEIGHT = 4.0


class Plan(NamedTuple):
    problem: Problem | None  # None while too few scores are known
    fit: Fit | None = None
    refit_after: int | None = None  # plan again once this many have been interviewed


class Policy(Protocol):
    def plan(
        self, rules: Rules, state: State, incumbents: Sequence[Member], seen: Sequence[float]
    ) -> Plan:
        """`incumbents` are those still in post; `seen`, the scores of this round's candidates."""


@dataclass(frozen=True)
class Known:
    distribution: Distribution

    def plan(
        self, rules: Rules, state: State, incumbents: Sequence[Member], seen: Sequence[float]
    ) -> Plan:
        problem = Problem(
            self.distribution.mirrored() if rules.minimize else self.distribution,
            rules.worths(scores_of(incumbents), state.vacancies),
            state.remaining,
            rules.acceptance_rate or 1.0,
            top_mark=max(map(rules.merit, rules.scale)),
        )
        return Plan(problem)


@dataclass(frozen=True)
class Learned:
    """Plans as if the fit were true. Incumbents are no part of the sample: they were chosen."""

    family: Family
    history: Sequence[float] = ()
    prior: Distribution | None = None
    prior_weight: float = PRIOR_WEIGHT

    def sample(self, seen: Sequence[float]) -> list[float]:
        return [*self.history, *seen][-MAX_SAMPLE:]

    def plan(
        self, rules: Rules, state: State, incumbents: Sequence[Member], seen: Sequence[float]
    ) -> Plan:
        sample = np.array(self.sample(seen), np.float64)
        if self.prior:
            fitted = fit_with_prior(self.prior, self.prior_weight, sample)
            weight = len(sample) + self.prior_weight
        else:
            needed = scores_needed(state.candidates, max(rules.contested(len(incumbents)), 1))
            if len(sample) < needed:
                return Plan(None, None, state.interviewed + needed - len(sample))
            fitted, weight = fit(self.family, sample, rules.scale), len(sample)
        problem = Known(fitted.distribution).plan(rules, state, incumbents, seen).problem
        # Waiting for 10% more scores keeps a round to O(log n) tables.
        return Plan(problem, fitted, state.interviewed + math.ceil(weight / 10))


@dataclass(frozen=True)
class Ranked:
    """Minimises the sum of absolute ranks, with the preselection presumed evenly spread."""

    def plan(
        self, rules: Rules, state: State, incumbents: Sequence[Member], seen: Sequence[float]
    ) -> Plan:
        if rules.relative:
            ranks: NegatedRank = NegatedRelativeRank(state.candidates + rules.rivals)
        else:
            ranks = NegatedRank(state.candidates + rules.contested(len(incumbents)))
        places = sorted(member.place for member in incumbents if member.place and rules.replace)
        worths = [-place * (ranks.people + 1) / (rules.preselected + 1) for place in places]
        vacancies = [-math.inf] * state.vacancies
        return Plan(Problem(ranks, (*worths, *vacancies), state.remaining))
