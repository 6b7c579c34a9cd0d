"""Opening a round, planning it, and carrying its team into the next."""

import pytest

from app.selection.distributions import Uniform
from app.selection.pacing import Schedule
from app.selection.policies import Known, Learned
from app.selection.round import Round, begin, next_team, plan_rest
from app.selection.rules import Kind, Rules, State
from app.selection.team import Member, Standing, present_ranks, present_scores

RULES = Rules(Kind.KNOWN, positions=4, preselected=3)
STAFF = [("a", 2.0), ("b", 5.0), ("c", 2.0)]


@pytest.mark.parametrize(("minimize", "places"), [(False, [2, 1, 3]), (True, [1, 3, 2])])
def test_of_equal_incumbents_the_one_listed_first_is_the_better(minimize, places):
    round, people = begin(RULES._replace(minimize=minimize), 9, STAFF)
    assert (round.state, round.schedule) == ((0, 9, 1, 3), None)
    assert people == [Member(i + 1, *STAFF[i], places[i]) for i in range(3)]


def test_incumbents_who_cannot_be_replaced_hold_no_open_position():
    round, people = begin(RULES._replace(replace=False), 9, [("a", None), ("b", 0.5), ("c", None)])
    assert (round.state, [each.place for each in people]) == ((0, 9, 1, 0), [2, 1, 3])


@pytest.mark.parametrize(
    ("state", "closed", "status"),
    [
        (State(2, 7, 0, 1), False, "open"),
        (State(2, 7, 0, 0), False, "filled"),
        (State(9, 0, 1, 1), False, "finished"),
        (State(2, 7, 1, 1), True, "closed"),
    ],
)
def test_the_status(state, closed, status):
    round = Round(RULES, state, closed=closed)
    assert (round.status, round.expected, round.at(1e9)) == (status, 9, round)


def test_candidates_use_up_n_but_no_time():
    round = Round(RULES, State(2, 7, 1, 1))
    assert (round.to_come(), round.to_come(3)) == (7, 4)
    assert round.on(Schedule(100, 0.1, 9, 35)).to_come(3) == 6.5


def test_no_table_is_planned_without_an_open_position_or_without_a_fit():
    filled = Round(RULES, State(2, 7, 0, 0))
    assert plan_rest(filled, Known(Uniform(0, 1)), []) == (None, None, None)
    plan = plan_rest(filled, Learned("any"), [], [1, 3])
    assert (plan.problem, plan.fit.summary["mean"], plan.refit_after) == (None, 2, 3)
    timed, _ = begin(Rules(Kind.LEARNED, 1, 0, min_score=0), 8, [], Schedule.of(100, 0, 8))
    assert plan_rest(timed, Learned("any", [1]), []) == (None, None, 2)


@pytest.mark.parametrize(("minimize", "order"), [(False, "ebfa"), (True, "eafb")])
def test_the_next_team_is_best_first_by_the_next_objective(minimize, order):
    people = [
        Member(1, "a", 0.0, 3),
        Member(2, "b", 0.5, 1),
        Member(3, "c", 0.4, 2, Standing.REPLACED),
        Member(4, "d", 0.9, None),
        Member(5, "e", None, 4),
        Member(6, "f", 0.2, None),
    ]
    team = next_team(RULES._replace(minimize=not minimize), people, {4}, None, minimize)
    assert "".join(each.id for each in team) == order


@pytest.mark.parametrize(
    ("replace", "arrival_ranks", "order"),
    [(True, [3, 1, 2, 4], "zbxc"), (False, [1, 2, 1], "bczx")],
)
def test_with_ranks_alone_it_follows_the_ranks_given_on_arrival(replace, arrival_ranks, order):
    people = [
        Member(1, "a", None, 1, Standing.RESIGNED),
        Member(2, "b", None, 2),
        Member(3, "c", None, 3),
        Member(4, "x", None, None),
        Member(6, "z", None, None),
    ]
    rules = Rules(Kind.RANKS_ONLY, 4, 3, replace=replace)
    assert "".join(each.id for each in next_team(rules, people, (), arrival_ranks, True)) == order


def test_a_rank_moves_with_each_newcomer_who_goes_ahead():
    assert present_ranks([Member(2, "", None, 2)], 2, [3, 2, 3, 5, 1]) == [5]
    assert present_ranks([Member(4, "", None, None)], 2, [1, 1, 1, 3]) == [2]
    assert present_ranks([], 2, [1]) == []


def test_corrections_replace_the_scores_that_were_given():
    people = [Member(3, "", 9.0, 1), Member(5, "", 0.0, None, Standing.REJECTED)]
    assert present_scores(RULES, people, [1.0, 2.0, 3.0]) == [1, 0, 3]


def test_the_fit_with_a_prior_names_what_it_mixes():
    plan = plan_rest(Round(RULES, State(1, 7, 4, 0)), Learned("any", [], Uniform(1, 5), 3), [], [7])
    assert plan.fit.summary == {"type": "mixture", "sample_size": 1, "prior_weight": 3, "mean": 4}


@pytest.mark.parametrize("family", ["normal", "exponential"])
def test_scores_too_small_for_their_family_are_taken_as_they_are(family):
    plan = plan_rest(Round(RULES, State(2, 7, 4, 0)), Learned(family), [], [1e-320, 2e-320])
    assert plan.fit.summary["type"] == "empirical"
