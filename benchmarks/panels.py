"""What each panel gains: 0 points for hiring at random, and 100 for hindsight on the true worths.

The raters are made up, or those of the file that RATINGS names, which has a row for each scorecard.
COLUMN and ID_COLUMN name its ratings and its candidates where the reader cannot tell.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.errors import HirebarError
from app.files.scores import read_scores
from app.selection.distributions import Uniform
from app.selection.policies import Learned
from app.selection.ratings import PanelRule
from app.selection.rules import Kind, Rules
from benchmarks.panel_round import PanelRound

ROUNDS = {(1, 8): 10_000, (2, 20): 4_000}  # by b and n
WAIT = 3  # a candidate is answered when so many more have come


class Setting(NamedTuple):
    name: str
    size: int
    min_size: int | None = None
    waits: bool = False
    leaving: float = 0.0  # of those who wait, at each arrival


# With the points and the ratings that an independent model found for the made-up raters.
SETTINGS = {
    Setting("2 ratings", 2): [(56.1, 9.9), (60.1, 29.2)],
    Setting("3 ratings", 3): [(60.5, 15.4), (64.7, 45.7)],
    Setting("4 ratings", 4): [(61.3, 21.8), (68.0, 62.3)],
    Setting("1 to 4", 4, 1): [(58.7, 9.8), (63.7, 24.2)],
    Setting("2 to 4", 4, 2): [(60.5, 13.3), (66.3, 36.1)],
    Setting("2 ratings, waits", 2, waits=True): [(64.0, 12.5), (63.1, 32.7)],
    Setting("… and 5% leave", 2, waits=True, leaving=0.05): [(61.6, None), (60.3, None)],
    Setting("… and 20% leave", 2, waits=True, leaving=0.2): [(50.2, None), (48.1, None)],
    Setting("2 to 4, waits", 4, 2, waits=True): [(69.0, 15.4), (68.1, 40.4)],
}


class Raters(NamedTuple):
    # From a generator and a number of candidates, to their true worths and their ratings.
    draw: Callable[[np.random.Generator, int], tuple[list[float], list[list[float]]]]
    scale: tuple[float, float]
    most_ratings: int


def run() -> None:
    file = os.environ.get("RATINGS")
    raters = own_raters(Path(file)) if file else Raters(made_up, (1, 5), 4)
    for column, ((b, n), rounds) in enumerate(ROUNDS.items()):
        rounds = int(os.environ.get("ROUNDS", rounds))
        print(f"  b = {b}, n = {n}, {rounds:,} rounds")
        for setting, figures in SETTINGS.items():
            if setting.size <= raters.most_ratings:
                points, error, ratings = measure(raters, setting, b, n, rounds)
                verdict = "" if file else compared(points, ratings, *figures[column])
                measured = f"{points:5.1f} ± {error:.1f} points, {ratings:5.1f} ratings"
                print(f"    {setting.name:<18}{measured}  {verdict}", flush=True)


def compared(points: float, ratings: float, their_points: float, theirs: float | None) -> str:
    met = abs(points - their_points) <= 2 and (not theirs or abs(ratings / theirs - 1) <= 0.1)
    return (
        f"within 2 points and 10% of {their_points} ({theirs or '-'}): {'met' if met else 'MISSED'}"
    )


def made_up(
    random: np.random.Generator, n: int, mean: float = 3
) -> tuple[list[float], list[list[float]]]:
    worths = random.normal(mean, 0.6, n)
    ratings = np.clip(np.round(worths[:, None] + random.normal(0, 0.8, (n, 4))), 1, 5)
    return worths.tolist(), ratings.tolist()


def own_raters(file: Path) -> Raters:
    """In each round, a third of each candidate's interviewers are held out as the truth."""
    columns = {name: os.environ.get(name.upper()) for name in ("column", "id_column")}
    try:
        entries = read_scores(file.read_bytes(), **columns).entries
    except (HirebarError, OSError) as error:
        sys.exit(f"Cannot read RATINGS: {error}")
    by_candidate = defaultdict(list)
    for entry in entries:
        by_candidate[entry.id].append(entry.score)
    # The largest panel that enough candidates can give, with somebody left over for the truth.
    needed = max(n for _, n in ROUNDS)
    usable = {size: [r for r in by_candidate.values() if len(r) > size] for size in (4, 3, 2)}
    size = next((size for size in usable if len(usable[size]) >= needed), None)
    if size is None:
        sys.exit(f"RATINGS needs {needed} candidates with at least 3 ratings each, and their ids.")
    pool = usable[size]
    print(f"  {len(pool)} of {len(by_candidate)} candidates have over {size} ratings, and are used")

    def draw(random: np.random.Generator, n: int) -> tuple[list[float], list[list[float]]]:
        worths, given = [], []
        for index in random.choice(len(pool), n, replace=False):
            ratings = random.permutation(pool[index]).tolist()
            held_out = min(max(len(ratings) // 3, 1), len(ratings) - size)
            worths.append(float(np.mean(ratings[:held_out])))
            given.append(ratings[held_out:])
        return worths, given

    scale = min(map(min, pool)), max(map(max, pool))
    if scale[0] == scale[1]:
        sys.exit("All of the ratings in RATINGS are the same.")
    return Raters(draw, scale, size)


def measure(
    raters: Raters, setting: Setting, b: int, n: int, rounds: int
) -> tuple[float, float, float]:
    """The points, their standard error, and the ratings given while a position was open."""
    rules = Rules(Kind.LEARNED, b, 0, False, *raters.scale)
    policy = Learned("any", prior=Uniform(*raters.scale))
    panel = PanelRule(setting.size, setting.min_size, scale=raters.scale)
    candidates, chance = np.random.default_rng(0), np.random.default_rng(1)
    results = []
    for _ in range(rounds):
        worths, ratings = raters.draw(candidates, n)
        played = play(PanelRound(rules, n, policy, panel), ratings, setting, chance)
        # Both above hiring at random. A position that stays empty gains nothing.
        gains = np.array(worths) - np.mean(worths)
        gain = sum(gains[int(step.applicant.id)] for step in played.steps if step.hire)
        results.append((gain, np.sort(gains)[-b:].sum(), played.ratings_given))
    gain, best, given = np.array(results).T
    share = gain.sum() / best.sum()
    return 100 * share, 100 * np.std(gain - share * best) / best.mean() / rounds**0.5, given.mean()


def play(
    played: PanelRound, ratings: list[list[float]], setting: Setting, chance: np.random.Generator
) -> PanelRound:
    for number, theirs in enumerate(ratings):
        if leavers := {each.id for each in played.ready if chance.random() < setting.leaving}:
            played.drop_out(leavers)
        played.rate(str(number), theirs)
        last_due = number if number == len(ratings) - 1 else number - WAIT * setting.waits
        if due := {each.id for each in played.ready if int(each.id) <= last_due}:
            played.answer(due)
        if not played.round.state.open_positions:
            break
    return played
