"""A database that release 1.2 itself has written, with what the next format had to take over."""

import pytest

from tests.support.client import Api, Session, includes, ok
from tests.support.releases import COMMITS, release
from tests.support.server import Server

PANEL = {"size": 4, "min_size": 2, "debrief": True}
ROUND = {"b": 2, "n": 12, "scale": {"min": 1, "max": 5}, "min_score": 3.1, "panel": PANEL}
WHY = {"note": "why"}


@pytest.fixture(scope="module")
def release_1_2(tmp_path_factory):
    return release(COMMITS["1.2"], tmp_path_factory)


def rate(session, name, *ratings):
    for index, rating in enumerate(ratings):
        reply = session.post(
            "/scorecards", candidate_id=name, interviewer=f"i-{index}", rating=rating
        )
    return ok(reply)


def corrected(session, name, **change):
    session.event("rating_corrected", candidate_id=name, interviewer="i-0", **change, **WHY)
    return session.get("/candidates", candidate_id=name)["items"][0]["score"]


def test_its_panels_decisions_and_idempotency_keys_carry_on(release_1_2, database_url):
    with Server(database_url, cwd=release_1_2) as old, Api(old.url) as api:
        session = api.create(ROUND)
        rate(session, "shrunk", 1, 2)
        rate(session, "full", 2, 2, 2, 2)
        rate(session, "direct", 2)
        assert rate(session, "early", 4, 3)["score"] == 3.375
        session.decide(2, "direct")
        for _ in range(3):
            session.decide(1)
        debriefed = ok(session.post("/debriefs", "k", candidate_ids=["shrunk", "full"]))
        rate(session, "partly", 5)
        average = session["fit"]["mean"]
        plans = {each["number"]: each["fit"]["mean"] for each in session.get("/plans")["items"]}

    with Server(database_url) as server, Api(server.url) as api:
        session = Session(api, session.id)
        again = ok(session.post("/debriefs", "k", candidate_ids=["shrunk", "full"]))
        assert includes(again, debriefed)
        sources = [each["score_from"] for each in session.decisions()]
        assert sources == ["request"] * 4 + ["panel"] * 2
        waiting = session.get("/candidates", status="waiting")["items"]
        assert [(each["ratings"], each["score"]) for each in waiting] == [
            (2, pytest.approx(average + 0.75 * (3.5 - average))),
            (1, None),
        ]
        # That release scored them as they became ready, when the average was still 3.
        assert corrected(session, "shrunk", rating=5) == pytest.approx(3.375)
        then = plans[debriefed["decisions"][1]["plan"]]
        assert corrected(session, "full", abstain=True) == pytest.approx(then + 0.9 * (2 - then))


def test_addresses_that_it_stored_are_found_in_any_case_and_two_stay_two(release_1_2, database_url):
    with Server(database_url, cwd=release_1_2) as old, Api(old.url) as api:
        session = api.create(ROUND, preselection=[{"id": "Eve@example.org", "score": 3}])
        for name, score in {
            "Ada@example.org": 1,
            "ada@example.org": 2,
            "Bo@example.org": 1,
        }.items():
            session.decide(score, name)
        ok(session.post("/scorecards", candidate_id="c", interviewer="Ida7@example.org", rating=1))

    with Server(database_url) as server, Api(server.url) as api:
        session = Session(api, session.id)
        sent = {"Ada@example.org": 1, "ada@example.org": 2, "bo@example.org": 1}
        assert [session.decide(score, name)["sequence"] for name, score in sent.items()] == [
            1,
            2,
            3,
        ]
        card = {"candidate_id": "c", "interviewer": "ida7@example.org", "rating": 2}
        assert ok(session.post("/scorecards", **card))["ratings"] == 1
        assert session.event("resigned", id="eve@example.org")["team"] == []
        ok(api.post("/v1/erasures", json={"id": "ADA@example.org"}))
        first, second, _ = (each["candidate_id"] for each in session.decisions())
        assert (first[:7], second[:7], first == second) == ("erased-", "erased-", False)


def test_where_release_1_1_did_not_say_where_a_score_came_from(tmp_path_factory, database_url):
    release_1_1 = release(COMMITS["1.1"], tmp_path_factory)
    with Server(database_url, cwd=release_1_1) as old, Api(old.url) as api:
        session = api.create(ROUND, panel={"size": 2})
        rate(session, "panel", 1, 2)
        for name, score in {"other score": 2, "same score": 1}.items():
            rate(session, name, 1)
            session.decide(score, name)

    with Server(database_url) as server, Api(server.url) as api:
        session = Session(api, session.id)
        assert [each["score_from"] for each in session.decisions()] == ["panel", "request", None]
        assert corrected(session, "panel", rating=4) == 3
