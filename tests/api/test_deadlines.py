import time
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.client import UNIFORM, Api, Session, ok, refused
from tests.support.database import connect
from tests.support.server import Server

REQUEST = {"b": 1, "n": 8, "distribution": UNIFORM, "min_score": 0}
TOLERANCE = 0.02 / 12**0.5


def ahead(**delta):
    return (datetime.now(UTC) + timedelta(**delta)).isoformat()


def exact_threshold(session, at):
    start, end = (datetime.fromisoformat(session[each]) for each in ("created_at", "deadline"))
    to_come = 8 * (end - datetime.fromisoformat(at)) / (end - start)
    return pytest.approx(to_come / (2 + to_come), abs=TOLERANCE)


def last_changed_at(server, session, share_of_time_left):
    """As if the clock had been there, and had since stepped back."""
    with connect(server.database_url) as database:
        database.exec_driver_sql(
            f"UPDATE sessions SET clock = deadline - {share_of_time_left} * expected / pace"
            f" WHERE id = '{session.id}'"
        )


def test_the_clock_sets_the_bar_and_never_runs_backwards(api, server):
    session = api.create(REQUEST, deadline=ahead(days=40))
    assert session["expected_total"] == pytest.approx(0.8, abs=TOLERANCE)
    given = session.play([0.1] * 10)  # more than were expected
    assert (session["status"], session["n"], session["state"]["remaining"]) == ("open", 8, 8)
    assert "40 days left, time for about 8 more candidates" in given[-1]["explanation"]

    last_changed_at(server, session, 0.25)
    assert session.get("/forecast")["expected_team_total"] == pytest.approx(0.5, abs=TOLERANCE)
    late = session.decide(0.45)
    assert late["threshold"] == exact_threshold(session, late["decided_at"])
    assert late["threshold"] == pytest.approx(0.5, abs=TOLERANCE)
    assert (late["decision"], late["state"]["remaining"]) == ("reject", 2)
    [current] = session.get("/thresholds", states="current", limit=1)["items"]
    assert current["thresholds"] == [late["threshold"]] == [session["next"]["threshold"]]
    assert current["at"] <= late["decided_at"]
    together = ok(session.post("/batches", candidates=[{"score": 0.1}] * 2 + [{"score": 0.55}]))
    assert (
        together["decisions"][2].items()
        >= {"threshold": late["threshold"], "decision": "hire"}.items()
    )


def test_the_rows_of_the_table_are_steps_in_time(api):
    session = api.create(REQUEST, deadline=ahead(days=40))
    rows, described = api.items(f"{session.path}/thresholds", limit=200), session.get()
    assert [row["sequence"] for row in rows] == list(range(1, len(rows) + 1))
    assert (rows[0]["at"], rows[-1]["thresholds"]) == (described["created_at"], [0])
    for row in rows:
        assert row["thresholds"] == row["values"] == [exact_threshold(described, row["at"])]


@pytest.mark.process
def test_it_carries_on_across_a_restart_and_finishes_with_no_request(database_url):
    with Server(database_url) as server, Api(server.url) as api:
        session = api.create(REQUEST, deadline=ahead(days=1))
        first = session.decide(0.1, "c-1")
        server.kill()
        server.start()
        assert session.decide(0.1, "c-1") == first
        assert session.decide(0.1)["threshold"] == first["threshold"]

        session.event("settings_changed", deadline=ahead(seconds=1), note="Sooner")
        assert api.items("/v1/sessions", status="finished") == []
        time.sleep(1)
        [listed] = api.items("/v1/sessions", status="finished")
        assert (listed["next"], listed["state"]["remaining"], listed["outcome"]["total"]) == (
            None,
            0,
            0,
        )
        assert api.items("/v1/sessions", status="open") == []
        assert "deadline has passed" in refused(session.post(score=0.9), 409, "session-ended")
        refused(session.post("/events", type="candidates_changed", n=9), 409, "invalid-state")

        reopened = session.event("settings_changed", deadline=ahead(hours=47), note="Later")
        assert (reopened["status"], reopened["state"]["remaining"], reopened["n"]) == (
            "open",
            16,
            18,
        )


def test_a_deadline_can_be_set_paced_and_unset_midway(api):
    session = api.create(REQUEST)
    session.play([0.1] * 2)
    timed = session.event("settings_changed", deadline=ahead(days=9), note="By then")
    assert timed["next"]["threshold"] == pytest.approx(6 / 8, abs=TOLERANCE)
    paced = session.event("candidates_changed", n=20)
    assert (paced["n"], paced["state"]["remaining"]) == (20, 18)
    assert paced["next"]["threshold"] == pytest.approx(18 / 20, abs=TOLERANCE)
    nobody = session.event("candidates_changed", n=2)
    assert (nobody["status"], nobody["next"]["threshold"]) == ("open", 0)
    session.event("candidates_changed", n=4)
    counted = session.event("settings_changed", unset=["deadline"], note="Two are invited")
    assert (counted["n"], counted["next"]["threshold"]) == (4, 0.5)


def test_the_next_round_needs_its_own_deadline(api):
    first = api.create(REQUEST, deadline=ahead(days=1))
    first.event("closed")
    refused(first.post("/next"), 422, "invalid-request", "#/deadline")
    assert (
        ok(api.post(f"{first.path}/next?dry_run=1", json={"unset": ["deadline"]}), 201)["deadline"]
        is None
    )
    assert first.next_round(deadline="2099-01-31")["n"] == 8


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (" 2099-03-31 ", "2099-03-31T23:59:59.999000Z"),
        ("2099-03-31T17:00+02:00", "2099-03-31T15:00:00Z"),
        ("2099-03-31 17:00", "2099-03-31T17:00:00Z"),
        ("2099-03-31t17:00:00.000z", "2099-03-31T17:00:00Z"),
    ],
)
def test_a_deadline_as_people_type_it(sqlite_api, typed, meant):
    assert sqlite_api.create(REQUEST, deadline=typed)["deadline"] == meant


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"deadline": "01/02/2099"}, "invalid-request", "not a date"),
        ({"deadline": 4102444800}, "invalid-request", "Expected text"),
        ({"deadline": "2001-01-01"}, "invalid-request", "must lie ahead"),
        ({"deadline": "9999-12-31"}, "limit-exceeded", "2199"),
        ({"min_score": None}, "invalid-request", "give min_score"),
        ({"distribution": {"type": "rank"}}, "invalid-request", "rank session"),
        ({"b": 5, "n": 10_001}, "limit-exceeded", "at most 10,000"),
    ],
)
def test_a_deadline_that_makes_no_sense_is_refused(sqlite_api, changes, code, words):
    for path in ("/v1/sessions", "/v1/forecasts"):
        response = sqlite_api.post(path, json={**REQUEST, "deadline": "2099-01-01", **changes})
        assert words in refused(response, 422, code)


def test_the_largest_session_with_a_deadline(sqlite_api):
    created = sqlite_api.post(
        "/v1/sessions", json=REQUEST | {"b": 5, "n": 10_000, "deadline": "2099-01-01"}
    )
    session = Session(sqlite_api, ok(created, 201)["id"])
    assert session.decide(0.99999)["decision"] == "hire"
    later = {"type": "settings_changed", "deadline": "2150-01-01", "note": "why"}
    refused(session.post("/events", **later), 422, "limit-exceeded", "#/deadline")
