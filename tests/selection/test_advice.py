"""The rule for advice, on its worked examples and on rounds that are played to their end."""

import random

import pytest

from app.selection.advice import in_line
from app.selection.advice_wording import explain_advice
from app.selection.distributions import Uniform
from app.selection.pacing import Schedule
from app.selection.policies import Known, Learned
from app.selection.ratings import PanelRule
from app.selection.rules import Kind, Rules
from app.selection.team import hires_among
from app.simulation.panel_round import PanelRound
from tests.support.service import assert_is_prose

PANEL = PanelRule(4, 2, scale=(1, 5), debrief=True)
RULES = Rules(Kind.KNOWN, 1, 0, False, 1, 5, min_score=3)


def waiting(ratings, n=8, panel=PANEL, policy=None, incumbents=(), schedule=None, **rules):
    rules = RULES._replace(preselected=len(incumbents), **rules)
    played = PanelRound(rules, n, policy or Known(Uniform(1, 5)), panel, incumbents, schedule)
    for name, theirs in ratings.items():
        for interviewer, rating in enumerate(theirs):
            played.rate(name, str(interviewer), rating)
    return played


def actions(played):
    return [each.action for each in played.advice()]


def explanations(played):
    count = len(in_line(played.panel, [*played.waiting.values()]))
    return [explain_advice(played.outlook(), each, count) for each in played.advice()]


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize(
    ("ratings", "n", "scores", "bars", "advice"),
    [
        (["5554"], 8, [4.75], [4.3458], "offer"),
        (["5454"], 8, [4.5], [4.3458], "hold"),
        (["4444"], 8, [4.0], [4.3458], "hold"),
        (["22"], 8, [2.25], [4.3458], "release"),
        (["5554", "55"], 8, [4.75], [4.3458], "hold rate"),
        (["5554", "555"], 8, [4.8, 4.75], [4.75, 4.8], "rate hold"),
        (["5554", "5454", "5444"], 8, [4.75, 4.5, 4.25], [4.5, 4.75, 4.75], "offer hold release"),
        (["43", "34", "52", "11"], 4, [3.375] * 3 + [1.5], [3.375] * 4, "rate rate rate release"),
    ],
)
def test_the_worked_examples(ratings, n, scores, bars, advice, minimize):
    def mirrored(score):
        return 6 - score if minimize else score

    people = {f"c-{j}": [mirrored(int(each)) for each in row] for j, row in enumerate(ratings)}
    played = waiting(people, n, minimize=minimize)
    line, as_score = (
        [each.place for each in played.advice() if each.place],
        played.round.rules.merit,
    )
    assert [mirrored(as_score(each.merit)) for each in line] == pytest.approx(scores)
    own_bars = [mirrored(as_score(each.own_bar.merit)) for each in line]
    assert own_bars == pytest.approx(bars, abs=1e-4)
    assert actions(played) == advice.split()


@pytest.mark.parametrize(
    ("ratings", "settings", "words"),
    [
        (
            {"A": [5, 5, 5, 4]},
            {},
            "Make the offer now: their score of 4.75 beats their bar of 4.346",
        ),
        ({"A": [5] * 4}, {}, "5 is the best that the scale allows"),
        ({"A": [4] * 4}, {"n": 1}, "4 beats their bar of 3, and nobody else is to come"),
        ({"A": [4] * 4, "B": [4] * 4}, {"n": 2}, "4 equals that of B, who was ready later"),
        (
            {"top": [5] * 4, "A": [4] * 4, "B": [4] * 4},
            {"n": 3},
            "Their score is 4, and 1 better candidate waits, and 1 equal was ready earlier.",
        ),
        ({"A": [1, 1]}, {"n": 1, "min_score": None}, "a position must be filled"),
        ({"A": [5, 4, 5, 4]}, {}, "for a better candidate, with 7 more to come. Today their score"),
        ({"A": [4] * 4}, {}, "would not be hired, but they may yet be needed"),
        ({"A": [5, 5, 5, 4], "B": [5, 5]}, {}, "name B in a debrief, or record that B dropped out"),
        ({"A": [5, 5, 5, 4], "B": [5, 5]}, {}, "2 ratings did not make their case clear"),
        ({"A": [5, 5, 5, 4], "B": [5, 5, 5]}, {}, "score of 4.8 is too close to A's 4.75"),
        ({"A": [5] * 4, "B": [4] * 4}, {}, "a reserve until every offer is accepted"),
        ({"A": [2, 2]}, {}, "the mean of their ratings, 2, is not above 3, the limit set for any"),
        (
            {"A": [3.5, 3.5]},
            {"n": 40},
            "even as a reserve. Their score is 3.375, with 39 more to come.",
        ),
        ({"A": [3.5] * 4}, {"incumbents": [("e", 4)]}, "3.5, is not good enough to replace the"),
        ({"A": [4]}, {}, "they have 1, and need at least 2"),
        ({"A": [None]}, {}, "they have none that counts"),
    ],
)
def test_each_explanation_says_what_to_do_and_why(ratings, settings, words):
    said = explanations(waiting(ratings, **settings))
    assert any(words in each for each in said), said


@pytest.mark.parametrize(
    ("other", "advice"),
    [
        ([5], "hold"),
        ([None], "offer"),
        ([3.1], "offer"),
        ([3], "offer"),
        ([5, None, None, None], "offer"),
    ],
)
def test_who_holds_up_an_offer(other, advice):
    assert actions(waiting({"A": [5, 5, 5, 4], "B": other}))[0] == advice


def test_somebody_whose_mean_is_not_above_the_floor_holds_up_nobody():
    assert actions(waiting({"A": [3.2] * 4, "B": [3]}, n=1)) == ["offer", "rate"]
    assert actions(waiting({"A": [3.2] * 4, "B": [3.1]}, n=1)) == ["hold", "rate"]


def test_after_a_deadline_nobody_holds_up_an_offer():
    played = waiting({"A": [4] * 4, "B": [5]}, schedule=Schedule.of(10, 0, 8))
    assert actions(played) == ["hold", "rate"]
    played.let_time_pass(10)
    assert actions(played) == ["offer", "rate"]


@pytest.mark.parametrize("panel", [PANEL, PANEL._replace(min_size=None)])
def test_who_has_heard_from_the_whole_panel_is_advised_as_if_ready(panel):
    played = waiting({"A": [5, 5, None, None]}, n=1, panel=panel)
    assert [step.verdict.reason for step in played.debrief_advised()] == ["beats_threshold"]
    assert actions(waiting({"A": [5, 5, None, None]}, panel=panel)) != ["rate"]


@pytest.mark.parametrize(("b", "rate", "reserves"), [(1, 1, 1), (2, 0.5, 2), (10, 0.9, 2)])
def test_as_many_reserves_are_kept_as_offers_may_be_declined(b, rate, reserves):
    people = {f"top-{j}": [5] * 4 for j in range(b)} | {name: [4] * 4 for name in "ABC"}
    played = waiting(people, n=30, positions=b, acceptance_rate=rate)
    others = ["hold"] * reserves + ["release"] * (3 - reserves)
    assert actions(played) == ["offer"] * b + others
    played.debrief_advised()
    assert actions(played) == ["hold"] * reserves


def test_a_learner_without_a_fit_holds_until_nobody_is_left_to_come():
    played = waiting({"A": [4] * 4}, n=30, policy=Learned("any"), kind=Kind.LEARNED)
    assert "too few scores are known" in explanations(played)[0]
    played.expect(1)
    assert actions(played) == ["offer"]


def any_round(rng):
    b, timed = rng.randint(1, 3), rng.random() < 0.25
    rules = {"positions": b, "minimize": rng.random() < 0.5}
    rules |= {"min_score": 3 if timed else rng.choice([None, 3])}
    rules |= {"acceptance_rate": rng.choice([1, 0.6]) if rules["min_score"] else 1}
    policy = rng.choice(
        [Known(Uniform(1, 5)), Learned("any", prior=Uniform(1, 5)), Learned("normal")]
    )
    rules["kind"] = Kind.KNOWN if isinstance(policy, Known) else Kind.LEARNED
    incumbents = [(f"e-{j}", rng.uniform(2, 4)) for j in range(rng.randint(0, b))]
    n, panel = rng.randint(b, 9), PANEL._replace(min_size=rng.choice([None, 1, 2]))
    schedule = Schedule.of(1, 0, n) if timed else None
    return waiting({}, n, panel, policy, incumbents, schedule, **rules), n


def follow(played, rng):
    """One step of a team that does as it is advised. False if there was nothing to do."""
    advice = played.advice()
    for each in explanations(played):
        assert_is_prose(each)
        assert each.count(". ") <= 1
        assert "inf" not in each
    to_rate = [each.entry for each in advice if each.action == "rate"]
    if to_rate and rng.random() < 0.8:
        entry = rng.choice(to_rate)
        played.rate(entry.candidate_id, str(len(entry.votes)), rng.choice([1, 2, 3, 4, 4, 5, None]))
        return True
    steps = played.debrief_advised()
    assert [(step.applicant.id, "offer" if step.hire else "release") for step in steps] == [
        (each.entry.candidate_id, each.action) for each in advice if each.action.answers
    ]
    return bool(steps or to_rate)


@pytest.mark.parametrize("seed", range(100))
def test_a_team_that_follows_it_gets_what_was_advised_and_answers_all_but_its_reserves(seed):
    rng = random.Random(seed)
    played, n = any_round(rng)
    for number in range(n):
        played.let_time_pass(number / n)
        played.rate(f"c-{number}", "0", rng.randint(1, 5))
        for _ in range(rng.randint(0, 6)):
            follow(played, rng)
        if (hires := hires_among(played.people)) and rng.random() < 0.1:
            played.decline(hires[0].id)
    played.let_time_pass(1)
    while follow(played, rng):
        pass

    rules, state = played.round.rules, played.round.state
    offers = state.open_positions + len(hires_among(played.people))
    assert len(played.waiting) <= 1 + int(offers * (1 - rules.acceptance_rate) + 1e-9)
    assert all("as a reserve" in each for each in explanations(played))
    assert not (played.waiting and state.open_positions)
    assert not any(step.hire for step in played.debrief(list(played.waiting)))


def test_no_offer_is_said_to_win_a_tie_with_somebody_who_was_ready_earlier():
    said = explanations(waiting({name: [4] * 4 for name in "ABC"}, n=3, positions=2))
    assert ["equals that of C" in each for each in said] == [True, True, False]
