"""Rounds without a history: what needs no fit, the prior, and the relative rank rule."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.contract.sessions import NewSession
from app.selection.decision import Reason, bar
from app.selection.round import begin, plan_rest
from app.selection.thresholds import solve
from app.simulation.rounds import play

SCALE = {"min": 1, "max": 5}
LEARNED = {"type": "learned"}
RELATIVE = {"type": "rank", "rule": "relative"}
WITH_SCORES = [
    {"type": "uniform", "low": 1, "high": 5},
    {"type": "normal", "mean": 3, "std": 2},
    {"type": "empirical", "scores": [2, 3, 3]},
    *({**LEARNED, "family": family} for family in ("uniform", "normal", "exponential", "any")),
    {**LEARNED, "history": [2, 3, 3, 4]},
    {**LEARNED, "prior": {"type": "normal", "mean": 3, "std": 2}},
    None,
    {"type": "rank"},
    RELATIVE,
]


def verdicts(scores, **request):
    session = NewSession.model_validate({"n": len(scores), **request})
    incumbents = [each.score for each in session.preselection]
    return play(session.distribution.policy(), session.rules(), incumbents, scores)


def hires(scores, **request):
    return [index for index, each in enumerate(verdicts(scores, **request)) if each.reason.hires]


def test_with_as_many_vacancies_as_candidates_the_minimum_is_the_bar():
    given = verdicts([5, 2], b=2, min_score=2, distribution=LEARNED)
    assert given == [(Reason.BEATS_THRESHOLD, 2), (Reason.MISSES_THRESHOLD, 2)]


def test_a_learners_last_candidate_faces_the_worth_of_the_weakest_incumbent():
    request = {"b": 2, "preselection": [4, 2], "replacement_margin": 0.5, "distribution": LEARNED}
    assert verdicts([9, 3], **request) == [(Reason.LEARNING, None), (Reason.BEATS_THRESHOLD, 2.5)]


@pytest.mark.parametrize(("top", "objective"), [(5, "maximize"), (1, "minimize")])
def test_while_learning_only_the_top_of_the_scale_is_hired_and_never_for_its_equal(top, objective):
    request = {"b": 2, "n": 400, "scale": SCALE, "distribution": LEARNED, "objective": objective}
    given = verdicts([4.99, 1.01, top, top] + [3] * 396, preselection=[top], **request)
    assert [each.reason.hires for each in given[:4]] == [False, False, True, False]
    assert [each.reason for each in given[:2]] == [Reason.LEARNING] * 2
    assert given[3] == (Reason.LEARNING, None)


def test_the_last_candidate_by_rank_replaces_whomever_they_outrank():
    request = {"b": 1, "preselection": [10], "distribution": {"type": "rank"}}
    assert hires([20, 19, 18, 17, 16, 15, 14, 13, 12, 11], **request) == [9]
    assert hires([20, 19, 18, 17, 16, 15, 14, 13, 12, 10], **request) == []


# From a separate solver.
PRIOR_CASES = [
    (
        lambda sign: {"prior": {"type": "uniform", "low": 3 * sign - 2, "high": 3 * sign + 2}},
        lambda sign: {},
        [3, 3.5, 2, 4.75, 3, 2.5, 3.25, 3, 3.5, 2, 3, 4],
        "4.16236973 3.94817756 3.82112411 3.63264457 4.39590468 4.23930819 4.04830622 3.86284138 "
        "3.68806713 3.44725762 3.11538462",
    ),
    (
        lambda sign: {
            "history": [sign * score for score in (41, 55, 58, 62, 70, 77, 49)],
            "prior": {"type": "normal", "mean": 60 * sign, "std": 15},
            "prior_weight": 10,
        },
        lambda sign: {"preselection": [66 * sign], "min_score": 50 * sign},
        [52, 61, 80, 47, 69, 58, 64, 71, 40, 90],
        "72.62522669 71.79185595 70.06526748 75.09081048 75.21750017 74.13912883 72.81905244 "
        "70.72496323",
    ),
]


@pytest.mark.parametrize(("distribution", "options", "scores", "expected"), PRIOR_CASES)
@pytest.mark.parametrize(("sign", "objective"), [(1, "maximize"), (-1, "minimize")])
def test_thresholds_with_a_prior(distribution, options, scores, expected, sign, objective):
    request = {"b": 2, "distribution": LEARNED | distribution(sign), "objective": objective}
    given = verdicts([sign * score for score in scores], **request, **options(sign))
    thresholds = [sign * each.threshold for each in given if each.threshold is not None]
    assert thresholds == pytest.approx([float(each) for each in expected.split()], abs=1e-7)


@pytest.mark.parametrize(
    ("b", "r", "n", "expected"),
    [
        (1, 1, 4, "0.75 1.25 2"),
        (5, 5, 8, "1.18333333 1.94166667 2.9"),
        (
            *(3, 1, 12),
            "1.07537913 1.4277509 1.79401026 2.21161998 2.71520424 3.29612887 4.00174825 "
            "4.87454212 6 7.57142857 10",
        ),
    ],
)
@pytest.mark.parametrize("objective", ["maximize", "minimize"])
def test_relative_thresholds_while_nobody_is_hired(b, r, n, expected, objective):
    request = {"b": b, "n": n, "preselection": [1] * (b - r), "distribution": RELATIVE}
    session = NewSession.model_validate(request | {"objective": objective})
    round, people = begin(session.rules(), n, [("", 1)] * (b - r))
    table = solve(plan_rest(round, session.distribution.policy(), people).problem)
    states = [round.state._replace(interviewed=j, remaining=n - j) for j in range(n - r + 1)]
    *found, last = (bar(round.rules, s, table[s.interviewed + 1, -1]) for s in states)
    assert found == pytest.approx([float(each) for each in expected.split()], abs=1e-7)
    assert last is Reason.MUST_FILL


def test_one_position_by_relative_rank_is_lindleys_rule():
    """The least expected rank, by the recurrence of Chow, Moriguti, Robbins and Samuels."""
    n, value, cutoffs = 30, Fraction(31, 2), []
    for j in range(n - 1, 0, -1):
        spacing = Fraction(n + 1, j + 1)
        cutoffs.insert(0, float(value / spacing))
        value = sum(min(y * spacing, value) for y in range(1, j + 1)) / j
    given = verdicts(list(range(n, 0, -1)), b=1, distribution=RELATIVE)
    assert [each.threshold for each in given[:-1]] == pytest.approx(cutoffs)


def test_under_the_relative_rule_a_tie_counts_half():
    # The thresholds are 0.75, 1.25 and 2: one equal makes 1.5, and two make 2.
    assert hires([3, 3, 3, 3], b=1, distribution=RELATIVE) == [3]
    assert hires([3, 4, 3, 3], b=1, distribution=RELATIVE) == [1]
    assert hires([3, 3, 4, 3], b=1, distribution=RELATIVE) == [2]


@pytest.mark.parametrize("distribution", WITH_SCORES)
def test_without_replacing_a_round_is_that_of_its_vacancies_alone(distribution):
    scores = [2, 3, 1.5, 4, 3, 4.5, 2, 5, 3.5, 4, 1, 3] * 3
    request = {"scale": SCALE, "distribution": distribution}
    alone = verdicts(scores, b=2, **request)
    assert verdicts(scores, b=6, preselection=[1, 5, 2, 3], replace=False, **request) == alone


marks = st.integers(2, 10).map(lambda halves: halves / 2)


@settings(max_examples=500)
@given(
    st.sampled_from(WITH_SCORES),
    st.lists(marks, max_size=3),
    st.integers(0, 3),
    st.lists(marks, min_size=1, max_size=12),
    st.sampled_from([1, -1]),
    st.sampled_from(
        [
            {},
            {"min_score": 3},
            {"replacement_margin": 0.5},
            {"min_score": 2.5, "acceptance_rate": 0.6},
        ]
    ),
    st.data(),
)
def test_what_any_candidate_can_rely_on(
    distribution, incumbents, vacancies, scores, sign, options, data
):
    vacancies = max(min(vacancies, len(scores)), not incumbents)
    by_rank = distribution and distribution["type"] == "rank"
    options = {} if by_rank else options
    request = {
        "b": len(incumbents) + vacancies,
        "preselection": incumbents,
        "scale": SCALE,
        **options,
    }
    request |= {"distribution": distribution, "objective": "maximize" if sign > 0 else "minimize"}
    at = data.draw(st.just(len(scores) - 1) | st.integers(0, len(scores) - 1))

    floor = sign * options.get("min_score", -sign * math.inf)
    worths = [max(sign * s + options.get("replacement_margin", 0), floor) for s in incumbents]
    still_open = sorted(worths + [floor] * vacancies)[
        sum(i < at for i in hires(scores, **request)) :
    ]
    weakest = min(still_open, default=math.inf)
    worst_first = [halves / 2 for halves in range(2, 11)][::sign]
    hired = [at in hires([*scores[:at], s, *scores[at + 1 :]], **request) for s in worst_first]

    assert hired == sorted(hired)  # a better score never turns a hire into a rejection
    if at == len(scores) - 1:
        assert hired == [sign * score > weakest for score in worst_first]
    if not by_rank:
        assert hired[-1] == (sign * worst_first[-1] > weakest)
