"""A team's total: the one to expect, the one reached, and the one that hindsight allows."""

import itertools
import math
from collections.abc import Iterable, Sequence

from app.selection.rules import Rules, beats
from app.selection.team import Member, Standing, hires_among, in_post, incumbents_among, scores_of


def team_total(rules: Rules, people: Sequence[Member]) -> float:
    return math.fsum(scores_of(_counted_team(rules, people)))


def _counted_team(rules: Rules, people: Sequence[Member]) -> list[Member]:
    """Incumbents count only where they can be replaced: elsewhere they need no score."""
    return in_post(people) if rules.replace else hires_among(people)


def expected_total(rules: Rules, people: Sequence[Member], worths: Iterable[float]) -> float:
    """`worths` are a row of the table, for the positions that are still open."""
    # A vacancy at -inf is one that no candidate is left to fill.
    to_come = rules.merit(math.fsum(filter(math.isfinite, worths)))
    return math.fsum([to_come, *scores_of(hires_among(people))])


def hindsight_total(rules: Rules, people: Sequence[Member], rejected: Iterable[float]) -> float:
    """The total score of the best team that the rules allowed, had all scores been known.

    `rejected` are the scores of the candidates who are not among `people`, or the best b of them.
    """
    return rules.merit(math.fsum(_best_team(rules, people, rejected)))


def regret(rules: Rules, people: Sequence[Member], rejected: Iterable[float]) -> float:
    """How much better that team is than the real one. An empty position counts as `min_score`."""
    best, real = _best_team(rules, people, rejected), _real_team(rules, people)
    extra_positions = [_empty_worth(rules)] * (len(best) - len(real))
    return max(math.fsum([*best, *(-merit for merit in real + extra_positions)]), 0.0)


def _real_team(rules: Rules, people: Sequence[Member]) -> list[float]:
    return [rules.merit(score) for score in scores_of(_counted_team(rules, people))]


def _empty_worth(rules: Rules) -> float:
    return rules.merit(rules.min_score or 0.0)


def _best_team(rules: Rules, people: Sequence[Member], rejected: Iterable[float]) -> list[float]:
    """Its merits. Those who declined, resigned or lost their offer could not have been had.

    It is no smaller than the real team. Otherwise, without a `min_score`, an empty position could
    beat a hire when minimising or below zero.
    """
    positions = rules.contested(len(incumbents_among(people)))
    staying = (Standing.IN_POST, Standing.REPLACED) if rules.replace else ()
    kept = scores_of(each for each in people if each.place and each.standing in staying)
    rejected = [*rejected, *scores_of(p for p in people if p.standing == Standing.REJECTED)]
    [floor] = rules.worths([], 1)
    available = [score for score in rejected if beats(rules.merit(score), floor)]
    available += scores_of(hires_among(people))

    incumbents = sorted(map(rules.merit, kept), reverse=True)[:positions]
    candidates = sorted(map(rules.merit, available), reverse=True)[:positions]
    # Each hire takes the weakest position left. Margins count, and min_score is met already.
    worths = rules._replace(min_score=None).worths(kept, positions)[:positions]
    most_hires = sum(map(beats, candidates, worths[::-1]))

    real, empty = _real_team(rules, people), _empty_worth(rules)
    hired_sums, kept_sums = ([0.0, *itertools.accumulate(s)] for s in (candidates, incumbents))
    teams = [(count, min(len(incumbents), positions - count)) for count in range(most_hires + 1)]
    hired, stayed = max(
        (team for team in teams if sum(team) >= len(real)),
        key=lambda team: hired_sums[team[0]] + kept_sums[team[1]] - empty * sum(team),
    )
    best = [*candidates[:hired], *incumbents[:stayed]]
    # People may override the rules, and so do better than they allow.
    return max(best, real, key=lambda team: math.fsum(team) - empty * len(team))
