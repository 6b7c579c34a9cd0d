"""Advice, and debriefs of those advised, beside the features that they meet."""

import pytest

from app.contract import limits
from app.contract.requests import PageQuery
from app.contract.scorecards import Debrief
from app.service.advice import list_advice
from app.service.debriefs import hold_debrief
from app.storage.scope import Scope
from tests.support.service import Session, create, erase, pages, panel_round, refusal

KNOWN = {"distribution": {"type": "uniform", "low": 1, "high": 5}}


def advice(session):
    found = pages(lambda query: list_advice(session.database, session.id, query), PageQuery)
    return [(each.candidate_id, each.advice) for each in found]


def follow(session, key=None):
    request = Debrief(advised=True)
    reply = hold_debrief(session.database, session.id, request, key, session.options).reply
    return [(each.candidate_id, each.decision) for each in reply.decisions]


def test_the_reserve_is_advised_an_offer_after_a_decline(database):
    session = panel_round(database, n=3, reference="job", **KNOWN)
    job = Session(database, "job:job")
    job.rated(third=[5, 4, 4, 4], first=[5, 5, 5, 4], second=[5, 4, 5, 4])
    version = session.get().version
    assert advice(job) == [("first", "offer"), ("second", "hold"), ("third", "release")]
    answers = [("first", "hire"), ("third", "reject")]
    assert follow(Session(database, job.id, dry_run=True)) == answers
    assert session.get().version == version
    assert (follow(job, "k"), follow(job), advice(job)) == (answers, [], [("second", "hold")])

    job.event("offer_declined", candidate_id="first")
    assert (follow(job, "k"), follow(job)) == (answers, [("second", "hire")])


def test_its_fields(database):
    session = panel_round(database, objective="minimize", **KNOWN)
    session.rated(early=[1], ready=[1, 1, 1, 2])
    ready, early = list_advice(database, session.id, PageQuery()).items
    assert (ready.ratings, ready.score, ready.bar) == (4, 1.25, pytest.approx(6 - 4.3458, abs=1e-4))
    assert (early.ratings, early.score, early.bar, early.advice) == (1, None, None, "rate")
    assert "another rating of early" in ready.explanation

    session.debrief("ready")
    session.rate("early", "i-1", 1)
    [reserve] = list_advice(database, session.id, PageQuery()).items
    assert (reserve.score, reserve.bar, reserve.advice) == (1.5, None, "hold")


@pytest.mark.parametrize("leaves", ["erased", "dropped_out", "overridden"])
def test_who_has_left_gets_no_advice_and_holds_up_nobody(database, leaves):
    session = panel_round(database, **KNOWN)
    session.rated(ann=[5, 5, 5, 4], bob=[5, 5])
    assert advice(session) == [("ann", "hold"), ("bob", "rate")]
    {
        "erased": lambda: erase(database, "bob"),
        "dropped_out": lambda: session.event("dropped_out", candidate_id="bob"),
        "overridden": lambda: session.override("bob", "reject"),
    }[leaves]()
    assert advice(session) == [("ann", "offer")]
    session.event("closed")
    assert advice(session) == []


def test_somebody_who_is_only_as_if_ready_is_still_compared_with(database):
    """Alone, ann would miss the bar that holds with one more to come."""
    session = panel_round(database, n=2, panel={"size": 2, "debrief": True}, **KNOWN)
    session.rated(ann=[3.4, 3.4], bob=[3.2, None])
    assert advice(session) == [("ann", "offer"), ("bob", "hold")]
    assert follow(session) == [("ann", "hire")]


def test_a_learner_in_a_large_round_is_advised_by_the_fit_of_its_debrief(database):
    session = panel_round(database, n=3000)
    session.rated(ann=[5] * 4, bob=[4.9] * 4, cy=[1, 1])
    [_, bob, _] = list_advice(database, session.id, PageQuery()).items
    assert (bob.bar, session.get().plan) == (5, 1)
    assert follow(session) == [("ann", "hire"), ("cy", "reject")]


@pytest.mark.parametrize("panel", [None, {"size": 2}])
def test_it_needs_a_panel_with_a_debrief(database, panel):
    session = create(database, panel=panel)
    for ask in (advice, follow):
        with refusal("invalid-state", "panel", "debrief", saying='"debrief": true'):
            ask(session)


def test_requests_that_cannot_be_followed(database, monkeypatch):
    with refusal("invalid-request", "advised", saying="not both"):
        Debrief(advised=True, candidate_ids=["ann"])
    with pytest.raises(ValueError, match="It is blank"):
        Debrief(advised="")
    session = panel_round(database, reference="ours")
    session.rated(ann=[1, 1], bob=[1, 1])
    with refusal("not-found"):
        advice(Session(database.limited_to(Scope("key", ("theirs",))), session.id))
    monkeypatch.setattr(limits, "BATCH", 1)
    with refusal("limit-exceeded", "candidate_ids", saying="Name those"):
        follow(session)


def test_a_rank_session_is_not_told_to_turn_on_a_debrief(database):
    session = create(database, distribution={"type": "rank"}, panel={"size": 2})
    with refusal("invalid-request", saying="A rank session takes no debriefs"):
        hold_debrief(database, session.id, Debrief(advised=True))
