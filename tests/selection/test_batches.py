import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.selection.distributions import Uniform
from app.selection.interviews import Applicant, Bars, interview
from app.selection.policies import Known
from app.selection.round import begin, plan_rest
from app.selection.rules import Kind, Rules
from app.selection.team import weakest_first
from app.selection.thresholds import solve
from tests.support.model import literal_values, uniform_gain


def decided(b, n, incumbents, scores, sign=1, least=None):
    """With sign -1, everything is negated and minimised."""
    floor = None if least is None else sign * least
    rules = Rules(Kind.KNOWN, b, len(incumbents), minimize=sign < 0, min_score=floor)
    round, people = begin(rules, n, [(f"e-{i}", sign * s) for i, s in enumerate(incumbents)])
    table = solve(plan_rest(round, Known(Uniform(min(sign, 0), max(sign, 0))), people).problem)
    applicants = [Applicant(index, sign * score) for index, score in enumerate(scores)]
    return interview(round, applicants, Bars(table[len(scores), ::-1], weakest_first(people), None))


def hired(*arguments):
    return sorted(step.applicant.id for step in decided(*arguments) if step.hire)


@pytest.mark.parametrize(
    ("b", "n", "incumbents", "scores", "expected"),
    [
        (3, 14, [0.682], [0.76, 0.3, 0.79, 0.77, 0.5], [2]),
        (2, 5, [], [0.2, 0.1, 0.3, 0.15], [2]),
        (2, 4, [0.5], [0.45, 0.9, 0.1, 0.55], [1, 3]),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_batches_from_a_separate_solver(b, n, incumbents, scores, expected, sign):
    assert hired(b, n, incumbents, scores, sign) == expected


marks = st.integers(0, 20).map(lambda twentieths: twentieths / 20)


@settings(max_examples=300)
@given(
    st.lists(marks, max_size=3),
    st.integers(0, 3),
    st.lists(marks, min_size=1, max_size=6),
    st.integers(0, 5),
    st.sampled_from([1, -1]),
    st.sampled_from([None, 0.42]),
    st.randoms(),
)
def test_the_hires_are_the_best_subset_in_any_order(
    incumbents, vacancies, scores, later, sign, least, rng
):
    n = len(scores) + later
    vacancies = max(min(vacancies, n), not incumbents)
    b, floor = vacancies + len(incumbents), -math.inf if least is None else least
    worths = [max(score, floor) for score in incumbents]
    values = literal_values(uniform_gain, 0.5, worths, vacancies, later, floor)[1]

    def value(subset):
        state = max(vacancies - len(subset), 0), min(len(incumbents), b - len(subset))
        return sum(subset) + values[state]

    chosen = hired(b, n, incumbents, scores, sign, least)
    subsets = (s for size in range(b + 1) for s in itertools.combinations(scores, size))
    assert value([scores[index] for index in chosen]) == pytest.approx(max(map(value, subsets)))
    if not later:  # no regret
        best = sum(sorted([*scores, *worths, *[floor] * vacancies])[-b:])
        assert value([scores[index] for index in chosen]) == pytest.approx(best)
    for index in chosen:  # of equals, the first listed
        assert all(other in chosen for other in range(index) if scores[other] == scores[index])

    shuffled = rng.sample(scores, len(scores))
    again = hired(b, n, incumbents, shuffled, sign, least)
    assert sorted(shuffled[index] for index in again) == sorted(scores[index] for index in chosen)


def test_each_is_told_what_the_batch_did_to_their_bar():
    first, second, third = decided(2, 9, [0.2], [0.1, 0.99, 0.98])
    assert "1 vacancy and 6 candidates to come after this batch of 3, so" in first.explanation
    assert (
        "batch of 3, in which 1 candidate was at least as good and hired, so" in second.explanation
    )
    assert third.explanation == (
        "Rejected: no position is left after this batch of 3, "
        "in which 2 candidates were at least as good and hired."
    )
    assert (second.leaver.id, second.leaver.replaced_by, second.hire.number) == ("e-0", 3, 3)
    assert [step.round.state for step in (first, third)] == [(1, 8, 0, 1), (3, 6, 0, 0)]
    assert decided(2, 3, [], [0.1, 0.2])[0].explanation == (
        "Hired: 2 vacancies must be filled with only 1 candidate to come after this batch of 2, "
        "and nobody left in it is better."
    )


def test_a_score_of_zero_comes_last():
    assert [step.applicant.id for step in decided(1, 9, [], [0.0, 0.5])] == [1, 0]
