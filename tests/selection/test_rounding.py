"""What holds in exact arithmetic, and must hold in floating point too."""

import math

import numpy as np
import pytest

from app.selection import distributions as d
from app.selection.decision import bar
from app.selection.pacing import Steps
from app.selection.rules import Kind, Rules, State
from app.selection.thresholds import Problem, solve

JUST_UNDER_5 = math.nextafter(5, 0)


@pytest.mark.parametrize("top_mark", [5, math.inf])
def test_a_threshold_that_rounds_to_the_top_mark_stays_under_it(top_mark):
    table = solve(Problem(d.Discrete([4, 5], [1, 999]), (-math.inf,), 9, top_mark=top_mark))
    assert table[0, 0] == JUST_UNDER_5


def test_a_position_that_is_worth_the_top_mark_follows_the_recurrence():
    table = solve(Problem(d.Uniform(2, 6), (5,), 1, top_mark=5))
    assert table.tolist() == [[5.125], [5]]


def test_a_single_possible_score_is_waited_for_only_where_that_has_no_risk():
    assert solve(Problem(d.Discrete([5]), (1,), 9))[0, 0] == 5
    assert solve(Problem(d.Discrete([5]), (1,), 9, acceptance_rate=0.999))[0, 0] == JUST_UNDER_5


def test_no_threshold_is_below_the_worth_of_its_position():
    worths = (5.0, JUST_UNDER_5, 4.3, 4.3, math.nextafter(4.3, 0))
    for distribution in (d.Normal(0, 1), d.Lognormal(0, 0.3), d.Beta(2, 2, 0, 5)):
        assert (solve(Problem(distribution, worths, 6)) >= worths).all()


def test_weights_count_by_their_proportions_and_a_value_without_any_cannot_occur():
    marks = d.Discrete([0, 1, 2, 9], [0, 1e308, 1e308, 0])
    assert (marks.mean, marks.support) == (1.5, (1, 2))


@pytest.mark.parametrize("mark", [0.1, -0.1])
def test_the_mean_of_equal_scores_is_that_score(mark):
    assert d.Discrete([mark] * 3).mean == mark


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("zero", [0.0, -0.0])
def test_no_merit_is_minus_zero(minimize, zero):
    assert str(Rules(Kind.KNOWN, 1, 0, minimize).merit(zero)) == "0.0"


def test_the_steps_of_a_deadline_add_up_to_those_expected():
    steps = Steps(0.5, 1)
    rates = Problem(d.Uniform(0, 1), (0,), 8, acceptance_rate=0.5, steps=steps).rates()
    assert (len(rates), rates.sum()) == (8, 0.5 * steps.to_come(np.array(8.0)))


def test_a_whole_relative_threshold_is_whole():
    rules, cell = Rules(Kind.RANKED_SCORES, 1, 1, relative=True), -math.nextafter(5, 6)
    assert bar(rules, State(1, 7, 0, 1), cell, weakest=3) == 2
