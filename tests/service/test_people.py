"""A person's record and their erasure, as docs/privacy.md has them."""

import re

import pytest

from app.contract.requests import PageQuery, SessionQuery
from app.service import records, sessions
from tests.support.database import contents
from tests.support.service import Session, create, erase, record_of

NOTE = {"note": "Agreed"}


def notes(session):
    events = records.list_events(session.database, session.id, PageQuery()).items
    return [each.note and re.sub(r"erased-\w{16}", "X", each.note) for each in events]


def noted(session, *texts):
    for text in texts:
        session.event("candidates_changed", n=session.get().n + 1, note=text)
    return session


def test_each_side_of_a_scorecard_sees_only_its_own(database):
    made = create(database, panel={"size": 2, "ratings": {"yes": 0.9}})
    session = Session(database, made.id, by="ats")
    session.rate("ann", "ida", "yes", metadata={"cv": 1})
    session.rate("ann", "joe", 0.9)
    session.rate("bob", "kim", 0.2)
    session.decide(0.1, "cy")

    def cards(held):
        fields = ("candidate_id", "rating", "word", "metadata", "interviewer", "by")
        return [tuple(getattr(card, name) for name in fields) for card in held.scorecards]

    [ann], [ida], [bob], [cy] = (
        record_of(database, each).sessions for each in ("ann", "ida", "bob", "cy")
    )
    assert cards(ann) == [
        ("ann", 0.9, "yes", {"cv": 1}, None, None),
        ("ann", 0.9, None, None, None, None),
    ]
    assert cards(ida) == [(None, None, None, None, "ida", "ats")]
    assert [(each.status, each.score) for each in (ann, ida, bob, cy)] == [
        ("hired", 0.9),
        (None, None),
        ("waiting", None),
        ("rejected", 0.1),
    ]
    assert (ann.decision.by, cy.decision.by) == (None, "ats")  # the first would name a rater's key


def test_a_record_has_the_present_score_and_not_who_took_their_place(database):
    session = create(database, r=0, preselection=[{"id": "eve", "score": 0.5}])
    session.decide(0.99, "ann")
    session.event("score_corrected", candidate_id="ann", score=0.9, **NOTE)
    session.event("offer_declined", candidate_id="ann", note="ann left, so eve stays")
    [ann], [eve] = (record_of(database, each).sessions for each in ("ann", "eve"))
    assert (ann.score, ann.decision.score, ann.decision.replaces) == (0.9, 0.99, None)
    assert (ann.events[1].note, ann.events[1].brings_back_id) == (
        "ann left, so [somebody else] stays",
        None,
    )
    assert [(each.candidate_id, each.note, each.brings_back_id) for each in eve.events] == [
        (None, None, "eve")
    ]


@pytest.mark.parametrize(
    ("settings", "later", "shown"),
    [
        ({"replacement_margin": 0.125}, {"replacement_margin": 0.25}, None),
        ({"min_score": 0.75}, {"name": "Other"}, 0.75),
        ({"min_score": 0.5}, {"name": "Other"}, 0.5),
        ({"n": 2}, {"name": "Other"}, 0.625),
        ({"b": 2, "r": 1, "n": 2}, {"name": "Other"}, 0.375),
    ],
)
def test_a_threshold_is_hidden_only_if_it_shows_an_incumbents_score(
    database, settings, later, shown
):
    session = create(database, **{"r": 0, "n": 1, "preselection": [0.5]} | settings)
    session.decide(0.1, "ann")
    session.event("settings_changed", **later, **NOTE)
    assert record_of(database, "ann").sessions[0].decision.threshold == shown


def test_mentions_are_the_notes_that_name_the_person_and_hide_the_others(database):
    session = create(database)
    for name in ("Ann", "Ann Lee", "smith", "bob smith", "731"):
        session.decide(0.1, name)
    noted(session, "Ann Lee called", "Annabel", "ann, bob smith and smith-cv", "See 731")
    session.event("score_corrected", candidate_id="Ann", score=0.2, note="Ann's own")
    other = noted(create(database), "731 of them, says Ann-Marie")

    def mentions(person):
        return [(m.session_id, m.number, m.note) for m in record_of(database, person).mentions]

    assert mentions("Ann") == [
        (session.id, 3, "ann, [somebody else] and [somebody else]-cv"),
        (other.id, 1, "731 of them, says Ann-Marie"),
    ]
    assert mentions("731") == [(session.id, 4, "See 731")]


@pytest.mark.parametrize(
    ("person", "note", "left"),
    [
        ("ann", "ann, ann_b, b-ann, ann2 and ANN", "X, ann_b, b-ann, ann2 and X"),
        ("al", "Ask al", "Ask al"),
        ("王伟", "请问王伟吧", "请问X吧"),
        ("王", "请问王吧", "请问王吧"),
        ("731", "1.731, 12,731, 731,5 and 555,731,900", "1.731, 12,731, 731,5 and 555,X,900"),
        ("Rene", "Rene, not René", "X, not René"),
        ("Strauß", "ß: STRAUSS, Strauß.", "ß: X, X."),
        ("Işık", "IŞIK, İŞİK or işik", "X, X or X"),  # noqa: RUF001
    ],
)
def test_an_id_is_replaced_where_it_is_a_whole_word(database, person, note, left):
    session = create(database)
    session.decide(0.1, person)
    erase(noted(session, note).database, person)
    assert notes(session) == [left]


def test_an_erasure_drops_only_their_own_notes_and_changes_each_version_once(database):
    own, other, untouched = (create(database) for _ in range(3))
    own.batch(("ann", 0.1), ("bob", 0.2))
    for name in ("ann", "bob"):
        own.event("score_corrected", candidate_id=name, score=0.3, **NOTE)
    noted(own, "Ask ann")
    noted(other, "Ask ann")
    before = [each.get().version for each in (own, other, untouched)]
    assert erase(database, "ann") == {"sessions": 2, "remains": [], "erased": True}
    assert (notes(own), notes(other)) == ([None, "Agreed", "Ask X"], ["Ask X"])
    assert [each.get().version for each in (own, other, untouched)] == [
        before[0] + 1,
        before[1] + 1,
        before[2],
    ]


def test_everywhere_reaches_an_id_that_nobody_holds(database, url):
    metadata = {"4711": [4711, 47110, "no. 4711"], "***": "Zoë"}
    session = create(database, "k", name="For 4711", metadata=metadata)
    session.event("settings_changed", name="Now 4711b", **NOTE)
    remains = erase(database, "4711")["remains"]
    assert [each["where"] for each in remains] == ["event", "metadata", "name"]

    assert erase(database, "4711", everywhere=True) == {
        "sessions": 1,
        "remains": [],
        "erased": False,
    }
    now, [event] = session.get(), records.list_events(database, session.id, PageQuery()).items
    assert now.metadata == {"****": [None, 47110, "no. ***"], "***": "Zoë"}
    assert (now.name, event.before, event.after) == (
        "Now ***b",
        {"name": "For ***"},
        {"name": "Now ***b"},
    )
    assert sessions.list_sessions(database, SessionQuery(q="4711")).items == []
    assert "For 4711" not in str(contents(url))


def test_the_key_of_a_repeat_outlasts_the_erasure_of_its_candidate(database):
    session = create(database)
    session.decide(0.1, "ann")
    session.decide(0.1, "ann", "k")
    erase(database, "ann")
    assert (session.decide(0.1, "ann", "k").sequence, session.get().state.interviewed) == (1, 1)


def test_ids_that_differ_in_letter_case_stay_apart_whatever_their_spaces(database):
    session = create(database)
    session.batch(("Ann Lee", 0.1), ("ANN LEE", 0.1))
    noted(session, "Ann\u00a0Lee is not ANN\u00a0LEE")
    [mention] = record_of(database, "Ann Lee").mentions
    assert mention.note == "Ann\u00a0Lee is not [somebody else]"
    erase(database, "Ann Lee")
    assert notes(session) == ["X is not ANN\u00a0LEE"]


def test_an_erasure_reaches_whom_an_event_brought_back_and_an_interviewers_metadata(database, url):
    session = create(database, preselection=[{"id": "eve-17", "score": 0.1}], panel={"size": 2})
    session.decide(0.99, "ann")
    session.event("offer_declined", candidate_id="ann")
    session.rate("bob", "ida-4", 0.5, metadata={"phone": "555 0100"})
    assert all(each in str(contents(url)) for each in ("eve-17", "555 0100"))
    for person in ("eve-17", "ida-4"):
        erase(database, person)
    assert not any(each in str(contents(url)) for each in ("eve-17", "ida-4", "555 0100"))
