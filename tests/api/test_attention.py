"""`GET /v1/attention`, on both databases. docs/api.md has the rule for each kind of need."""

import math
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
from sqlalchemy import update

from app.contract.attention import AttentionQuery
from app.service.attention import list_attention
from app.service.deliveries import take_turn
from app.settings import Settings
from app.storage import schema, tables
from app.storage.database import Database
from app.storage.scope import Scope
from tests.support.client import USUAL, ok, refused, unique
from tests.support.service import NOTE, create, erase, pages, panel_round
from tests.support.webhooks import SECRET

DAY = 24 * 3600
PAIR = {"size": 2, "debrief": True}


@pytest.fixture
def database(database_url):
    with closing(Database(Settings(database_url))) as database:
        schema.upgrade(database)
        yield database


def needs(session):
    found = list_attention(session.database, AttentionQuery(session_id=session.id)).items
    return {need.kind: need.explanation for each in found for need in each.needs}


def timed(database, days, **settings):
    return panel_round(database, deadline=datetime.now(UTC) + timedelta(days), **settings)


def let_pass(session, days):
    """A round's own clock counts where it is ahead of the database's."""
    this_one = update(tables.sessions).where(tables.sessions.c.id == session.id)
    session.database.write(lambda tx: tx.execute(this_one.values(clock=time.time() + days * DAY)))


def test_those_who_wait_count_unless_they_left_or_were_erased(database):
    session = panel_round(database, panel=PAIR)
    assert needs(session) == {}
    session.rated(Al=[4, 4], Bo=[4], Cy=[3], left=[4], gone=[4, 4])
    session.rate("erased-by-name", "Ida", 4)
    session.event("dropped_out", candidate_id="left")
    erase(database, "gone")
    assert needs(session) == {
        "ready": "1 candidate is ready for an answer.",
        "needs_ratings": "3 candidates still need ratings.",
    }
    session.event("settings_changed", unset=["panel"], **NOTE)
    assert needs(session) == {"needs_ratings": "4 candidates still wait, and there is no panel."}
    session.event("closed")
    assert needs(session) == {}


def test_a_deadline_is_near_for_a_week_and_then_has_passed(database):
    session, filled = timed(database, 10), timed(database, 1)
    filled.decide(5)
    assert needs(session) == needs(filled) == {}
    let_pass(session, 4)
    assert needs(session) == {"deadline_near": "The last day is near: it ends in 6 days."}
    let_pass(session, 10.5)
    words = "The last day was less than a day ago: move it, or close the round."
    assert needs(session) == {"deadline_passed": words}
    session.event("closed")
    assert needs(session) == {}


def test_the_pace_is_judged_by_those_who_came_after_the_last_guess(database):
    session = timed(database, 30, n=14, panel=PAIR)
    session.rated(Al=[2, 2], Bo=[2], left=[2])
    session.event("dropped_out", candidate_id="left")
    assert "ahead_of_pace" not in needs(session)
    session.decide(1)
    assert "counts on about 14 more" in needs(session)["ahead_of_pace"]

    for guess in [
        {"type": "candidates_changed", "n": 30},
        {"type": "settings_changed", "deadline": "2099-01-01", "n": 40, **NOTE},
    ]:
        session.event(**guess)
        time.sleep(0.002)  # times are kept to the millisecond
        session.debrief("Al")
        session.decide(1)
        session.decide(1)
        assert "ahead_of_pace" not in needs(session)
        session.rate(unique(), "Ida", 2)
        session.event("settings_changed", name=unique(), **NOTE)  # which is no guess
        assert "ahead_of_pace" in needs(session)


def test_the_more_were_foreseen_the_more_may_come_by_chance(database):
    session = timed(database, 100, n=100)
    let_pass(session, 16.5)  # 16 were foreseen, so 8 more are too many
    session.batch(*((f"c-{i}", 1) for i in range(23)))
    assert needs(session) == {}
    session.decide(1)
    assert list(needs(session)) == ["ahead_of_pace"]


def test_a_round_is_ahead_once_all_who_were_expected_have_come(database):
    session = timed(database, 30, n=2)
    session.decide(1)
    assert needs(session) == {}
    session.decide(1)
    assert list(needs(session)) == ["ahead_of_pace"]


@pytest.mark.parametrize(
    "leaving",
    [
        {"type": "offer_declined", "candidate_id": "hired"},
        {"type": "resigned", "id": "hired"},
        {"type": "overridden", "candidate_id": "hired", "decision": "reject", **NOTE},
    ],
)
def test_an_open_round_has_an_empty_position_only_after_somebody_left(database, leaving):
    session = panel_round(database)
    session.decide(3.5, "runner-up")
    assert needs(session) == {}
    session.decide(5, "hired")
    session.event(**leaving)
    words = "1 position is empty, and you can call back a candidate."
    assert needs(session) == {"empty_position": words}
    session.override("runner-up", "hire")
    assert needs(session) == {}


@pytest.mark.parametrize(("objective", "good"), [("maximize", 3.1), ("minimize", 2.9)])
def test_only_somebody_who_beats_the_minimum_could_fill_it(database, objective, good):
    session = panel_round(database, objective=objective)
    session.decide(3, "equal")
    session.decide(good, "good")
    session.event("candidates_changed", n=2)
    assert list(needs(session)) == ["empty_position"]
    session.event("score_corrected", candidate_id="good", score=3, **NOTE)
    assert needs(session) == {}
    session.event("score_corrected", candidate_id="equal", score=good, **NOTE)
    assert list(needs(session)) == ["empty_position"]
    erase(database, "equal")
    assert needs(session) == {}


def test_a_replaced_incumbent_could_fill_it(database):
    session = create(database, b=2, preselection=[{"id": "Bo", "score": 0.1}])
    session.decide(0.99, "first")
    session.decide(0.99, "second")
    session.event("offer_declined", candidate_id="first")
    words = "1 position is empty, and you can reinstate a colleague."
    assert needs(session) == {"empty_position": words}
    erase(database, "Bo")
    assert needs(session) == {}


def test_a_corrected_score_that_beats_its_bar_counts_while_a_position_is_empty(database):
    session = panel_round(database, n=20, panel=PAIR)
    session.rated(Al=[5, 1])
    session.debrief()
    for name in ("Bo", "Cy", "Di", "Ed", "still low"):
        session.decide(1, name)
    session.event("score_corrected", candidate_id="still low", score=2, **NOTE)
    assert needs(session) == {}
    session.event("rating_corrected", candidate_id="Al", interviewer="i-1", rating=5, **NOTE)
    words = "Al was rejected, but their corrected score beats their bar."
    assert needs(session) == {"corrected_score": words}
    for name in ("Bo", "Cy", "Di", "Ed"):
        session.event("score_corrected", candidate_id=name, score=5, **NOTE)
    assert needs(session)["corrected_score"].startswith("Al, Bo, Cy and 2 others were rejected")
    session.override("Al", "hire")
    assert needs(session) == {}


def test_a_webhook_counts_once_it_has_failed_or_waited_five_minutes(database, database_url):
    settings = Settings(database_url, webhook_url="http://127.0.0.1/", webhook_secrets=(SECRET,))

    def age(seconds):
        queued = update(tables.deliveries).values(queued_at=time.time() - seconds)
        database.write(lambda tx: tx.execute(queued))

    with closing(Database(settings)) as queuing:
        (session := create(queuing)).event("closed")
        age(240)
        assert needs(session) == {}
        age(301)
        assert needs(session)["undelivered"].startswith("1 message has waited more than five")
        age(0)
        [(sent, _)] = take_turn(queuing, {}, [], 1)
        take_turn(queuing, {sent: "410"}, [], 0, {sent: math.inf})
        assert needs(session)["undelivered"].startswith("1 message did not reach")


def test_pages_give_the_most_pressing_first_and_only_a_keys_own_jobs(database):
    jobs = {}
    for name in ("unrated", "ready", "calm", "passed", "ready-too"):
        for owner in ("other", "own"):
            session = timed(database, 30, reference=f"{owner}.{name}", panel=PAIR)
            if name != "calm":
                session.rated(Al=[4, 4] if "ready" in name else [4])
            let_pass(session, 31 if name == "passed" else 0)
            jobs[owner, name] = session

    def listed(database):
        return [each.reference for each in pages(partial(list_attention, database), AttentionQuery)]

    order = ["passed", "ready", "ready-too", "unrated"]
    assert listed(database) == [f"{owner}.{name}" for name in order for owner in ("other", "own")]
    limited = database.limited_to(Scope("Sam", ("own.*",)))
    assert listed(limited) == [f"own.{name}" for name in order]
    hidden = AttentionQuery(session_id=jobs["other", "ready"].id)
    assert list_attention(limited, hidden).items == []

    # Dealing with the first page's rounds makes the next page skip nothing.
    first = list_attention(limited, AttentionQuery(limit=2))
    assert [need.kind for need in first.items[0].needs] == ["deadline_passed", "needs_ratings"]
    for name in order[:2]:
        jobs["own", name].event("closed")
    rest = list_attention(limited, AttentionQuery(cursor=first.next_cursor)).items
    assert [each.reference for each in rest] == ["own.ready-too", "own.unrated"]


def test_it_is_read_while_a_write_holds_the_lock(database):
    (session := panel_round(database)).rated(Al=[4])

    def read_beside(tx):
        tx.execute(update(tables.sessions).values(version=tables.sessions.c.version + 1))
        return needs(session)

    assert list(database.write(read_beside)) == ["needs_ratings"]


def test_the_route(api):
    session = api.create(USUAL, name="Porters", reference=(job := unique()), panel=PAIR)
    ok(session.post("/scorecards", candidate_id="Al", interviewer="Ida", rating=4))
    need = {"kind": "needs_ratings", "explanation": "1 candidate still needs ratings."}
    item = {"session_id": session.id, "reference": job, "name": "Porters", "round": 1}
    assert item | {"needs": [need]} in api.items("/v1/attention")
    assert ok(api.get("/v1/attention", params={"cursor": 2**53}))["items"] == []
    refused(api.get("/v1/attention?kind=ready"), 422, "invalid-request", "#/kind")
