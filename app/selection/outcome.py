"""A team's total: the one to expect, the one reached, and the one that hindsight allows."""

import itertools
import math
from collections.abc import Iterable, Sequence

from app.selection.rules import Rules
from app.selection.team import Member, Standing, hires_among, in_post, incumbents_among, scores_of


def team_total(rules: Rules, people: Sequence[Member]) -> float:
    """Incumbents count only where they can be replaced: elsewhere they need no score."""
    return math.fsum(scores_of(in_post(people) if rules.replace else hires_among(people)))


def expected_total(rules: Rules, people: Sequence[Member], worths: Iterable[float]) -> float:
    """`worths` are a row of the table, for the positions that are still open."""
    # A vacancy at -inf is one that no candidate is left to fill.
    to_come = rules.merit(math.fsum(filter(math.isfinite, worths)))
    return math.fsum([to_come, *scores_of(hires_among(people))])


def hindsight_total(rules: Rules, people: Sequence[Member], rejected: Iterable[float]) -> float:
    """The best total that the rules would have allowed, had all scores been known.

    `rejected` are the scores of the candidates who are not among `people`, or the best b of them.
    Those who declined, resigned or lost their offer could not have been had. The team is no smaller
    than the real one, or an empty position could beat a hire, when minimising or below zero.
    """
    positions = rules.contested(len(incumbents_among(people)))
    staying = (Standing.IN_POST, Standing.REPLACED) if rules.replace else ()
    kept = scores_of(each for each in people if each.place and each.standing in staying)
    rejected = [
        *rejected,
        *scores_of(each for each in people if each.standing == Standing.REJECTED),
    ]
    [floor] = rules.worths([], 1)
    hires = [*scores_of(hires_among(people)), *(s for s in rejected if rules.merit(s) > floor)]

    incumbents = sorted(map(rules.merit, kept), reverse=True)[:positions]
    candidates = sorted(map(rules.merit, hires), reverse=True)[:positions]
    # Each hire takes the weakest position left. Margins count, and `hires` have met min_score.
    worths = rules._replace(min_score=None).worths(kept, positions)[:positions]
    possible = sum(merit > worth for merit, worth in zip(candidates, worths[::-1], strict=False))
    least = len(in_post(people) if rules.replace else hires_among(people))

    hired_sums, kept_sums = ([0.0, *itertools.accumulate(s)] for s in (candidates, incumbents))
    teams = [(count, min(len(incumbents), positions - count)) for count in range(possible + 1)]
    hired, stayed = max(
        (team for team in teams if sum(team) >= least),
        key=lambda team: hired_sums[team[0]] + kept_sums[team[1]],
    )
    best = math.fsum([*candidates[:hired], *incumbents[:stayed]])
    # People may override the rules, and so do better than they allow.
    return rules.merit(max(best, rules.merit(team_total(rules, people))))
