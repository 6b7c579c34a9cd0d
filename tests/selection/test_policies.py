import math
import random

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from app.selection import distributions as d
from app.selection.decision import Reason, Verdict
from app.selection.explanation import explain
from app.selection.fitting import fit, scores_needed
from app.selection.policies import Known, Learned, Ranked
from app.selection.rules import Kind, Rules, State
from app.selection.team import Member, present_ranks
from app.simulation.rounds import play
from tests.support.model import after_hiring, literal_values

MARKS = d.Discrete([1, 2, 3, 4, 5])
NO_SCALE = (-math.inf, math.inf)
POLICIES = [
    (Kind.KNOWN, Known(d.Normal(-2, 3))),
    (Kind.KNOWN, Known(d.Uniform(-9, 9))),
    (Kind.KNOWN, Known(MARKS)),
    (Kind.RANKED_SCORES, Ranked()),
    *((Kind.LEARNED, Learned(family)) for family in ("uniform", "normal", "exponential", "any")),
]
scores = st.integers(-5, 5).map(float) | st.floats(-9, 9)


def reasons(policy, incumbents, vacancies, candidates, kind=Kind.KNOWN, **options):
    rules = Rules(kind, len(incumbents) + vacancies, len(incumbents), **options)
    return [verdict.reason for verdict in play(policy, rules, incumbents, candidates)]


@settings(max_examples=400)
@given(
    st.sampled_from(POLICIES),
    st.lists(scores, max_size=6),
    st.integers(0, 6),
    st.lists(scores, min_size=1, max_size=25),
    st.booleans(),
)
@example(POLICIES[0], [-1.0, -4.0], 0, [-3.0, -4.0, -9.0], False)  # r = 0, negative scores
@example(POLICIES[1], [], 3, [1.0, 2.0, 3.0, -4.0], False)  # r = b
@example(POLICIES[2], [5.0], 2, [1.0, 1.0], False)  # r = n
@example(POLICIES[3], [1.0] * 6, 1, [2.0, 1.0], True)  # b > n
def test_vacancies_are_filled_and_only_a_better_candidate_replaces(
    policy, incumbents, vacancies, candidates, minimize
):
    vacancies = max(min(vacancies, len(candidates)), not incumbents)
    sign = -1 if minimize else 1
    staying = sorted(sign * score for score in incumbents)
    given = reasons(policy[1], incumbents, vacancies, candidates, policy[0], minimize=minimize)
    for reason, score in zip(given, candidates, strict=False):
        if reason.hires and vacancies:
            vacancies -= 1
        elif reason.hires:
            assert sign * score > staying.pop(0)
    assert vacancies == 0


@pytest.mark.parametrize(
    ("policy", "options"),
    [
        (Known(MARKS), {}),
        (Known(d.Normal(3, 1)), {"scale_min": 1, "scale_max": 5}),
        (Learned("normal", [1, 2, 3, 4, 5] * 20), {"scale_min": 1, "scale_max": 5}),
        (Learned("any", [1, 2, 3, 4, 5] * 20), {}),
    ],
)
@pytest.mark.parametrize(("top", "next_best", "minimize"), [(5, 4, False), (1, 2, True)])
def test_a_top_mark_is_hired_however_many_candidates_remain(
    policy, options, top, next_best, minimize
):
    given = reasons(policy, [top, next_best], 1, [top] * 2000, minimize=minimize, **options)
    assert given == [Reason.BEATS_THRESHOLD] * 2 + [Reason.MISSES_THRESHOLD] * 1998


def test_a_score_equal_to_the_threshold_is_rejected():
    assert reasons(Known(MARKS), [], 1, [3, 1]) == [Reason.MISSES_THRESHOLD, Reason.MUST_FILL]


def test_a_margin_is_added_as_it_was_typed():
    uniform = Known(d.Uniform(0, 1))
    assert not reasons(uniform, [0.7], 0, [0.8], replacement_margin=0.1)[0].hires
    assert reasons(uniform, [0.7], 0, [0.81], replacement_margin=0.1)[0].hires


def test_with_a_minimum_no_hire_is_forced():
    given = reasons(Known(MARKS), [], 2, [2, 3], min_score=2)
    assert given == [Reason.MISSES_THRESHOLD, Reason.BEATS_THRESHOLD]


@pytest.mark.parametrize(
    ("family", "scale", "expected"),
    [
        ("uniform", NO_SCALE, {"type": "uniform", "low": -1, "high": 11}),
        ("uniform", (0, 10), {"type": "uniform", "low": 0, "high": 10}),
        ("normal", NO_SCALE, {"type": "normal", "mean": 5, "std": 3}),
        ("exponential", NO_SCALE, {"type": "exponential", "rate": 0.2}),
        ("any", NO_SCALE, {"type": "empirical", "mean": 5, "low": 2, "high": 8}),
    ],
)
def test_fits(family, scale, expected):
    assert fit(family, np.array([2.0, 8, 5]), scale).summary == {**expected, "sample_size": 3}


@pytest.mark.parametrize("family", ["uniform", "normal", "exponential", "any"])
@pytest.mark.parametrize("mark", [4.0, 0.0, 0.1])
def test_a_sample_without_spread_is_ordinary(family, mark):
    given = reasons(Learned(family), [], 1, [mark] * 15 + [mark + 9] + [mark] * 4, Kind.LEARNED)
    assert given[-1] == Reason.BEATS_THRESHOLD
    assert len(given) == 16


@pytest.mark.parametrize(
    ("n", "b", "needed"), [(100, 5, 10), (100, 1, 12), (4, 3, 2), (400, 2, 25)]
)
def test_the_length_of_the_learning_phase(n, b, needed):
    assert scores_needed(n, b) == needed


def test_a_learner_keeps_the_latest_100000_scores():
    assert Learned("any", range(100_000)).sample([-1, -2]) == [*range(2, 100_000), -1, -2]


def test_rank_thresholds_follow_the_papers_formulas():
    b, r, n = 4, 2, 12
    people = n + b

    def gain(z):
        return (
            0 if -z < 1 else (z * z + z) / (2 * people) if -z <= people else -z - (people + 1) / 2
        )

    presumed = [-i * (people + 1) / (b - r + 1) for i in (1, 2)]
    values = literal_values(gain, -(people + 1) / 2, presumed, r, n)
    verdicts = play(Ranked(), Rules(Kind.RANKED_SCORES, b, b - r), [99, 98], range(n, 0, -1))
    for j, verdict in enumerate(verdicts[: n - r], 1):
        absolute = after_hiring(values[j + 1], 2, 2) - values[j + 1][2, 2]
        assert verdict.threshold == pytest.approx(absolute * (j + b - r) / (n + b - r))


@given(st.lists(st.integers(-20, 20), min_size=5, max_size=40))
def test_ranks_ignore_any_increasing_transformation(marks):
    def verdicts(transform):
        stretched = [transform(mark) for mark in marks]
        return play(Ranked(), Rules(Kind.RANKED_SCORES, 4, 2), stretched[:2], stretched[2:])

    assert verdicts(float) == verdicts(math.exp) == verdicts(lambda mark: mark**3 - 1e6)


@pytest.mark.parametrize("seed", range(20))
def test_present_ranks_equal_those_of_the_hidden_scores(seed):
    rng = random.Random(seed)
    everyone = sorted((rng.random() for _ in range(3)), reverse=True)
    everyone += [rng.random() for _ in range(30)]
    arrivals = [1 + sum(other > everyone[i] for other in everyone[:i]) for i in range(3, 33)]
    team = [Member(n, "", None, n if n <= 3 else None) for n in rng.sample(range(1, 34), 6)]
    expected = [1 + sum(other > everyone[m.number - 1] for other in everyone) for m in team]
    assert present_ranks(team, 3, arrivals) == expected


@pytest.mark.parametrize(
    ("score", "threshold", "words"),
    [
        (0.858, 0.76774633, "0.858 is above the threshold of 0.7677,"),
        (11 / 3, 3.2, "3.66667 is above the threshold of 3.2,"),
        (0.7678, 0.76779, "0.7678 is above the threshold of 0.76779,"),
        (5.0, math.nextafter(5, 0), "5 is above the threshold of just under 5,"),
        (1234567.0, 123456.7, "1234567 is above the threshold of 123457,"),
    ],
)
def test_an_explanation_rounds_but_never_misleads(score, threshold, words):
    verdict = Verdict(Reason.BEATS_THRESHOLD, threshold)
    assert words in explain(Rules(Kind.KNOWN, 1, 0), State(0, 9, 1, 0), score, verdict)
