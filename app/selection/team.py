"""The people who hold, or held, a position in a round."""

import heapq
import math
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from app.selection.rules import Rules


class Standing(StrEnum):
    IN_POST = "in_post"
    REPLACED = "replaced"
    DECLINED = "declined"
    RESIGNED = "resigned"
    WITHDRAWN = "withdrawn"
    REJECTED = "rejected"  # only an event, such as a corrected score, makes them a Member


class Member(NamedTuple):
    number: int  # in order of appearance: the preselection, then the candidates
    id: str
    score: float | None
    place: int | None  # within the preselection, 1 the best; None for a candidate
    standing: Standing = Standing.IN_POST
    replaced_by: int | None = None  # the number of the hire who has their position
    overridden: bool = False  # a person has changed what was decided about them


def preselect(rules: Rules, people: Sequence[tuple[str, float | None]]) -> list[Member]:
    """Members from (id, score) pairs. Among equals, or without scores, earlier is better."""
    best_first = sorted(range(len(people)), key=lambda index: -rules.merit(people[index][1] or 0.0))
    places = {index: place for place, index in enumerate(best_first, 1)}
    return [Member(index + 1, *person, places[index]) for index, person in enumerate(people)]


def in_post(members: Iterable[Member]) -> list[Member]:
    return [member for member in members if member.standing == Standing.IN_POST]


def incumbents_among(members: Iterable[Member]) -> list[Member]:
    return [member for member in in_post(members) if member.place]


def hires_among(members: Iterable[Member]) -> list[Member]:
    return [member for member in in_post(members) if not member.place]


def weakest_first(members: Iterable[Member]) -> list[Member]:
    """The incumbents in post, in the order in which hires would replace them."""
    return sorted(incumbents_among(members), key=lambda member: -(member.place or 0))


def scores_of(members: Iterable[Member]) -> list[float]:
    return [member.score for member in members if member.score is not None]


def best_total(rules: Rules, scores: Iterable[float], at_least: int) -> float:
    """The total of the best team that hindsight could pick.

    Beyond `at_least` members it takes only those who beat `min_score` and improve the total.
    Otherwise a team with an empty position could beat it, when minimising or below zero.
    """
    best = (heapq.nsmallest if rules.minimize else heapq.nlargest)(rules.positions, scores)
    bar = max(0.0, rules.merit(rules.min_score or 0.0))
    return math.fsum([*best[:at_least], *(s for s in best[at_least:] if rules.merit(s) > bar)])


def present_ranks(
    members: Sequence[Member], preselected: int, arrival_ranks: Sequence[int]
) -> list[int]:
    """Each member's rank among everyone seen, from the rank that each candidate had on arrival."""
    arrivals = [member.number - preselected for member in members]  # 0 or less: an incumbent
    ranks = np.array([member.place or 0 for member in members], np.int64)  # 0: not here yet
    hire_at = {arrival: index for index, arrival in enumerate(arrivals) if arrival > 0}
    worst = int(ranks.max(initial=0))
    for sequence, rank in enumerate(arrival_ranks, 1):
        if rank <= worst:  # most newcomers rank below the whole team and move nobody
            ranks += ranks >= rank
            worst += 1
        if sequence in hire_at:
            ranks[hire_at[sequence]] = rank
            worst = max(worst, rank)
    return [int(rank) for rank in ranks]


def present_scores(rules: Rules, members: Iterable[Member], given: Sequence[float]) -> list[float]:
    """The candidates' scores in order of arrival, with the corrections."""
    corrected = {each.number: each.score for each in members if each.score is not None}
    numbered = enumerate(given, rules.preselected + 1)
    return [corrected.get(number, score) for number, score in numbered]
