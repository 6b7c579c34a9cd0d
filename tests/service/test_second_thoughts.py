"""Withdrawing and correcting ratings, overriding somebody who waits, and reopening a job."""

import pytest

from app.contract.requests import DecisionQuery, PageQuery
from app.service import records
from app.service.ids import is_erased
from tests.support.service import NOTE, Session, create, erase, panel_round, record_of, refusal

KNOWN = {"distribution": {"type": "uniform", "low": 1, "high": 5}}


def events_of(session):
    return records.list_events(session.database, session.id, PageQuery()).items


def decisions_of(session):
    return records.list_decisions(session.database, session.id, DecisionQuery()).items


def correct(session, name, interviewer, key=None, **change):
    body = {"candidate_id": name, "interviewer": interviewer, **change, **NOTE}
    session.event("rating_corrected", key, **body)
    return session.candidates(candidate_id=name)[0].score


def test_an_abstention_withdraws_a_rating(database):
    session = panel_round(database, **KNOWN)
    assert session.rated(ann=[1, 2]).ready
    withdrawn = session.rate("ann", "i-0", None, abstain=True)
    assert (withdrawn.ratings, withdrawn.ready, withdrawn.needed) == (1, False, 2)
    version = session.get().version
    assert session.rate("ann", "i-0", None, abstain=True) == withdrawn
    assert session.get().version == version
    assert session.rate("ann", "i-0", 2).score == 2.25
    with refusal("invalid-request", "rating", saying='"abstain": true'):
        session.rate("ann", "i-0", None)
    with refusal("invalid-request", "abstain", saying="not both"):
        session.rate("ann", "i-0", 3, abstain=True)


def test_a_corrected_rating_is_scored_as_it_was_for_the_decision(database):
    session = panel_round(database, n=20)  # it starts from an average of 3
    session.rated(ann=[1, 2], bob=[2, 2, 2, 2])
    session.debrief()
    for _ in range(6):
        session.decide(1)
    session.event("settings_changed", panel={"size": 2, "ratings": {"great": 5}}, **NOTE)

    assert correct(session, "ann", "i-0", rating="Great") == 3 + 0.75 * (3.5 - 3)
    assert correct(session, "ann", "i-1", abstain=True) == 3 + 0.5 * (5 - 3)
    assert correct(session, "ann", "i-1", rating=1) == 3
    assert correct(session, "bob", "i-3", rating=4) == 2.5
    assert correct(session, "bob", "i-0", abstain=True) == pytest.approx(3 + 0.9 * (8 / 3 - 3))

    first = events_of(session)[1]
    assert (first.interviewer, first.before, first.after) == (
        "i-0",
        {"rating": 1, "score": 1.875},
        {"rating": 5, "score": 3.375},
    )
    assert [each.score for each in decisions_of(session)[:2]] == [2, 1.875]
    assert session.get().fit["mean"] == pytest.approx((4 * 3 + 3 + 2.7 + 6) / 12)


def test_a_correction_takes_effect_once_and_leaves_earlier_replies_as_they_were(database):
    session = create(database, panel={"size": 2})
    session.rated(ann=[1, 0.8])
    first = session.event("candidates_changed", "k", n=9)
    for _ in range(2):
        assert correct(session, "ann", "i-1", rating=0.2) == 0.6
    assert (len(events_of(session)), session.get().team[0].score) == (2, 0.6)
    assert session.event("candidates_changed", "k", n=9) == first
    session.rate("ann", "i-1", 0.8)  # the old scorecard undoes nothing
    assert session.get().team[0].score == 0.6


def test_ratings_that_cannot_be_corrected(database):
    session = create(database, b=2, preselection=[{"id": "eve", "score": 0.5}], panel={"size": 2})
    session.rated(one=[0.1], direct=[0.1], waits=[0.1])
    session.decide(None, "one", from_scorecards=True)
    session.rate("one", "late", 0.9)
    session.decide(0.1, "direct")
    assert [each.score_from for each in decisions_of(session)] == ["panel", "request"]
    for name, interviewer, change, code, field, words in [
        ("direct", "i-0", {"rating": 1}, "invalid-state", "candidate_id", '"score_corrected"'),
        ("eve", "i-0", {"rating": 1}, "invalid-state", "candidate_id", "No panel"),
        ("waits", "i-0", {"rating": 1}, "invalid-state", "candidate_id", "a new scorecard"),
        ("one", "late", {"rating": 1}, "invalid-state", "interviewer", "before the decision"),
        ("one", "i-0", {"abstain": True}, "invalid-state", "abstain", "No rating would be left"),
        ("one", "i-0", {"rating": 2}, "score-out-of-range", "rating", "cannot occur"),
        ("one", "i-0", {"rating": "good"}, "invalid-request", "rating", "is unknown"),
        ("one", "i-0", {}, "invalid-request", "rating", "abstain"),
    ]:
        with refusal(code, field, saying=words):
            correct(session, name, interviewer, **change)
    assert events_of(session) == []


def test_a_correction_does_not_tell_the_candidate_who_rated_and_can_be_erased(database):
    session = create(database, panel={"size": 1})
    session.rate("ann", "Ida Berg", 0.1)
    correct(session, "ann", "ida berg", rating=0.2)
    assert events_of(session)[0].interviewer == "Ida Berg"
    assert "Ida" not in record_of(database, "ann").model_dump_json()
    erase(database, "Ida Berg")
    assert is_erased(events_of(session)[0].interviewer)


def test_somebody_whose_references_fail_is_turned_down_and_blocks_nobody(database):
    session = panel_round(database, **KNOWN)
    session.rated(failed=[5, 5, 5], second=[5, 5, 5, 4])
    for _ in range(2):
        after = Session(database, session.id, by="ann").override("failed", "reject")
    assert (after["waiting"], after["state"]["interviewed"]) == (1, 1)
    [made], [event] = decisions_of(session), events_of(session)
    assert (made.decision, made.reason, made.threshold) == ("reject", "overridden", None)
    assert (made.score, made.score_from, made.by) == (pytest.approx(4.8), "panel", "ann")
    assert made.explanation.startswith("Rejected: a reviewer decided")
    assert (event.before, event.after) == ({"status": "waiting"}, {"status": "rejected"})
    assert session.candidates()[0].overridden
    assert session.debrief()[0].decision == "hire"


def test_somebody_who_waits_can_be_hired_in_place_of_an_incumbent(database):
    session = panel_round(database, n=1, preselection=[{"id": "eve", "score": 4}])
    session.rated(ann=[2], bob=[2], abstained=[None])
    session.decide(1)
    with refusal("invalid-state", "candidate_id", saying="no rating that counts"):
        session.override("abstained", "reject")
    after = session.override("ann", "hire")
    assert ([each["id"] for each in after["team"]], after["n"]) == (["ann"], 2)
    assert decisions_of(session)[-1].replaces.id == events_of(session)[-1].replaces_id == "eve"
    with refusal("invalid-state", "candidate_id", saying="No position is open"):
        session.override("bob", "hire")
    assert session.event("offer_declined", candidate_id="ann")["team"][0]["id"] == "eve"


def test_in_a_rank_round_an_override_has_a_rank_and_counts_for_later_ones(database):
    session = create(database, distribution={"type": "rank"}, panel={"size": 2})
    session.decide(0.9)
    session.rated(ann=[0.5])
    session.override("ann", "reject")
    assert (decisions_of(session)[-1].rank, session.decide(0.1).rank) == (2, 3)


@pytest.mark.parametrize("reference", ["job-1", None])
def test_an_event_for_somebody_of_an_earlier_round_says_where_they_are(database, reference):
    first = panel_round(database, reference=reference)
    first.decide(1, "Ann@example.org")
    first.rated(left=[3])
    first.event("dropped_out", candidate_id="left")
    panel_round(database).decide(1, "elsewhere")
    latest = first
    for _ in range(2):
        latest.event("closed")
        latest = latest.next_round()

    with refusal(
        "invalid-state",
        "candidate_id",
        saying=f'1 of the job, {first.id}, with the status "rejected"',
    ):
        latest.override("ann@example.org", "hire")
    with refusal("invalid-state", "candidate_id", saying=f"by its own id, {latest.id}"):
        latest.event("retracted", candidate_id="left", **NOTE)
    with refusal("invalid-state", "candidate_id", saying="Nobody with this id"):
        latest.override("elsewhere", "hire")
    latest.decide(1, "ann@example.org")  # as the refusal advises
    assert latest.override("ann@example.org", "hire")["team"][0]["id"] == "ann@example.org"


def test_openings_reopen_a_job(database):
    first = panel_round(database, b=2, replace=False)
    first.batch(("ann", 5), ("bob", 5))
    for body, code, words in [
        ({"openings": 1, "b": 3}, "invalid-request", "not both"),
        ({"openings": 0, "resigned": ["ann", "bob"]}, "invalid-request", "at least one"),
        ({"openings": 10_000}, "limit-exceeded", "2 people stay"),
    ]:
        with refusal(code, "openings", saying=words):
            first.next_round(**body)
    second = first.next_round(openings=2, resigned=["bob"])
    assert (second.get().b, second.get().r, second.decide(5).decision) == (3, 2, "hire")
    assert first.next_round(openings=2, resigned=["bob"]).id == second.id
