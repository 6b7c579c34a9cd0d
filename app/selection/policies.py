"""The three degrees of knowledge. Each turns the rest of a round into a problem for the solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from app.selection.distributions import Distribution, NegatedRank
from app.selection.fitting import MAX_SAMPLE, Family, Fit, fit, scores_needed
from app.selection.rules import Rules, State
from app.selection.team import Member, scores_of
from app.selection.thresholds import Problem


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

    def sample(self, seen: Sequence[float]) -> list[float]:
        return [*self.history, *seen][-MAX_SAMPLE:]

    def plan(
        self, rules: Rules, state: State, incumbents: Sequence[Member], seen: Sequence[float]
    ) -> Plan:
        sample = self.sample(seen)
        missing = scores_needed(state.candidates, rules.positions) - len(sample)
        if missing > 0:
            return Plan(None, None, state.interviewed + missing)
        fitted = fit(self.family, np.array(sample, np.float64), rules.scale)
        problem = Known(fitted.distribution).plan(rules, state, incumbents, seen).problem
        # Waiting for 10% more scores keeps a round to O(log n) tables.
        return Plan(problem, fitted, state.interviewed + math.ceil(len(sample) / 10))


@dataclass(frozen=True)
class Ranked:
    """Minimises the sum of absolute ranks, with the preselection presumed evenly spread."""

    def plan(
        self, rules: Rules, state: State, incumbents: Sequence[Member], seen: Sequence[float]
    ) -> Plan:
        people = state.candidates + rules.positions
        places = sorted(member.place for member in incumbents if member.place)
        worths = [-place * (people + 1) / (rules.preselected + 1) for place in places]
        vacancies = [-math.inf] * state.vacancies
        return Plan(Problem(NegatedRank(people), (*worths, *vacancies), state.remaining))
