"""A round's limits, its outcome, and who goes on to the next."""

import itertools

import pytest
from sqlalchemy import event

from app.contract.requests import DecisionQuery
from app.service import records
from tests.support.service import TIMED, create, erase, panel_round, refusal


@pytest.mark.parametrize(("objective", "best"), [("maximize", max), ("minimize", min)])
def test_hindsight_picks_the_best_of_many_who_were_rejected(database, objective, best):
    scores = [0.5, 0.45, 0.55, 0.4, 0.6, 0.48, 0.52]
    session = create(database, b=2, n=100, objective=objective)
    assert {session.decide(score).decision for score in scores} == {"reject"}
    session.event("candidates_changed", n=len(scores) + 2)
    scores += [session.decide(score).score for score in (0.49, 0.51)]
    expected, outcome = best(map(sum, itertools.combinations(scores, 2))), session.get().outcome
    assert outcome.offline_total == pytest.approx(expected)
    assert outcome.regret == pytest.approx(abs(expected - 1))


def test_with_a_deadline_more_candidates_meet_the_lower_limit(database):
    timed, counted = create(database, b=10, n=10, **TIMED), create(database, b=10, n=10)
    with refusal("limit-exceeded", "n", saying="n can be at most 5,000"):
        timed.event("candidates_changed", n=5001)
    assert timed.get().n == 10
    assert counted.event("candidates_changed", n=5001)["n"] == 5001


def test_somebody_who_was_erased_while_waiting_does_not_go_on(database):
    first = create(database, panel={"size": 2})
    for name in ("ann", "bob"):
        first.rate(name, "ida", 0.5)
    erase(database, "ann")
    first.event("closed")
    second = first.next_round()
    assert [each.candidate_id for each in second.candidates()] == ["bob"]
    assert [each.carried_to for each in first.candidates()] == [None, second.id]


def test_somebody_who_does_not_go_on_has_not_resigned(database):
    first = create(database, panel={"size": 2})
    first.rate("ann", "ida", 0.5, "k")
    first.event("closed")
    assert first.next_round(forget=True).candidates() == []
    assert first.rate("ann", "ida", 0.5, "k").candidate_status == "waiting"


def test_a_learner_comes_to_a_fit_by_itself(database):
    session = create(database, n=8, distribution={"type": "learned"})
    assert session.get().fit is None
    for score in (0.6, 0.5, 0.4, 0.3, 0.2, 0.1):
        session.decide(score)
    assert session.get().fit is not None


def test_a_round_counts_as_continued_even_once_its_next_round_is_deleted(database):
    first = create(database)
    assert first.event("closed")["continued"] is False
    (second := first.next_round()).event("closed")
    second.delete()
    assert (first.get().continued, first.get().next_id) == (True, None)


def test_judging_ratings_loads_no_metadata(database):
    """Ten thousand may wait, and their scorecards' metadata would not fit into memory."""
    session, loaded = panel_round(database), []
    for interviewer in "abc":
        session.rate("ann", interviewer, 4, metadata={"cv": "x" * 3000})

    @event.listens_for(database.engine, "before_cursor_execute")
    def note(connection, cursor, statement, *_):
        if statement.startswith("SELECT") and "scorecards.metadata" in statement:
            loaded.append(statement)

    session.event("settings_changed", panel={"size": 3, "debrief": True}, note="Fewer")
    session.event("closed")
    successor = session.next_round(panel={"size": 4, "min_size": 3, "debrief": True})
    successor.rate("ann", "d", 4)
    assert (len(successor.debrief()), loaded) == (1, [])
    cards = records.list_scorecards(database, successor.id, DecisionQuery()).items
    assert ([bool(each.metadata) for each in cards], len(loaded)) == ([True] * 3 + [False], 1)
