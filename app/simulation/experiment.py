"""Many runs of many rounds. Within a run, every policy meets the same people."""

import functools
import math
import multiprocessing
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from app.selection.distributions import (
    Discrete,
    Distribution,
    Exponential,
    Floats,
    Normal,
    Uniform,
)
from app.selection.fitting import Family
from app.selection.policies import Known, Learned, Policy, Ranked
from app.selection.rules import Kind, Rules
from app.selection.team import best_total
from app.simulation import baselines
from app.simulation.baselines import Round
from app.simulation.rounds import play

POPULATION = 10_000
POLICIES = {
    "known": "plans on the true distribution",
    "learned": "fits the right family to the scores so far, after rejecting the first few",
    "learned_any": "the same without knowing the family",
    "prior": "starts from scores spread evenly over the scale, and learns from the first candidate",
    "rank": "uses only the order of the scores, by the paper's rule",
    "rank_relative": "uses only the order of the scores, by the relative rule",
    "ccm": "rejects a fixed number, and sets its bar from them",
    "mean": "hires above the team's mean score",
    "rand": "hires at random",
}

_FAMILIES: dict[Family, tuple[Distribution, Callable[[np.random.Generator], Floats]]] = {
    "uniform": (Uniform(0, 1), lambda random: random.random(POPULATION)),
    "exponential": (Exponential(1), lambda random: random.standard_exponential(POPULATION)),
    "normal": (Normal(0, 1), lambda random: random.standard_normal(POPULATION)),
}
_MEASURING, _TUNING = 0, 1  # separate streams of one seed
_TUNING_RUNS = 1000
_WORTH_PROCESSES = 100_000  # candidates; below that, starting them takes longer than the work

# From a round and the scores of all earlier rounds' candidates, to the indexes of the hires.
Player = Callable[[Round, list[float]], list[int]]


@dataclass(frozen=True)
class Experiment:
    positions: int
    leavers: int
    candidates: int
    rounds: int
    runs: int
    seed: int
    population: Family | Floats  # a family to draw 10,000 people from for each run, or the people
    scale: tuple[float, float] | None = None  # for the policy `prior`
    min_score: float | None = None


class Regret(NamedTuple):
    mean: list[float]  # one for each round
    stderr: list[float]


class Result(NamedTuple):
    regrets: dict[str, Regret]
    cutoff: int  # the one chosen for CCM*


class _Draw(NamedTuple):
    """The luck of one run."""

    first_team: list[float]
    stayers: list[list[int]]  # for each round, places in the team, best first
    candidates: list[list[float]]
    coins: list[list[float]]
    min_score: float | None


def run(experiment: Experiment, advance: Callable[[], None] = lambda: None) -> Result:
    """`advance` is called after each run."""
    cutoff = _best_cutoff(experiment)
    runs = []
    for regrets in _each_run(experiment, functools.partial(_one_run, experiment, cutoff)):
        runs.append(regrets)
        advance()
    return Result({name: _summary([run[name] for run in runs]) for name in runs[0]}, cutoff)


def _each_run(
    experiment: Experiment, one_run: Callable[[int], dict[str, list[float]]]
) -> Iterator[dict[str, list[float]]]:
    if experiment.runs * experiment.rounds * experiment.candidates < _WORTH_PROCESSES:
        yield from map(one_run, range(experiment.runs))
        return
    pool = ProcessPoolExecutor(min(os.cpu_count() or 1, 8), multiprocessing.get_context("spawn"))
    try:
        yield from pool.map(one_run, range(experiment.runs), chunksize=4)
    finally:
        pool.shutdown(cancel_futures=True)


def _one_run(experiment: Experiment, cutoff: int, number: int) -> dict[str, list[float]]:
    draw = _draw(experiment, _MEASURING, number)
    return {name: _regrets(player, draw) for name, player in _players(experiment, cutoff).items()}


def _players(experiment: Experiment, cutoff: int) -> dict[str, Player]:
    def service(kind: Kind, policy: Callable[[list[float]], Policy], **options: Any) -> Player:
        def player(round: Round, history: list[float]) -> list[int]:
            sizes = experiment.positions, len(round.incumbents)
            rules = Rules(kind, *sizes, min_score=experiment.min_score, **options)
            verdicts = play(policy(history), rules, round.incumbents, round.candidates)
            return [index for index, verdict in enumerate(verdicts) if verdict.reason.hires]

        return player

    population = experiment.population
    truth = _truth(population)
    players = {"known": service(Kind.KNOWN, lambda _: Known(truth))}
    if isinstance(population, str):
        players["learned"] = service(Kind.LEARNED, functools.partial(Learned, population))
    players["learned_any"] = service(Kind.LEARNED, functools.partial(Learned, "any"))
    if experiment.scale:
        low, high = experiment.scale
        learner = functools.partial(Learned, "any", prior=Uniform(low, high))
        players["prior"] = service(Kind.LEARNED, learner, scale_min=low, scale_max=high)
    if experiment.min_score is None:  # which ranks cannot keep to
        players["rank"] = service(Kind.RANKED_SCORES, lambda _: Ranked())
        players["rank_relative"] = service(Kind.RANKED_SCORES, lambda _: Ranked(), relative=True)
    return players | {
        "ccm": _ccm(cutoff),
        "mean": lambda round, _: baselines.hire_above_mean(round),
        "rand": lambda round, _: baselines.hire_at_random(round),
    }


def _truth(population: Family | Floats) -> Distribution:
    return _FAMILIES[population][0] if isinstance(population, str) else Discrete(population)


def _ccm(cutoff: int) -> Player:
    return lambda round, _: baselines.hire_after_cutoff(round, cutoff)


def _best_cutoff(experiment: Experiment) -> int:
    """The cutoff with the least regret over all rounds, on runs that are not measured."""
    draws = [
        _draw(experiment, _TUNING, run) for run in range(min(5 * experiment.runs, _TUNING_RUNS))
    ]

    @functools.cache
    def total_regret(cutoff: int) -> float:
        return sum(sum(_regrets(_ccm(cutoff), draw)) for draw in draws)

    # Regret falls and then rises with the cutoff, so halve the step around the best so far.
    longest = experiment.candidates - experiment.leavers
    best = step = longest // 4
    while step:
        nearby = (max(best - step, 0), best, min(best + step, longest))
        best, step = min(nearby, key=total_regret), (step + 1) // 2 if step > 1 else 0
    return best


def _draw(experiment: Experiment, stream: int, number: int) -> _Draw:
    random = np.random.default_rng([experiment.seed, stream, number])
    people = experiment.population
    if isinstance(people, str):
        people = _FAMILIES[people][1](random)

    def sample(size: int) -> list[float]:
        scores: list[float] = random.choice(people, size, replace=size > len(people)).tolist()
        return scores

    positions, candidates, rounds = experiment.positions, experiment.candidates, experiment.rounds
    staying = positions - experiment.leavers
    return _Draw(
        first_team=sample(positions),
        stayers=[sorted(random.permutation(positions)[:staying].tolist()) for _ in range(rounds)],
        candidates=[sample(candidates) for _ in range(rounds)],
        coins=random.random((rounds, candidates)).tolist(),
        min_score=experiment.min_score,
    )


def _regrets(player: Player, draw: _Draw) -> list[float]:
    """With a min_score, an empty position counts as that, and so does anybody below it."""
    team, positions, least = draw.first_team, len(draw.first_team), draw.min_score
    rules = Rules(Kind.KNOWN, positions, 0)

    def worths(scores: list[float]) -> list[float]:
        if least is None:
            return scores
        return [max(score, least) for score in scores] + [least] * (positions - len(scores))

    history: list[float] = []
    regrets = []
    for stayers, candidates, coins in zip(draw.stayers, draw.candidates, draw.coins, strict=True):
        team = sorted(team, reverse=True)
        incumbents = [team[place] for place in stayers if place < len(team)]
        hires = player(Round(worths(team), incumbents, candidates, coins, least), history)
        team = incumbents[: positions - len(hires)] + [candidates[index] for index in hires]
        best = best_total(rules, worths(incumbents + candidates), positions)
        regrets.append(best - math.fsum(worths(team)))
        history += candidates
    return regrets


def _summary(runs: Iterable[list[float]]) -> Regret:
    regrets = np.array(runs)
    spread = regrets.std(axis=0, ddof=1) if len(regrets) > 1 else np.zeros(regrets.shape[1])
    return Regret(regrets.mean(axis=0).tolist(), (spread / math.sqrt(len(regrets))).tolist())
