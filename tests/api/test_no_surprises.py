"""Moved deadlines, ties, regret, mistakes, and advice that works when it is followed."""

from datetime import UTC, datetime, time, timedelta

import pytest

from app.contract.times import parse_time
from tests.support.client import UNIFORM, USUAL, ok, refused
from tests.support.database import connect

WHY = {"note": "why"}


def ahead(**delta):
    return (datetime.now(UTC) + timedelta(**delta)).isoformat()


def pass_the_deadline(server, session):
    with connect(server.database_url) as database:
        database.exec_driver_sql(f"UPDATE sessions SET clock = deadline WHERE id = '{session.id}'")


# Deadlines


@pytest.mark.parametrize(
    ("first", "second"), [({"days": 3680}, {"days": 30}), ({"hours": 6}, {"days": 30})]
)
def test_a_date_and_a_count_change_in_one_step(api, first, second):
    session, meant = api.create(USUAL, deadline=ahead(**first)), ahead(**second)
    moved = session.event("settings_changed", deadline=meant, n=20, **WHY)
    fresh = api.create(USUAL, deadline=meant)
    assert (moved["n"], moved["state"]["remaining"]) == (20, 20)
    assert moved["next"]["threshold"] == pytest.approx(fresh["next"]["threshold"], abs=0.01)
    assert [session.decide(score)["decision"] for score in (3.1, 4.9)] == ["reject", "hire"]
    [event] = session.get("/events")["items"]
    assert (event["n"], event["after"]["n"]) == (20, 20)


def test_n_alone_in_new_settings_is_a_changed_count(api):
    session = api.create(USUAL)
    session.play([1, 1])
    refused(
        session.post("/events", type="settings_changed", n=1, **WHY), 409, "invalid-state", "#/n"
    )
    for _ in range(2):
        assert session.event("settings_changed", n=5, **WHY)["state"]["remaining"] == 3
    [event] = session.get("/events")["items"]
    assert (event["before"], event["after"]) == ({"n": 20}, {"n": 5})


def test_the_explanation_says_when_nobody_else_is_expected(api):
    session = api.create(USUAL, n=2)
    session.play([1, 1])
    reopened = session.event("settings_changed", deadline=ahead(days=9), **WHY)
    assert reopened["next_explanation"] == (
        "The next candidate needs a score above 3, the limit set for any hire, "
        "with 9 days left, and nobody else expected."
    )
    for score in (2, 3.1):
        assert "nobody else expected" in session.decide(score)["explanation"]


def test_a_learner_without_a_fit_says_how_many_are_expected(api):
    session = api.create(USUAL, distribution={"type": "learned"}, deadline=ahead(days=9))
    said = [session["next_explanation"], *(d["explanation"] for d in session.play([4, 5]))]
    assert all("about 20 more candidates" in each for each in said), said


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2027-03-31-07:00", "2027-04-01T06:59:00"),
        ("2027-03-31+02:00", "2027-03-31T21:59:00"),
        ("2027-03-31 -0700", "2027-04-01T06:59:00"),
        ("2027-03-31Z", "2027-03-31T23:59:00"),
        ("2027-03-31 17.30", "2027-03-31T17:30:00"),
        ("2027-03-31T17.30.15+01:00", "2027-03-31T16:30:15"),
        ("2027-03-31, 17:30 utc", "2027-03-31T17:30:00"),
        ("2027-03-31T17:30:15 02:00", "2027-03-31T15:30:15"),
        ("2027-03-31 17:30:00 +0000 UTC", "2027-03-31T17:30:00"),
        ("20270331T173015Z", "2027-03-31T17:30:15"),
        ("2027-03-31t17:30:15.250-07", "2027-04-01T00:30:15.25"),
    ],
)
def test_a_time_is_read_as_it_was_meant(written, meant):
    assert parse_time(written, time(23, 59)) == datetime.fromisoformat(meant + "Z")


@pytest.mark.parametrize(
    "ending", [" 17.5", " 17,30", "T17:30.5", "-17:00", "T17:00+05.30", "x17:00", " 5pm", "117:00"]
)
def test_a_time_that_could_be_misread_is_refused(ending):
    with pytest.raises(ValueError, match="is not a date"):
        parse_time("2027-03-31" + ending, time())


# Advice


def test_after_the_deadline_each_advice_leads_on(api, server):
    session = api.create(USUAL, deadline=ahead(minutes=5))
    pass_the_deadline(server, session)
    assert "deadline and n" in refused(session.post(score=4), 409, "session-ended")
    counted = session.post("/events", type="candidates_changed", n=30)
    assert "Move it first" in refused(counted, 409, "invalid-state", "#/n")
    move = {"type": "settings_changed", "deadline": ahead(days=30), **WHY}
    assert "n in the same event" in refused(session.post("/events", **move), 422, "limit-exceeded")
    assert session.event(**move, n=30)["state"]["remaining"] == 30
    assert session.decide(4)["sequence"] == 1


def test_more_positions_than_the_count_allows_go_with_a_lower_count(sqlite_api):
    session = sqlite_api.create(USUAL, n=20_000, deadline=ahead(days=30))
    more = {"type": "settings_changed", "b": 100, **WHY}
    assert "limited to 500" in refused(
        session.post("/events", **more), 422, "limit-exceeded", "#/b"
    )
    assert session.event(**more, n=500)["b"] == 100


def test_a_team_on_a_range_that_changed_midway_goes_on_as_advised(api):
    session = api.create(b=2, r=2, preselection=[])
    session.decide(0.99, "early")
    session.event("settings_changed", distribution=UNIFORM | {"low": 1, "high": 5}, **WHY)
    session.event("closed")
    advice = refused(session.post("/next"), 422, "score-out-of-range")
    assert '"replace": false and "forget": true' in advice
    team = session.next_round(replace=False, forget=True)["preselection"]
    assert team == [{"id": "early", "score": None}]


def test_a_new_scale_is_reached_by_following_each_refusal(api):
    session = api.create(USUAL, replace=True, panel={"size": 1})
    session.decide(5)
    session.event("closed")
    body = {"scale": {"min": 10, "max": 20}, "min_score": 15}
    assert '"forget": true' in refused(session.post("/next", **body), 422, "score-out-of-range")
    body["forget"] = True
    assert '"replace": false' in refused(session.post("/next", **body), 422, "score-out-of-range")
    assert session.next_round(**body, replace=False)["round"] == 2


@pytest.mark.parametrize("route", ["/candidates", "/batches"])
def test_a_changed_score_is_only_told_to_be_corrected_while_that_helps(api, route):
    def advice(score):
        person = {"candidate_id": "c", "score": score}
        body = person if route == "/candidates" else {"candidates": [person]}
        return refused(session.post(route, **body), 409, "candidate-conflict")

    session = api.create(USUAL)
    session.decide(4.8, "c")
    assert "score_corrected" in advice(2.8)
    session.event("score_corrected", candidate_id="c", score=2.8, **WHY)
    assert "already" in advice(2.8)
    assert "score_corrected" not in advice(2.8)
    session.event("closed")
    assert "score_corrected" not in advice(3.8)


def test_the_other_advice_works(api):
    session = api.create(b=1, r=0, n=1, preselection=[{"id": "e", "score": 0.5}])
    pair = [{"candidate_id": "a", "score": 0.9}, {"candidate_id": "b", "score": 0.1}]
    card = {"candidate_id": "c", "interviewer": "i", "rating": 0.5}
    hire = {"type": "overridden", "candidate_id": "b", "decision": "hire", **WHY}
    for route, body, advised, fields in [
        ("/batches", {"candidates": pair}, "candidates_changed", {"n": 2}),
        ("/candidates", {"score": 0.1}, "candidates_changed", {"n": 4}),
        ("/scorecards", card, "settings_changed", {"panel": {"size": 2}}),
        ("/events", hire, "settings_changed", {"b": 2}),
        ("/events", {"type": "reinstated", "id": "e", **WHY}, "settings_changed", {"b": 3}),
        ("/next", {}, "closed", {}),
    ]:
        assert f'"{advised}"' in ok(session.post(route, **body), 409)["detail"]
        session.event(advised, **fields, **WHY)
        assert session.post(route, **body).is_success
    declined = session.post("/events", type="offer_declined", candidate_id="a")
    assert '"resigned"' in refused(declined, 409, "session-ended")
    ok(api.post(f"/v1/sessions/{session['next_id']}/events", json={"type": "resigned", "id": "a"}))
    changed = session.post("/events", type="candidates_changed", n=9)
    assert "resigned" not in refused(changed, 409, "session-ended")


# Ties and regret

STARS = {"b": 1, "n": 1, "scale": {"min": 0, "max": 1}}


@pytest.mark.parametrize(
    ("settings", "tie", "better"),
    [
        ({"min_score": 0.6}, (0.4 + 0.8) / 2, 0.600000000001),
        ({"min_score": 0.6, "distribution": {"type": "learned"}}, (0.4 + 0.8) / 2, 0.61),
        ({"min_score": 0.8, "objective": "minimize"}, 0.7 + 0.1, 0.799999999999),
        ({"preselection": [0.6]}, (0.4 + 0.8) / 2, 0.600000000001),
        ({"preselection": [0.7 + 0.1]}, 0.8, 0.81),
        ({"preselection": [0.5], "replacement_margin": 0.1}, (0.4 + 0.8) / 2, 0.61),
        ({"preselection": [0.6], "distribution": {"type": "rank"}}, (0.4 + 0.8) / 2, 0.61),
    ],
)
def test_a_score_that_agrees_to_twelve_digits_is_a_tie(sqlite_api, settings, tie, better):
    session = sqlite_api.create(STARS, **settings)
    decision = session.decide(tie)
    assert (decision["decision"], decision["score"]) == ("reject", tie)
    assert "just" not in decision["explanation"]
    assert session["outcome"]["regret"] == 0
    assert session["outcome"]["offline_total"] == session["outcome"]["total"]
    assert sqlite_api.create(STARS, **settings).decide(better)["decision"] == "hire"


def test_a_top_mark_is_no_tie_with_a_bar_just_under_it(sqlite_api):
    marks = {"type": "discrete", "values": [1, 2, 3, 4, 5]}
    decision = sqlite_api.create(USUAL, n=2000, distribution=marks).decide(5)
    assert (decision["decision"], decision["threshold"]) == ("hire", pytest.approx(5, abs=1e-12))


@pytest.mark.parametrize(
    ("low", "objective", "score"), [(1, "maximize", 4), (1, "minimize", 2), (-9, "maximize", -6)]
)
def test_regret_does_not_depend_on_where_the_scale_begins(api, low, objective, score):
    scale = {"min": low, "max": low + 4}
    session = api.create(USUAL, scale=scale, min_score=low + 2, objective=objective)
    assert session.decide(score)["decision"] == "reject"
    assert session.event("closed")["outcome"] == {"total": 0, "offline_total": score, "regret": 1}


@pytest.mark.parametrize(("objective", "bar"), [("maximize", "too high"), ("minimize", "too low")])
def test_the_usual_round_warns_of_scores_that_it_did_not_expect(sqlite_api, objective, bar):
    session = sqlite_api.create(USUAL, objective=objective)
    session.play([1, 2] * 6)
    warning = session.get("/forecast")["scores_differ"]
    assert (warning["mean"], warning["planned_mean"]) == (1.5, 3)
    assert bar in warning["explanation"]


# Mistakes


def replaced_by_a_five(api):
    session = api.create(
        b=1,
        n=3,
        r=0,
        scale=USUAL["scale"],
        distribution=None,
        preselection=[{"id": "e", "score": 4}],
    )
    assert session.decide(5, "c")["replaces"]["id"] == "e"
    return session


def test_a_decline_is_taken_back_with_what_it_changed(api):
    session = replaced_by_a_five(api)
    refused(
        session.post("/events", type="retracted", candidate_id="c", **WHY), 409, "invalid-state"
    )
    session.event("offer_declined", candidate_id="c")
    refused(session.post("/events", type="retracted", candidate_id="c"), 422, "invalid-request")
    for _ in range(2):
        after = session.event("retracted", candidate_id="c", **WHY)
    assert (session.team(), after["replaced"]) == ({"c"}, [{"id": "e", "score": 4}])
    [_, event] = session.get("/events")["items"]
    assert (event["before"], event["after"], event["replaces_id"]) == (
        {"status": "declined"},
        {"status": "hired"},
        "e",
    )
    session.event("offer_declined", candidate_id="c")
    assert session.team() == {"e"}


def test_a_replaced_incumbent_who_did_not_resign_can_come_back_again(api):
    session = replaced_by_a_five(api)
    session.event("resigned", id="e")
    assert session.event("retracted", id="e", **WHY)["replaced"] == [{"id": "e", "score": 4}]
    session.event("offer_declined", candidate_id="c")
    assert session.team() == {"e"}


def test_a_resignation_cannot_be_taken_back_once_the_position_is_filled(api):
    session = replaced_by_a_five(api)
    opened = session.event("resigned", id="c")
    assert "with a score of 4, could be reinstated" in opened["next_explanation"]
    session.decide(5, "d")
    retraction = {"type": "retracted", "id": "c", **WHY}
    assert "Raise b" in refused(session.post("/events", **retraction), 409, "invalid-state")
    session.event("settings_changed", b=2, **WHY)
    session.event(**retraction)
    assert session.team() == {"c", "d"}
