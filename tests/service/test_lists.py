"""Pages and filters, and who is on the record."""

from functools import partial

import pytest

from app.contract import limits
from app.contract.requests import DecisionQuery, PageQuery, SessionQuery, ThresholdQuery
from app.service import records, sessions, standings, thresholds
from tests.support.service import TIMED, Session, create, pages

NOTE = {"note": "Agreed"}


@pytest.fixture
def session(database):
    """Written by the API key "ats", after another session with the same people."""
    staff = [{"id": "eve", "score": 0.5}]
    for _ in range(2):
        made = create(database, b=3, r=2, n=9, preselection=staff, panel={"size": 2})
        session = Session(database, made.id, by="ats")
        session.rate("waits", "ida", 0.5, metadata={"room": 1})
        session.batch(("hired", 0.99), ("declined", 0.98), ("rejected", 0.1))
        session.rate("left", "ida", 0.6)
        session.rate("also waits", "joe", 0.7)
        session.event("offer_declined", candidate_id="declined")
        session.event("dropped_out", candidate_id="left")
    return session


def listed(function, session, query=PageQuery, **filters):
    return pages(partial(function, session.database, session.id), query, **filters)


def test_candidates_by_status_and_by_id(session):
    everyone = session.candidates()
    assert [(each.candidate_id, each.sequence, each.status) for each in everyone] == [
        ("hired", 1, "hired"),
        ("declined", 2, "declined"),
        ("rejected", 3, "rejected"),
        ("waits", None, "waiting"),
        ("left", None, "dropped_out"),
        ("also waits", None, "waiting"),
    ]
    for one in everyone:
        assert not one.overridden
        assert session.candidates(candidate_id=one.candidate_id) == [one]
        assert session.candidates(status=one.status) == [
            each for each in everyone if each.status == one.status
        ]
    assert standings.changed_candidates(session.database, session.id) == (
        session.id,
        {1: ("hired", 0.99), 2: ("declined", 0.98)},
    )


def test_the_records_come_whole_through_any_pages_and_name_their_key(session, monkeypatch):
    decisions = listed(records.list_decisions, session, DecisionQuery)
    cards = listed(records.list_scorecards, session, DecisionQuery)
    events = listed(records.list_events, session)
    assert [each.candidate_id for each in decisions] == ["hired", "declined", "rejected"]
    assert [
        (each.candidate_id, each.interviewer, each.rating, each.metadata) for each in cards
    ] == [
        ("waits", "ida", 0.5, {"room": 1}),
        ("left", "ida", 0.6, None),
        ("also waits", "joe", 0.7, None),
    ]
    assert [(each.candidate_id, each.id, each.before, each.after) for each in events] == [
        ("declined", None, {"status": "hired"}, {"status": "declined"}),
        ("left", None, {"status": "waiting"}, {"status": "dropped_out"}),
    ]
    assert {each.by for each in decisions + cards + events} == {"ats"}
    for function, one in (
        (records.list_decisions, decisions[1]),
        (records.list_scorecards, cards[2]),
    ):
        spelled = one.candidate_id.replace(" ", "\N{NO-BREAK SPACE}")
        assert listed(function, session, DecisionQuery, candidate_id=spelled) == [one]
    plans = listed(records.list_plans, session)
    assert [(each.number, each.state.interviewed) for each in plans] == [(1, 0), (2, 3), (3, 3)]

    monkeypatch.setattr(limits, "PAGE_ITEMS", 2)
    assert list(records.all_decisions(session.database, session.id)) == [
        decisions[:2],
        decisions[2:],
    ]
    assert list(records.all_events(session.database, session.id)) == [events]


def test_each_event_records_its_values_before_and_after(database):
    first = create(database, r=0, preselection=[{"id": "eve", "score": 0.5}], name="Old")
    session, sample = Session(database, first.id, by="ats"), [i / 101 for i in range(101)]
    session.decide(0.1, "ann")
    session.event("overridden", candidate_id="ann", decision="hire", **NOTE)
    session.event("overridden", candidate_id="ann", decision="reject", **NOTE)
    session.event("score_corrected", id="eve", score=0.6, **NOTE)
    session.event("settings_changed", name="New", n=3, **NOTE)
    session.event("candidates_changed", n=1)
    assert session.next_round().get().by == "ats"
    events = listed(records.list_events, session)
    assert [(each.before, each.after, each.decision, each.score, each.n) for each in events] == [
        ({"status": "rejected"}, {"status": "hired"}, "hire", None, None),
        ({"status": "hired"}, {"status": "withdrawn"}, "reject", None, None),
        ({"score": 0.5}, {"score": 0.6}, None, 0.6, None),
        ({"name": "Old", "n": 5}, {"name": "New", "n": 3}, None, None, 3),
        ({"n": 3}, {"n": 1}, None, None, 1),
        ({"status": "finished"}, {"status": "closed"}, None, None, None),
    ]
    assert [(each.replaces_id, each.brings_back_id, each.id) for each in events[:3]] == [
        ("eve", None, None),
        (None, "eve", None),
        (None, None, "eve"),
    ]
    assert {each.by for each in events} == {"ats"}

    other = create(database)
    for scores in (sample[:100], sample):
        other.event("settings_changed", distribution={"type": "learned", "history": scores}, **NOTE)
    change = listed(records.list_events, other)[1]
    assert change.before["distribution"]["history"] == sample[:100]
    assert change.after["distribution"]["history"] == {"count": 101}


def test_a_page_of_wide_items_ends_early(database, monkeypatch):
    learner = {"type": "learned", "history": [0.1, 0.2, 0.3]}
    made = [create(database, b=2, r=1, preselection=[0.5], distribution=learner) for _ in range(4)]
    monkeypatch.setattr(limits, "PAGE_NUMBERS", 10)  # each has five
    page = sessions.list_sessions(database, SessionQuery())
    rest = sessions.list_sessions(database, SessionQuery(cursor=page.next_cursor))
    assert [each.id for each in page.items] == [each.id for each in made[:0:-1]]
    assert ([each.id for each in rest.items], rest.next_cursor) == ([made[0].id], None)

    wide = create(database, b=3)
    page = thresholds.list_thresholds(database, wide.id, ThresholdQuery())
    assert ([each.sequence for each in page.items], page.next_cursor) == ([1, 2, 3], "3")


def test_the_current_thresholds_are_a_corner_of_the_whole_table(database):
    session = create(database, b=2, n=5)
    session.decide(0.99)
    whole = listed(thresholds.list_thresholds, session, ThresholdQuery)
    current = listed(thresholds.list_thresholds, session, ThresholdQuery, states="current")
    assert [each.sequence for each in whole] == [1, 2, 3, 4, 5]
    assert [each.thresholds for each in current] == [each.thresholds[1:] for each in whole[1:]]
    # For one position and a uniform score, each is (1 + the next one squared) / 2.
    assert [each.thresholds for each in current] == [[0.6953125], [0.625], [0.5], [None]]


def test_thresholds_by_a_deadline_run_from_now_until_then(database):
    session = create(database, n=2, **TIMED)
    rows = thresholds.list_thresholds(database, session.id, ThresholdQuery(limit=1000)).items
    now, times = session.get(), [each.at for each in rows]
    assert [each.sequence for each in rows] == list(range(1, len(rows) + 1))
    assert times == sorted(set(times))
    assert now.created_at == times[0] < times[-1] < now.deadline
    assert (rows[0].thresholds, rows[-1].thresholds) == ([now.next.threshold], [0.3])
