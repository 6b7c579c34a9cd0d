"""Taking back a decline or a resignation restores the team as it was before."""

import pytest
from sqlalchemy import null, update

from app.storage import tables
from tests.support.service import create, refusal

NOTE = {"note": "A slip"}


def people(session):
    now = session.get()
    return now.team, now.replaced, now.state


@pytest.fixture(params=["decision", "override"])
def session(database, request):
    """Ann has replaced Eve, and Bob has replaced Fay."""
    staff = [{"id": "eve", "score": 0.3}, {"id": "fay", "score": 0.4}]
    session = create(database, b=2, r=0, preselection=staff)
    for name in ("ann", "bob"):
        session.decide(0.99 if request.param == "decision" else 0.1, name)
        if request.param == "override":
            session.event("overridden", candidate_id=name, decision="hire", **NOTE)
    assert {each.id for each in session.get().replaced} == {"eve", "fay"}
    return session


@pytest.mark.parametrize(
    ("type", "who"),
    [
        ("offer_declined", {"candidate_id": "ann"}),
        ("resigned", {"id": "bob"}),
        ("resigned", {"id": "eve"}),
    ],
)
def test_it_is_undone_once(session, type, who):
    before = people(session)
    session.event(type, **who)
    assert people(session) != before
    version = session.event("retracted", **who, **NOTE)["version"]
    assert people(session) == before
    assert session.event("retracted", **who, **NOTE)["version"] == version


@pytest.mark.parametrize("session", ["decision"], indirect=True)
def test_a_decline_that_release_1_0_recorded_without_its_values(database, session):
    before = people(session)
    session.event("offer_declined", candidate_id="bob")
    unrecorded = dict.fromkeys(["values_before", "values_after", "brings_back_id"], null())
    database.write(lambda tx: tx.execute(update(tables.events).values(unrecorded)))
    session.event("retracted", candidate_id="bob", **NOTE)
    assert people(session) == before


@pytest.mark.parametrize(
    ("score", "change", "words"),
    [
        (None, {"replace": True}, "has no score"),
        (0.9, {"distribution": {"type": "uniform", "low": 0, "high": 0.6}}, "has 0.9"),
    ],
)
def test_an_incumbent_comes_back_only_with_a_score_that_fits_the_new_settings(
    database, score, change, words
):
    eve = {"id": "eve", "score": score}
    session = create(database, n=1, preselection=[eve], replace=score is not None)
    session.event("resigned", id="eve")
    session.event("settings_changed", **change, **NOTE)
    with refusal("invalid-state", "id", saying=words):
        session.event("retracted", id="eve", **NOTE)
    session.event("score_corrected", id="eve", score=0.2, **NOTE)
    session.event("retracted", id="eve", **NOTE)
    assert session.decide(0.6, "ann").replaces.id == "eve"


def test_it_brings_back_the_link_to_their_own_successor(database, session):
    """Another round has an incumbent of the same id, whom somebody else replaced."""
    elsewhere = create(database, r=0, preselection=[{"id": "eve", "score": 0.1}])
    assert elsewhere.decide(0.99, "cy").replaces.id == "eve"
    session.event("resigned", id="eve")
    session.event("retracted", id="eve", **NOTE)
    team = session.event("offer_declined", candidate_id="ann")["team"]
    assert {each["id"] for each in team} == {"eve", "bob"}
