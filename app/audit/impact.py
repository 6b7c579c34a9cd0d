"""Selection rates, their ratios, and whether chance explains them. Counts in, figures out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from scipy.stats import binomtest, chi2, fisher_exact

Finding = Literal["adverse", "significant", "unproven", "none"]

# Exact, because in floats 0.6 / 0.75 is below 0.8.
FOUR_FIFTHS = Fraction(4, 5)
_SMALL_SHARE = Fraction(2, 100)
_LEVEL = 0.05


class Count(NamedTuple):
    selected: int
    candidates: int

    @property
    def rate(self) -> Fraction:
        return Fraction(self.selected, self.candidates)


Sessions = Mapping[int, Count]  # of one category, in the sessions where it has candidates
Stratum = tuple[float, int, int, int]  # selected and candidates: a category's, then another's


@dataclass(frozen=True)
class Impact:
    """One category, against the one with the highest rate."""

    count: Count
    ratio: Fraction | None = None
    p_value: float | None = None
    stratified_p_value: float | None = None
    finding: Finding = "none"
    too_few: bool = True  # a ratio of 0.5 would have gone unnoticed
    small: bool = False
    reversed: bool = False  # within sessions the gap is significant, and runs the other way
    adverse_against: str | None = None  # a category that is not the highest


class Comparison(NamedTuple):
    highest: str | None
    categories: dict[str, Impact]  # the highest rate first


def compare(sessions: Iterable[Mapping[str, Count]]) -> Comparison:
    spread: defaultdict[str, dict[int, Count]] = defaultdict(dict)
    for number, session in enumerate(sessions):
        for name, count in session.items():
            spread[name][number] = count
    totals = {name: _total(counts) for name, counts in spread.items()}
    everyone = sum(count.candidates for count in totals.values())
    # Of equal rates the larger category comes first, since it makes the stronger test.
    order = sorted(totals, key=lambda name: (-totals[name].rate, -totals[name].candidates, name))
    large = [name for name in order if totals[name].candidates >= _SMALL_SHARE * everyone]
    impacts = {name: Impact(totals[name], small=name not in large) for name in order}
    if not large or not totals[highest := large[0]].selected:
        return Comparison(None, impacts)

    others = [name for name in order if name != highest]
    for name in others:
        impact = replace(_against(spread[name], spread[highest]), small=name not in large)
        # A handful with a high rate is too few for any test, and would hide a gap among the rest.
        ahead = [each for each in large if totals[each].rate * FOUR_FIFTHS > totals[name].rate]
        rival = max(ahead, key=lambda each: totals[each].candidates, default=highest)
        hidden = impact.finding != "adverse" and rival != highest
        if hidden and _against(spread[name], spread[rival]).finding == "adverse":
            impact = replace(impact, adverse_against=rival)
        impacts[name] = impact
    too_few = all(impacts[name].too_few for name in others)
    impacts[highest] = Impact(totals[highest], Fraction(1), too_few=too_few)
    return Comparison(highest, impacts)


def fisher(one: Count, other: Count) -> float:
    """The two-sided p-value of Fisher's exact test."""
    table = [[each.selected, each.candidates - each.selected] for each in (one, other)]
    return float(fisher_exact(np.array(table)).pvalue)


class Stratified(NamedTuple):
    surplus: float  # how many more of the first category were selected than chance expects
    statistic: float
    p_value: float


def mantel_haenszel(strata: Sequence[Stratum]) -> Stratified | None:
    """Cochran, Mantel and Haenszel's test, with continuity correction.

    None if no stratum has both categories and both results, since then nothing could differ.
    """
    surplus = variance = 0.0
    for selected, candidates, other_selected, other_candidates in strata:
        chosen, people = selected + other_selected, candidates + other_candidates
        surplus += selected - chosen * candidates / people
        pairs = candidates * other_candidates * chosen * (people - chosen)
        variance += pairs / (people**2 * (people - 1))
    if not variance:
        return None
    statistic = max(abs(surplus) - 0.5, 0) ** 2 / variance
    return Stratified(surplus, statistic, float(chi2.sf(statistic, df=1)))


def is_significant(p_value: float | None) -> bool:
    return p_value is not None and round(p_value, 12) < _LEVEL  # an exact test can give just 1/20


def rate_interval(count: Count) -> tuple[float, float]:
    """Wilson's, at 95%."""
    interval = binomtest(count.selected, count.candidates).proportion_ci(method="wilson")
    return float(interval.low), float(interval.high)


def _against(category: Sessions, highest: Sessions) -> Impact:
    own, best = _total(category), _total(highest)
    ratio, p_value = own.rate / best.rate, fisher(own, best)
    stratified, turned = None, False
    if len(category.keys() | highest.keys()) == 1:
        significant = is_significant(p_value)
        # Rounded up: down, a ratio of 0 could stand in for 0.5, and clear three people.
        halved = Count(math.ceil(own.candidates * best.rate / 2), own.candidates)
        p_if_halved = fisher(halved, best)
    else:
        pairs = [(category[number], highest[number]) for number in category if number in highest]
        if found := mantel_haenszel([(*one, *other) for one, other in pairs]):
            stratified = found.p_value
            turned = is_significant(stratified) and (found.surplus > 0) != (ratio > 1)
        significant = is_significant(stratified)
        if_halved = mantel_haenszel(
            [
                (one.candidates * float(other.rate) / 2, one.candidates, *other)
                for one, other in pairs
            ]
        )
        p_if_halved = if_halved.p_value if if_halved else 1

    finding: Finding
    if ratio < FOUR_FIFTHS:
        finding = "adverse" if significant and not turned else "unproven"
    else:
        finding = "significant" if significant else "none"
    too_few = not (significant or is_significant(p_if_halved))
    return Impact(own, ratio, p_value, stratified, finding, too_few, reversed=turned)


def _total(counts: Sessions) -> Count:
    return Count(*map(sum, zip(*counts.values(), strict=True)))
