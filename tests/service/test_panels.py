"""Scorecards whose answers depend on when they come, as docs/panels.md has it."""

import pytest

from app.contract.requests import DecisionQuery
from app.service import records
from tests.support.client import UNIFORM
from tests.support.service import create, refusal

NOTE = {"note": "Agreed"}


def kept(session):
    cards = records.list_scorecards(session.database, session.id, DecisionQuery()).items
    return [(each.interviewer, each.rating, each.late) for each in cards]


def test_a_late_scorecard_is_kept_once_and_not_in_a_closed_round(database):
    session = create(database, panel={"size": 2})
    for rating in (0.2, 0.4, 0.4, 0.2):
        session.rate("ann", "ida", rating)
    decided = session.rate("ann", "joe", 0.3)
    version = session.get().version
    assert (decided.score, decided.ratings) == (0.25, 2)
    for interviewer, rating in [("ida", 0.4), ("kim", 0.9), ("kim", 0.9)]:
        assert session.rate("ann", interviewer, rating) == decided
    assert session.get().version == version + 1
    session.event("closed")
    assert session.rate("ann", "lou", 0.9) == decided
    assert kept(session) == [
        *[("ida", 0.2, False), ("ida", 0.4, False), ("ida", 0.2, False), ("joe", 0.3, False)],
        ("kim", 0.9, True),
    ]


def test_a_smaller_panel_decides_at_the_next_repeat_without_a_key(database):
    session = create(database, panel={"size": 3})
    first = session.rate("ann", "ida", 0.25, "k")
    session.event("settings_changed", panel={"size": 1}, **NOTE)
    assert session.rate("ann", "ida", 0.25, "k") == first
    assert session.rate("ann", "ida", 0.25).decision.score == 0.25


@pytest.mark.parametrize("panel", [{"size": 3}, {"size": 3, "debrief": True}, None])
def test_a_decision_on_the_ratings_so_far_has_their_mean_and_its_own_metadata(database, panel):
    session = create(database, panel=panel or {"size": 3})
    session.rate("ann", "ida", 0.25, metadata={"of": "the card"})
    session.rate("ann", "joe", 0.5)
    if not panel:
        session.event("settings_changed", unset=["panel"], **NOTE)
    made = session.decide(None, "ann", from_scorecards=True, metadata={"of": "the request"})
    assert (made.score, made.metadata) == (0.375, {"of": "the request"})
    assert session.decide(None, "ann", from_scorecards=True) == made


@pytest.mark.parametrize(("objective", "sign"), [("maximize", 1), ("minimize", -1)])
def test_the_documented_scores_of_a_few_ratings(database, objective, sign):
    session = create(
        database,
        n=8,
        distribution={"type": "uniform", "low": 1, "high": 5},
        objective=objective,
        panel={"size": 4, "min_size": 2, "debrief": True},
    )
    session.rate("Abe", "Ida", 3 + 2 * sign)
    abe = session.rate("Abe", "Joe", 3 - sign)
    assert (abe.ready, abe.needed, abe.score) == (True, 2, 3 + 0.375 * sign)
    zoe = [session.rate("Zoe", name, 3 + 2 * sign) for name in ("Ida", "Joe", "Kim")]
    assert [(each.ready, each.needed) for each in zoe] == [(False, 2), (False, 3), (True, 3)]
    assert [(each.ready, each.needed, each.score) for each in session.candidates()] == [
        (True, 2, abe.score),
        (True, 3, pytest.approx(3 + 1.8 * sign)),
    ]
    assert [(each.candidate_id, each.decision) for each in session.debrief()] == [
        ("Zoe", "hire"),
        ("Abe", "reject"),
    ]


def test_of_equals_whoever_was_ready_first_goes_first_also_in_the_next_round(database):
    first = create(database, panel={"size": 2, "debrief": True})
    for name, interviewer in [("ann", "ida"), ("bob", "ida"), ("bob", "joe"), ("ann", "joe")]:
        first.rate(name, interviewer, 0.875)
    first.rate("bob", "kim", 0.875)
    first.event("closed")
    second = first.next_round()
    assert [each.candidate_id for each in second.candidates()] == ["ann", "bob"]
    assert [(each.candidate_id, each.decision) for each in second.debrief()] == [
        ("bob", "hire"),
        ("ann", "reject"),
    ]


def test_under_a_larger_panel_nobody_is_ahead_for_having_fewer_ratings(database):
    session = create(database, panel={"size": 2, "debrief": True})
    for interviewer in ("ida", "joe"):
        session.rate("ann", interviewer, 1)
        session.rate("bob", interviewer, 0.9)
    session.event("settings_changed", panel={"size": 4, "debrief": True}, **NOTE)
    session.rate("ann", "kim", 1)
    assert session.debrief() == []


def test_without_the_panel_everybody_has_their_plain_mean(database):
    session = create(database, panel={"size": 4, "min_size": 2, "debrief": True})
    assert [session.rate("ann", name, 0).score for name in ("ida", "joe")] == [None, 0.125]
    assert session.event("settings_changed", unset=["panel"], **NOTE)["ready"] == 0
    made = session.decide(None, "ann", from_scorecards=True)
    assert (made.score, "panel" in made.explanation) == (0, False)


@pytest.mark.parametrize("panel", [{"size": 2}, {"size": 2, "min_size": 2}])
def test_a_drop_outs_ratings_are_kept_until_the_round_is_closed(database, panel):
    session = create(database, n=1, min_score=0.5, panel=panel)
    session.rate("ann", "ida", 0.75)
    session.event("dropped_out", candidate_id="ann")
    session.decide(0.1, "bob")
    assert session.rate("ann", "joe", 1).status == "dropped_out"
    session.event("retracted", candidate_id="ann", **NOTE)
    session.event("candidates_changed", n=2)
    assert [(each.candidate_id, each.score) for each in session.debrief()] == [("ann", 0.875)]


def test_an_event_for_the_wrong_kind_of_candidate_says_where_they_stand(database):
    session = create(database, panel={"size": 2})
    session.decide(0.1, "rejected")
    for name in ("waits", "left"):
        session.rate(name, "ida", 0.5)
    session.event("dropped_out", candidate_id="left")
    for type, name, words in [
        ("dropped_out", "rejected", 'their status is "rejected"'),
        ("dropped_out", "unrated", "send no scorecards for them"),
        ("offer_declined", "left", "has dropped out"),
        ("offer_declined", "waits", "still waiting"),
    ]:
        with refusal("invalid-state", "candidate_id", saying=words):
            session.event(type, candidate_id=name)
    session.event("closed")
    with refusal("session-ended", saying='send "dropped_out" there'):
        session.event("dropped_out", candidate_id="waits")


@pytest.mark.parametrize("distribution", [UNIFORM, {"type": "rank"}])
@pytest.mark.parametrize("unset", ["panel", "name"])
def test_the_advice_on_deciding_a_waiting_candidate_works(database, distribution, unset):
    session = create(database, distribution=distribution, panel={"size": 2})
    session.rate("ann", "ida", 0.5)
    session.event("settings_changed", unset=[unset], **NOTE)
    with refusal("invalid-state", "candidate_id", saying='"from_scorecards"'):
        session.event("score_corrected", candidate_id="ann", score=0.9, **NOTE)
    assert session.decide(candidate_id="ann", from_scorecards=True).score == 0.5


def test_those_who_no_longer_wait_keep_their_answers_when_the_panel_is_unset(database):
    session = create(database, panel={"size": 2})
    session.rate("decided", "a", 0.1)
    decision = session.rate("decided", "b", 0.1).decision
    for candidate in ("left", "waits"):
        session.rate(candidate, "a", 0.5)
    session.event("dropped_out", candidate_id="left")
    session.event("settings_changed", unset=["panel"], note="why")
    session.decide(0.1, "never rated")

    for interviewer in ("a", "new"):
        assert session.rate("decided", interviewer, 0.1).decision == decision
        assert session.rate("left", interviewer, 0.5).status == "dropped_out"
    for candidate in ("waits", "never rated", "unknown"):
        with refusal("invalid-state", saying="no panel"):
            session.rate(candidate, "new", 0.5)
