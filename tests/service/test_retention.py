"""Which rounds `anonymize` erases, as docs/privacy.md has it."""

from datetime import UTC, datetime, timedelta, timezone

import pytest
from sqlalchemy import update

from app.contract.requests import PageQuery
from app.service import records, retention
from app.service.retention import anonymize_sessions
from app.storage import tables
from tests.support.database import contents
from tests.support.service import TIMED, create

CUT_OFF, DAY = datetime(2020, 6, 1, tzinfo=UTC), timedelta(days=1)
TIMES = {
    "created": tables.descriptions.c.created_at,
    "decided": tables.decisions.c.decided_at,
    "event": tables.events.c.created_at,
    "rated": tables.scorecards.c.created_at,
}


def backdate(database, deadline=None, **moments):
    """All that has happened was a day before the cut-off, but for these `moments`."""

    def work(tx):
        for name, column in TIMES.items():
            tx.execute(update(column.table).values({column: moments.get(name, CUT_OFF - DAY)}))
        if deadline:
            timed = update(tables.sessions).where(tables.sessions.c.deadline.is_not(None))
            tx.execute(timed.values(deadline=deadline.timestamp()))

    database.write(work)


def closed_round(database, *people):
    session = create(database)
    for person in people:
        session.decide(0.1, person)
    session.event("closed", note="A private note")
    return session


@pytest.mark.parametrize(
    ("deadline", "closed", "erased"),
    [
        (CUT_OFF - DAY, False, 1),
        (CUT_OFF, False, 0),
        (CUT_OFF + DAY, False, 0),
        (CUT_OFF + DAY, True, 1),
    ],
)
def test_a_round_ends_at_its_deadline_unless_it_was_closed(database, deadline, closed, erased):
    session = create(database, **TIMED)
    session.decide(0.1, "ann")
    if closed:
        session.event("closed")
    backdate(database, deadline)
    assert session.get().status == ("closed" if closed else "finished")
    assert anonymize_sessions(database, CUT_OFF) == (erased, erased)
    assert (session.candidates()[0].candidate_id != "ann") == erased


@pytest.mark.parametrize("what", ["created", "decided", "event"])
def test_a_round_in_which_something_happened_since_stays(database, what):
    closed_round(database, "ann")
    backdate(database, **{what: CUT_OFF})
    assert anonymize_sessions(database, CUT_OFF) == (0, 0)
    assert anonymize_sessions(database, CUT_OFF.astimezone(timezone(timedelta(hours=9)))) == (0, 0)
    assert anonymize_sessions(database, CUT_OFF + timedelta(seconds=1)) == (1, 1)


def test_a_rating_after_the_deadline_keeps_only_its_own_round(database):
    rated = create(database, **TIMED, panel={"size": 2, "debrief": True})
    rated.rate("ann", "ida", 0.5)
    create(database, **TIMED).decide(0.1, "bob")
    backdate(database, CUT_OFF - DAY, rated=CUT_OFF)
    assert anonymize_sessions(database, CUT_OFF) == (1, 1)
    assert rated.candidates()[0].candidate_id == "ann"
    assert anonymize_sessions(database, CUT_OFF + DAY) == (1, 2)


def test_everyone_in_ended_rounds_is_erased_once_and_nobody_in_open_ones(
    database, url, monkeypatch
):
    monkeypatch.setattr(retention, "_AT_ONCE", 2)
    old = closed_round(database, "gone-1", "gone-2", "gone-3")
    closed_round(database, "gone-4", "both")
    running = create(database)
    running.decide(0.1, "both")
    running.event("candidates_changed", n=9, note="This stays")
    backdate(database)

    before = contents(url)
    assert anonymize_sessions(database, CUT_OFF, dry_run=True) == (2, 5)
    assert contents(url) == before
    assert anonymize_sessions(database, CUT_OFF) == (2, 5)
    assert anonymize_sessions(database, CUT_OFF) == (0, 0)

    left = str(contents(url))
    assert ("gone-" in left, "private" in left, "This stays" in left) == (False, False, True)
    assert [each.candidate_id for each in running.candidates()] == ["both"]
    assert [(each.candidate_id[:7], each.score) for each in old.candidates()] == [
        ("erased-", 0.1)
    ] * 3


def test_the_notes_go_also_where_nobody_is_left_to_erase(database):
    session = closed_round(database)
    backdate(database)
    assert anonymize_sessions(database, CUT_OFF) == (0, 0)
    [event] = records.list_events(database, session.id, PageQuery()).items
    assert event.note is None
