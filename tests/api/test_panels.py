"""`min_size`, debriefs and drop-outs, as an ATS meets them."""

import pytest

from app.contract import limits
from tests.support.client import UNIFORM, USUAL, Session, ok, refused, unique
from tests.support.database import connect

WHY = {"note": "why"}
ONE_OPENING = {"b": 1, "n": 8, "distribution": UNIFORM | {"low": 1, "high": 5}}
DEBRIEF = {"size": 1, "debrief": True}


def rate(session, name, *ratings, key=None):
    for interviewer, rating in enumerate(ratings):
        card = {"candidate_id": name, "interviewer": f"i-{interviewer}", "rating": rating}
        reply = ok(session.post("/scorecards", key, **card))
    return reply


def debrief(session, *names, **options):
    decisions = ok(session.post("/debriefs", candidate_ids=names or None, **options))["decisions"]
    return [(each["candidate_id"], each["reason"]) for each in decisions]


def standing(session, name):
    [found] = session.get("/candidates", candidate_id=name)["items"]
    return found


def test_another_rating_is_asked_for_only_while_it_matters(api):
    session = api.create(ONE_OPENING, panel={"size": 4, "min_size": 1})
    close = rate(session, "close", 5, 5)
    assert (close["status"], close["needed"], close["score"]) == ("waiting", 3, None)
    hire = rate(session, "close", 5, 5, 5)["decision"]
    assert (hire["decision"], hire["score"]) == ("hire", pytest.approx(4.8))
    assert "3 ratings with a mean of 5" in hire["explanation"]
    assert rate(session, "after", 5)["decision"]["reason"] == "positions_filled"


def test_a_bar_that_moves_or_a_repeat_settles_nobody(api):
    session = api.create(ONE_OPENING, panel={"size": 4, "min_size": 1})
    rate(session, "c", 5)
    session.event("candidates_changed", n=2)
    assert rate(session, "c", 5)["status"] == "waiting"
    by_request = session.decide(candidate_id="c", from_scorecards=True)
    assert (by_request["decision"], by_request["score"]) == ("hire", 4)


def test_the_order_of_typing_no_longer_picks_the_hire(api):
    session = api.create(ONE_OPENING, panel={"size": 3, "debrief": True})
    assert rate(session, "Abe", 5, 4, 4)["ready"]
    rate(session, "Zoe", 5, 5, 5)
    rate(session, "Early", 5)
    assert (session["waiting"], session["ready"], session.decisions()) == (3, 2, [])
    assert "3 candidates are waiting" in session.get("/forecast")["explanation"]
    preview = ok(api.post(f"{session.path}/debriefs?dry_run=true"))["decisions"]
    assert [each["decision"] for each in preview] == ["hire", "reject"]

    alone = session.decide(candidate_id="Abe", from_scorecards=True, metadata={"by": "hand"})
    assert (alone["reason"], alone["threshold"]) == ("others_are_better", None)
    assert (alone["metadata"], "Zoe" in alone["explanation"]) == ({"by": "hand"}, False)
    assert debrief(session, "Early", "Abe", "Zoe") == [
        ("Early", "positions_filled"),  # as good as Zoe, who was ready first
        ("Abe", "others_are_better"),
        ("Zoe", "beats_threshold"),
    ]
    assert session.post("/debriefs", candidate_ids=["Zoe"]).headers["idempotent-replayed"]
    nobody = session.post("/debriefs")
    assert (ok(nobody)["decisions"], "idempotent-replayed" in nobody.headers) == ([], False)


def test_a_debrief_with_a_key_never_answers_those_who_came_later(api):
    session, key = api.create(ONE_OPENING, panel=DEBRIEF), unique()
    rate(session, "a", 2)
    first = debrief(session, key=key)
    rate(session, "b", 2)
    assert (debrief(session, key=key), session["ready"]) == (first, 1)


def test_a_debrief_that_cannot_be_held_changes_nothing(api):
    session = api.create(ONE_OPENING, n=2, panel=DEBRIEF | {"ratings": {"pass": None}})
    for name, rating in {"a": 2, "b": 3, "c": 4, "abstained": "pass"}.items():
        rate(session, name, rating)
    for names, status, code, pointer in [
        (["a", "stranger"], 409, "invalid-state", "#/candidate_ids/1"),
        (["abstained"], 409, "invalid-state", "#/candidate_ids/0"),
        (["a", "a"], 422, "invalid-request", "#/candidate_ids/1"),
        ([], 422, "invalid-request", "#/candidate_ids"),
        ("", 422, "invalid-request", "#/candidate_ids"),
        (list(range(limits.BATCH + 1)), 422, "limit-exceeded", "#/candidate_ids"),
    ]:
        refused(session.post("/debriefs", candidate_ids=names), status, code, pointer)
    assert session.decisions() == []
    refused(api.create().post("/debriefs"), 409, "invalid-state")
    ranks = api.create(distribution={"type": "rank"}, panel={"size": 1})
    refused(ranks.post("/debriefs"), 422, "invalid-request")


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"panel": {"size": 2, "min_size": 3}}, "#/panel/min_size"),
        (
            {"panel": {"size": 2, "min_size": 1}, "distribution": {"type": "rank"}},
            "#/panel/min_size",
        ),
        ({"panel": DEBRIEF, "distribution": {"type": "rank"}}, "#/panel/debrief"),
        ({"panel": DEBRIEF | {"debrief": ""}}, "#/panel/debrief"),
    ],
)
def test_panels_that_cannot_be(sqlite_api, changes, pointer):
    refused(
        sqlite_api.post("/v1/sessions", json=ONE_OPENING | changes), 422, "invalid-request", pointer
    )


def test_those_who_wait_at_the_deadline_can_still_be_rated_and_answered(api, server):
    session = api.create(USUAL, deadline="2150-01-01", panel={"size": 2, "debrief": True})
    rate(session, "half", 4)
    with connect(server.database_url) as database:
        database.exec_driver_sql(f"UPDATE sessions SET clock = deadline WHERE id = '{session.id}'")
    new = session.post("/scorecards", candidate_id="new", interviewer="i", rating=5)
    refused(new, 409, "session-ended")
    assert rate(session, "half", 4, 2.5)["ready"]
    [decision] = ok(session.post("/debriefs"))["decisions"]
    assert (decision["decision"], decision["threshold"]) == ("hire", 3)


def test_who_is_ready_follows_the_size_of_the_panel(api):
    session = api.create(ONE_OPENING, panel={"size": 3, "debrief": True})
    rate(session, "c", 4, 5)
    for sizes, score, needed in [
        ({"size": 2}, 4.5, 2),
        ({"size": 4, "min_size": 2}, 3 + 0.75 * 1.5, 2),
        ({"size": 4, "min_size": 3}, None, 3),
        ({"size": 2}, 4.5, 2),
        ({"size": 4}, None, 4),
    ]:
        session.event("settings_changed", panel=sizes | {"debrief": True}, **WHY)
        listed = standing(session, "c")
        assert (listed["score"], listed["needed"]) == (score, needed)
        assert session["ready"] == listed["ready"] == (score is not None)


def test_somebody_who_dropped_out_is_never_decided(api):
    job = Session(api, f"job:{unique()}")
    first = api.create(ONE_OPENING, reference=job.id[4:], panel={"size": 2})
    rate(job, "left", 5)
    for _ in range(2):
        assert job.event("dropped_out", candidate_id="left")["waiting"] == 0
    refused(job.post("/events", type="dropped_out", candidate_id="stranger"), 409, "invalid-state")
    for round in (1, 2):
        reply = rate(job, "left", 5, 5, round)
        assert (reply["status"], reply["candidate_status"]) == ("dropped_out", "dropped_out")
        refused(job.post(candidate_id="left", score=5), 409, "invalid-state")
        batch = job.post("/batches", candidates=[{"candidate_id": "left", "score": 5}])
        refused(batch, 409, "invalid-state")
        refused(job.post("/debriefs", candidate_ids=["left"]), 409, "invalid-state")
        assert job["state"]["interviewed"] == 0
        job.event("closed")
        job.next_round()
    assert first.get("/candidates", status="dropped_out")["items"] == [standing(first, "left")]
    assert first.get("/candidates", status="waiting")["items"] == []
    assert ",dropped_out,left," in api.get(f"{first.path}/events.csv").text


def test_a_drop_out_that_is_taken_back_loses_no_rating(api):
    session = api.create(ONE_OPENING, panel={"size": 2, "debrief": True})
    rate(session, "c", 5)
    retraction = {"type": "retracted", "candidate_id": "c", **WHY}
    refused(session.post("/events", **retraction), 409, "invalid-state")
    session.event("dropped_out", candidate_id="c")
    rate(session, "c", 5, 4)
    for _ in range(2):
        assert session.event(**retraction)["ready"] == 1
    assert debrief(session) == [("c", "beats_threshold")]
    left = session.post("/events", type="dropped_out", candidate_id="c")
    assert "offer_declined" in refused(left, 409, "invalid-state")


def test_only_those_who_were_rated_in_a_round_go_on(api):
    rounds = [api.create(ONE_OPENING, panel={"size": 3})]
    for name in ("active", "idle", erased := unique()):
        rate(rounds[0], name, 4)
    ok(api.post("/v1/erasures", json={"id": erased}))
    for _ in range(3):
        rounds[-1].event("closed")
        rounds.append(rounds[-1].next_round())
        if len(rounds) == 2:
            rate(rounds[1], "active", 4, 4)
    waiting = [each.get("/candidates")["items"] for each in rounds]
    assert [[person["carried_to"] for person in each] for each in waiting] == [
        [rounds[1].id, rounds[1].id, None],
        [rounds[2].id, None],
        [None],
        [],
    ]
    assert (waiting[2][0]["ratings"], [each["waiting"] for each in rounds]) == (2, [0] * 4)


def test_an_erased_candidate_is_given_no_position(api):
    session, gone = api.create(ONE_OPENING, panel=DEBRIEF), unique()
    rate(session, gone, 5)
    rate(session, "stays", 4.9)
    ok(api.post("/v1/erasures", json={"id": gone}))
    session.event("settings_changed", panel=DEBRIEF | {"min_size": 1}, **WHY)
    assert debrief(session) == [("stays", "beats_threshold")]


@pytest.mark.parametrize("route", ["/candidates", "/batches"])
def test_a_score_past_the_panel_says_that_the_ratings_were_not_used(api, route):
    session, person = api.create(ONE_OPENING, panel={"size": 3}), {"candidate_id": "c", "score": 5}
    rate(session, "c", 1, 1)
    ok(session.post(route, **(person if route == "/candidates" else {"candidates": [person]})))
    assert "the panel's 2 ratings were not used" in session.decisions()[0]["explanation"]
    assert session["waiting"] == 0
    assert "not used" not in session.decide(1)["explanation"]


def test_a_repeat_says_where_the_candidate_stands_now(api):
    job, key = Session(api, f"job:{unique()}"), unique()
    api.create(ONE_OPENING, b=2, reference=job.id[4:], panel={"size": 1})
    first = rate(job, "a", 5, key=key)
    rate(job, "b", 5)
    job.event("overridden", candidate_id="a", decision="reject", **WHY)
    for again in (rate(job, "a", 5, key=key), rate(job, "a", 5)):
        assert again == first | {"candidate_status": "withdrawn"}
    job.event("closed")
    job.next_round()
    assert rate(job, "b", 5)["candidate_status"] == "hired"
    job.event("resigned", id="b")
    assert rate(job, "b", 5)["candidate_status"] == "resigned"


def test_the_limits_of_the_waiting_list(api, server):
    session = api.create(ONE_OPENING, n=5000, panel=DEBRIEF)
    rate(session, "first", 3)
    with connect(server.database_url) as database:
        database.exec_driver_sql(
            "INSERT INTO waiting WITH RECURSIVE numbers(j) AS (SELECT 2 UNION ALL SELECT j + 1"
            f" FROM numbers WHERE j < {limits.WAITING})"
            " SELECT key, 'c-' || j, j + 9, '[3]', j + 9, TRUE, FALSE, FALSE, FALSE"
            f" FROM numbers, sessions WHERE id = '{session.id}'"
        )
    card = {"candidate_id": "one more", "interviewer": "i", "rating": 3}
    assert "dropped_out" in refused(session.post("/scorecards", **card), 422, "limit-exceeded")
    assert "Name those" in refused(session.post("/debriefs"), 422, "limit-exceeded")
    rate(session, "first", 4)
    session.event("dropped_out", candidate_id="first")
    ok(session.post("/scorecards", **card))
    back = session.post("/events", type="retracted", candidate_id="first", **WHY)
    refused(back, 422, "limit-exceeded")


def test_a_debrief_that_was_confirmed_for_people_who_have_left_is_stale(api):
    session = api.create(ONE_OPENING, panel=DEBRIEF)
    rate(session, "c", 5)
    version = session["version"]
    session.event("dropped_out", candidate_id="c")
    refused(api.post(f"{session.path}/debriefs?version={version}"), 409, "stale")


def test_a_learners_debrief_of_some_in_a_large_round_learns_from_them_alone(api):
    session = api.create(USUAL, n=3000, panel=DEBRIEF)
    for name, rating in {"a": 1, "b": 2, "c": 3}.items():
        rate(session, name, rating)
    [decision] = ok(session.post("/debriefs", candidate_ids=["a"]))["decisions"]
    fits = {each["number"]: each["fit"]["sample_size"] for each in session.get("/plans")["items"]}
    assert (fits[decision["plan"]], session["fit"]["sample_size"]) == (3, 1)


def test_a_repeat_decides_nobody_who_was_waiting_for_a_debrief(api):
    session = api.create(ONE_OPENING, panel={"size": 2, "debrief": True})
    rate(session, "Abe", 5, 4.6)
    session.event("settings_changed", panel={"size": 2}, **WHY)
    assert (rate(session, "Abe", 5, 4.6)["status"], session["ready"]) == ("waiting", 1)


def test_those_who_are_ready_are_scored_by_the_panel_in_force(api):
    session = api.create(ONE_OPENING, panel={"size": 2, "debrief": True})
    rate(session, "A", 5, 5)
    session.event("settings_changed", panel={"size": 4, "min_size": 2, "debrief": True}, **WHY)
    rate(session, "B", 5, 5, 5)
    assert standing(session, "A")["score"] == 4.5
    assert debrief(session) == [("B", "beats_threshold"), ("A", "positions_filled")]


def test_an_abstention_settles_nobody(api):
    session = api.create(ONE_OPENING, panel={"size": 4, "min_size": 2, "ratings": {"pass": None}})
    rate(session, "c", 5, 5)
    session.event("candidates_changed", n=2)
    assert rate(session, "c", 5, 5, "pass")["status"] == "waiting"


def test_ratings_that_were_completed_during_a_drop_out_decide_when_sent_again(api):
    session = api.create(ONE_OPENING, panel={"size": 2})
    rate(session, "c", 5)
    declined = session.post("/events", type="offer_declined", candidate_id="c")
    assert "dropped_out" in refused(declined, 409, "invalid-state")
    session.event("dropped_out", candidate_id="c")
    rate(session, "c", 5, 5)
    session.event("retracted", candidate_id="c", **WHY)
    assert rate(session, "c", 5)["decision"]["decision"] == "hire"
