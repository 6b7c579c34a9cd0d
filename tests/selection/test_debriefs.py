"""The two rules for panels: how many ratings, and answering some of those who wait."""

import itertools
import math
import random

import pytest

from app.selection.debriefs import debrief
from app.selection.decision import Reason
from app.selection.distributions import Uniform
from app.selection.interviews import Applicant, Bars, interview
from app.selection.policies import Known
from app.selection.ratings import PanelRule, Spread
from app.selection.round import begin, plan_rest
from app.selection.rules import Kind, Rules
from app.selection.team import weakest_first
from app.selection.thresholds import solve
from tests.support.model import literal_values, uniform_gain

RULES = Rules(Kind.KNOWN, 1, 0)
FOUR = PanelRule(size=4, min_size=1, spread=Spread.of(Uniform(1, 5)), scale=(1, 5))


@pytest.mark.parametrize(
    ("ratings", "score", "complete", "needed"),
    [
        ([2], 2.5, True, 1),
        ([5], 4.0, False, 2),
        ([5, 2], 3.375, True, 2),
        ([5, 5], 4.5, False, 3),
        ([5, 5, 5], 4.8, True, 3),
        ([5, 4, 4, 5], 4.5, True, 4),
        ([5, 4, 4, 5, 2], 4.0, True, 5),
    ],
)
def test_a_clear_case_needs_few_ratings(ratings, score, complete, needed):
    assert FOUR.score(ratings) == pytest.approx(score)
    assert FOUR.is_complete(ratings, RULES, 4.2812) == complete
    assert FOUR.needed(len(ratings), complete) == needed
    mirrored, lower_is_better = [6 - each for each in ratings], RULES._replace(minimize=True)
    assert FOUR.is_complete(mirrored, lower_is_better, 6 - 4.2812) == complete


def test_nobody_is_settled_against_what_their_own_ratings_say():
    """One 5 counts as 4, which is far enough below a bar of 4.9. But the 5 is above it."""
    assert not FOUR.is_complete([5], RULES, 4.9)
    assert FOUR.is_complete([4.8], RULES, 4.9)


def test_where_the_score_will_not_matter_the_fewest_ratings_do():
    two_to_four = FOUR._replace(min_size=2)
    for rule, reason in itertools.product(
        (two_to_four, two_to_four._replace(spread=None)),
        (Reason.MUST_FILL, Reason.POSITIONS_FILLED),
    ):
        assert [rule.is_complete([4] * count, RULES, reason) for count in (1, 2)] == [False, True]


@pytest.mark.parametrize("bar", [Reason.LEARNING, 4.999])
def test_a_learner_without_a_fit_waits_for_the_whole_panel(bar):
    rule = FOUR._replace(spread=None)
    assert [rule.is_complete([1] * count, RULES, bar) for count in (3, 4)] == [False, True]
    assert rule.score([1, 2]) == 1.5


def test_a_score_stays_within_the_scale():
    assert FOUR._replace(spread=Spread(9, 1)).score([5]) == 5
    assert FOUR._replace(spread=Spread(-9, 1)).score([1]) == 1


def test_the_basis_gives_the_count_the_mean_and_the_reason():
    assert FOUR.basis([5, 2]) == (
        "The score rests on 2 ratings with a mean of 3.5. Fewer ratings than the full panel's 4 "
        "are less certain, so they count as 3.375, nearer to the average candidate's 3."
    )
    assert FOUR.basis([5, 4, 4, 5]) == "The score rests on 4 ratings with a mean of 4.5."
    assert PanelRule(size=4).basis([5, 2]) is None


def answered(ready, named, b=1, n=5, incumbents=(), min_score=None):
    rules = Rules(Kind.KNOWN, b, len(incumbents), min_score=min_score)
    round, people = begin(rules, n, [(f"e-{score}", score) for score in incumbents])
    table = solve(plan_rest(round, Known(Uniform(0, 1)), people).problem)
    bars = Bars(table[min(len(ready), n), ::-1].tolist(), weakest_first(people), lambda _: 0)
    applicants = [Applicant(name, score) for name, score in ready.items()]
    return debrief(round, applicants, named, bars), (round, applicants, bars)


@pytest.mark.parametrize(
    ("ready", "named", "reason", "threshold"),
    [
        ({"A": 0.7, "B": 0.8}, "A", "others_are_better", None),
        ({"A": 0.7, "B": 0.8}, "B", "beats_threshold", 0.6953),
        ({"A": 0.6, "B": 0.65}, "B", "misses_threshold", 0.6953),
        ({"A": 0.6, "B": 0.65, "C": 0.62}, "B", "beats_threshold", 0.625),
        ({"A": 0.8, "B": 0.8}, "B", "others_are_better", None),
        (dict(zip("ABCDEF", [0.1, 0.3, 0.2, 0.1, 0.1, 0.1], strict=True)), "B", "must_fill", None),
    ],
)
def test_the_worked_examples(ready, named, reason, threshold):
    [step], _ = answered(ready, {named})
    assert step.verdict == (reason, pytest.approx(threshold, abs=1e-4))
    assert step.round.state == (1, 4, 1 - step.verdict.reason.hires, 0)


def test_who_is_second_on_paper_takes_the_real_vacancy():
    [step], _ = answered({"A": 0.99, "B": 0.9}, {"B"}, b=2, incumbents=[0.2])
    assert (step.leaver, step.round.state) == (None, (1, 4, 0, 1))
    assert step.explanation.endswith(
        "with 1 vacancy and 3 candidates to come after the 2 who are ready, "
        "of whom 1 is ahead in line, so the candidate fills a vacancy."
    )


def test_a_debrief_of_everybody_hires_the_best_subset_and_is_a_batch():
    rng = random.Random(0)
    for _ in range(200):
        b = rng.randint(1, 4)
        incumbents = [rng.random() for _ in range(rng.randint(0, b))]
        n, vacancies = rng.randint(b, 8), b - len(incumbents)
        ready = {f"c-{j}": rng.random() for j in range(rng.randint(1, min(n, 5)))}
        floor = rng.choice([None, 0.4])
        steps, batch = answered(ready, ready.keys(), b, n, incumbents, floor)
        assert steps == interview(*batch)

        worths = [max(score, floor or 0) for score in incumbents]
        rest = literal_values(uniform_gain, 0.5, worths, vacancies, n, floor or -math.inf)
        subsets = (c for count in range(b + 1) for c in itertools.combinations(ready, count))
        totals = {
            frozenset(hired): sum(map(ready.get, hired))
            + rest[len(ready) + 1][
                max(vacancies - len(hired), 0), min(len(incumbents), b - len(hired))
            ]
            for hired in subsets
        }
        assert {step.applicant.id for step in steps if step.hire} == max(totals, key=totals.get)

        one = rng.choice(steps)  # gets the same answer when named alone
        [alone], _ = answered(ready, {one.applicant.id}, b, n, incumbents, floor)
        assert (bool(alone.hire), alone.verdict.threshold) == (
            bool(one.hire),
            one.verdict.threshold,
        )
