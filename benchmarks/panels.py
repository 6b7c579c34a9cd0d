"""What each panel gains: 0 points for hiring at random, 100 for hindsight on the true worths."""

import os
from typing import NamedTuple

import numpy as np

from app.selection.distributions import Uniform
from app.selection.pacing import Schedule
from app.selection.policies import Learned
from app.selection.ratings import PanelRule
from app.selection.rules import Kind, Rules
from app.selection.team import in_post
from app.simulation.panel_round import PanelRound
from benchmarks.panel_season import Applicants, Season, Team, made_up

SCALE = 1, 5
ROUNDS = {(1, 8): 10_000, (2, 20): 4_000}  # by b and n
AT_ONCE, ADVICE = Team("2 to 4, at once", 4, 2), Team("2 to 4, by advice", 4, 2, "by advice")
AT_THE_END = Team("2 to 4, at the end", 4, 2, "at the end")


def leaving(team: Team, share: float) -> Team:
    return team._replace(name=f"… and {share:.0%} leave", leaving=share)


# With the points and the ratings that an independent model found for the made-up raters.
TEAMS = {
    Team("2 ratings", 2): [(56.1, 9.9), (60.1, 29.2)],
    Team("3 ratings", 3): [(60.5, 15.4), (64.7, 45.7)],
    Team("4 ratings", 4): [(61.3, 21.8), (68.0, 62.3)],
    Team("1 to 4", 4, 1): [(58.7, 9.8), (63.7, 24.2)],
    AT_ONCE: [(60.6, 13.2), (66.4, 36.3)],
    (LATER := Team("2 to 4, 3 later", 4, 2, "later")): [(69.9, 15.4), (68.4, 40.4)],
    leaving(LATER, 0.05): [(66.2, None), (64.1, None)],
    leaving(LATER, 0.2): [(53.4, None), (48.4, None)],
    AT_THE_END: [(74.0, 17.9), (71.2, 42.2)],
    leaving(AT_THE_END, 0.05): [(68.5, None), (60.7, None)],
    leaving(AT_THE_END, 0.2): [(52.4, None), (35.2, None)],
    ADVICE: [(79.7, 17.8), (76.1, 40.9)],
    leaving(ADVICE, 0.05): [(77.3, None), (74.4, None)],
    leaving(ADVICE, 0.2): [(68.0, None), (70.1, None)],
    leaving(ADVICE, 0.5): None,
}


class Case(NamedTuple):
    """What else a round has, beside its scale."""

    name: str = "plain"
    min_score: float | None = None  # an empty position is then worth that
    has_incumbent: bool = False  # who is drawn and rated like a candidate
    has_deadline: bool = False
    declining: float = 0.0


CASES = [
    Case("min_score", min_score=3),
    Case("an incumbent", has_incumbent=True),
    Case("a deadline", min_score=3, has_deadline=True),
    Case("30% decline", min_score=3, declining=0.3),
]


class Results(NamedTuple):
    """Of each round. Gains are above hiring at random."""

    gain: np.ndarray
    best_gain: np.ndarray
    ratings: np.ndarray
    interviewed: np.ndarray
    never_waited: np.ndarray

    def points(self, gain: np.ndarray) -> tuple[float, float]:
        """And their standard error."""
        share = gain.sum() / self.best_gain.sum()
        spread = np.std(gain - share * self.best_gain) / self.best_gain.mean()
        return 100 * share, 100 * spread / len(gain) ** 0.5


def run() -> None:
    for column, ((b, n), rounds) in enumerate(ROUNDS.items()):
        rounds = int(os.environ.get("ROUNDS", rounds))
        print(f"  b = {b}, n = {n}, {rounds:,} rounds")
        for team, figures in TEAMS.items():
            show(team, measure(team, Case(), b, n, rounds), figures[column] if figures else None)
        for case in CASES:
            compare_in(case, b, n, rounds // 2)


def show(team: Team, results: Results, expected: tuple[float, float | None] | None) -> None:
    (points, error), ratings = results.points(results.gain), results.ratings.mean()
    at_once = results.never_waited.sum() / results.interviewed.sum()
    line = f"{points:5.1f} ± {error:.1f} points, {ratings:5.1f} ratings, {at_once:4.0%} do not wait"
    if expected:
        their_points, theirs = expected
        met = abs(points - their_points) <= 2 and (not theirs or abs(ratings / theirs - 1) <= 0.1)
        line += f"  within 2 and 10% of {their_points} ({theirs or '-'}): {verdict(met)}"
    print(f"    {team.name:<20}{line}", flush=True)


def compare_in(case: Case, b: int, n: int, rounds: int) -> None:
    """On the same candidates, so that the difference has a smaller error than either figure."""
    at_once, advised = (
        measure(team, case, b, n, rounds) for team in (AT_ONCE, leaving(ADVICE, 0.05))
    )
    lead, error = at_once.points(advised.gain - at_once.gain)
    print(
        f"    {case.name:<20}at once {at_once.points(at_once.gain)[0]:5.1f}, by advice with 5% "
        f"leaving {lead:+5.1f} ± {error:.1f}  no worse: {verdict(lead >= 0)}",
        flush=True,
    )


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def measure(team: Team, case: Case, b: int, n: int, rounds: int) -> Results:
    candidates, chance = np.random.default_rng(0), np.random.default_rng(1)
    played = [one_round(team, case, b, n, candidates, chance) for _ in range(rounds)]
    return Results(*np.array(played).T)


def one_round(
    team: Team,
    case: Case,
    b: int,
    n: int,
    random: np.random.Generator,
    chance: np.random.Generator,
) -> tuple[float, ...]:
    """The fields of `Results`."""
    count = max(random.poisson(n), b) if case.has_deadline else n
    worths, ratings = made_up(random, count)
    times = sorted(random.random(count).tolist()) if case.has_deadline else None
    declining = frozenset(
        j for j in range(count) if case.declining and random.random() < case.declining
    )
    worth_of, incumbents = {str(j): each for j, each in enumerate(worths)}, []
    if case.has_incumbent:
        [worth_of["incumbent"]], [theirs] = made_up(random, 1)
        incumbents = [("incumbent", float(np.mean(theirs)))]

    rules = Rules(Kind.LEARNED, b, len(incumbents), False, *SCALE, case.min_score)
    rules = rules._replace(acceptance_rate=1 - case.declining)
    panel = PanelRule(team.size, team.min_size, None, SCALE, team.answers != "at once")
    schedule = Schedule.of(1, 0, n) if case.has_deadline else None
    policy = Learned("any", prior=Uniform(*SCALE))
    begun = PanelRound(rules, n, policy, panel, incumbents, schedule)
    season = Season(begun, team, Applicants(ratings, times, declining)).play(chance)

    # Without a min_score, a position that stays empty gains nothing.
    average = float(np.mean(worths))
    empty = [average if case.min_score is None else case.min_score] * b
    real = [*(worth_of[each.id] for each in in_post(begun.people)), *empty][:b]
    to_be_had = [each for name, each in worth_of.items() if name not in map(str, declining)]
    best = sorted(to_be_had + (empty if case.min_score else []))[-b:]
    counts = season.ratings_given, season.interviewed, season.never_waited
    return sum(real) - b * average, sum(best) - b * average, *counts
