"""Overrides, corrections and new settings: the record, and what is refused."""

import csv
import io

import pytest

from tests.support.client import ok, refused

PEOPLE = [{"id": "e-1", "score": 0.6}, {"id": "e-2", "score": 0.2}]
RANKS_ONLY = {"type": "rank", "input": "rank"}


def table(session, name):
    text = session.api.get(f"{session.path}/{name}.csv").content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_a_round_that_people_mended_is_on_the_record(api):
    session = api.create(b=3, r=1, n=9, preselection=PEOPLE)
    given = [session.decide(score, name) for name, score in (("a", 0.99), ("b", 0.98), ("c", 0.3))]
    assert session["replaced"] == [PEOPLE[1]]
    session.event("offer_declined", candidate_id="a")
    session.event("reinstated", id="e-2", note="=cmd|'/c calc'!A1")
    session.event("score_corrected", candidate_id="c", score=0.9, note="<b>Mistyped</b>\n+1")
    session.event("overridden", candidate_id="c", decision="hire", note="On merit")
    session.event("overridden", candidate_id="c", decision="reject", note="References")
    session.event("settings_changed", b=4, min_score=0.5, name="Support", note="Budget")
    session.event("settings_changed", unset=["min_score"], b=4, note="Too strict")

    assert session.decisions() == given
    assert session.team() == {"e-1", "e-2", "b"}
    events = session.get("/events")["items"]
    assert [(e["before"], e["after"], e["replaces_id"], e["brings_back_id"]) for e in events] == [
        ({"status": "hired"}, {"status": "declined"}, None, None),
        ({"status": "replaced"}, {"status": "in_post"}, None, None),
        ({"score": 0.3}, {"score": 0.9}, None, None),
        ({"status": "rejected"}, {"status": "hired"}, "e-2", None),
        ({"status": "hired"}, {"status": "withdrawn"}, None, "e-2"),
        (
            {"b": 3, "min_score": None, "name": None},
            {"b": 4, "min_score": 0.5, "name": "Support"},
            None,
            None,
        ),
        ({"min_score": 0.5}, {"min_score": None}, None, None),
    ]
    assert [(e["candidate_id"], e["id"], e["decision"], e["score"]) for e in events[1:4]] == [
        (None, "e-2", None, None),
        ("c", None, None, 0.9),
        ("c", None, "hire", None),
    ]
    assert events[2]["note"] == "<b>Mistyped</b>\n+1"
    exported = table(session, "events")
    assert [row["note"] for row in exported[:3]] == [
        "",
        "'=cmd|'/c calc'!A1",
        "<b>Mistyped</b>\n'+1",
    ]
    assert exported[2]["before"] == '{"score": 0.3}'

    standing = [("declined", 0.99, False), ("hired", 0.98, False), ("withdrawn", 0.9, True)]
    listed = api.items(f"{session.path}/candidates", limit=2)
    assert [(each["status"], each["score"], each["overridden"]) for each in listed] == standing
    assert session.get("/candidates", status="Withdrawn")["items"] == listed[2:]
    assert session.get("/candidates", candidate_id="b")["items"] == listed[1:2]
    rows = table(session, "decisions")
    assert list(rows[0])[-3:] == ["status", "present_score", "by"]
    assert [(row["status"], float(row["present_score"])) for row in rows] == [
        s[:2] for s in standing
    ]
    assert [row["decision"] for row in rows] == ["hire", "hire", "reject"]


@pytest.mark.parametrize(
    ("event", "status", "pointer", "words"),
    [
        ({"type": "reinstated", "id": "e-1", "note": " "}, 422, "#/note", "required"),
        ({"type": "closed", "note": "x" * 1001}, 422, "#/note", "1,000"),
        ({"type": "reinstated", "id": "e-1"}, 409, "#/id", "in post already"),
        (
            {"type": "overridden", "candidate_id": "e-1", "decision": "reject"},
            409,
            "#/candidate_id",
            "incumbent",
        ),
        (
            {"type": "overridden", "candidate_id": "A", "decision": "hire"},
            409,
            "#/candidate_id",
            "case",
        ),
        ({"type": "score_corrected", "score": 0.5}, 422, "#/candidate_id", "not both"),
        ({"type": "score_corrected", "id": "e-1", "score": 85}, 422, "#/score", "cannot occur"),
        ({"type": "settings_changed"}, 422, "#/type", "at least one"),
        ({"type": "settings_changed", "b": 2}, 409, "#/b", "3 people are in post"),
        (
            {"type": "settings_changed", "name": "a", "unset": ["name"]},
            422,
            "#/unset/0",
            "also given",
        ),
        (
            {"type": "settings_changed", "acceptance_rate": 0.5},
            422,
            "#/acceptance_rate",
            "min_score",
        ),
        (
            {"type": "settings_changed", "distribution": RANKS_ONLY},
            422,
            "#/distribution",
            "throughout",
        ),
        (
            {"type": "settings_changed", "deadline": "2001-01-01", "min_score": 0},
            422,
            "#/deadline",
            "ahead",
        ),
        (
            {"type": "settings_changed", "distribution": {"type": "uniform", "low": 1, "high": 5}},
            *(422, "#/distribution", "one of 0.6"),
        ),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(sqlite_api, event, status, pointer, words):
    session = sqlite_api.create(b=3, r=1, preselection=PEOPLE)
    session.decide(0.99, "a")
    before = session.get()
    [error] = ok(session.post("/events", **{"note": "why", **event}), status)["errors"]
    assert error["pointer"] == pointer
    assert words in error["detail"]
    assert session.get() == before


def test_nobody_is_dismissed_unasked_and_nobody_needs_a_score_for_that(api):
    request = {"b": 3, "n": 9, "scale": {"min": 1, "max": 5}, "preselection": [{"id": "e-1"}, 1]}
    refused(
        api.post("/v1/sessions", json=request), 422, "invalid-request", "#/preselection/0/score"
    )
    session = api.create(request, replace=False)
    assert [each["reason"] for each in session.play([5, 5])] == [
        "beats_threshold",
        "positions_filled",
    ]
    assert session["state"] == {"interviewed": 2, "remaining": 7, "vacancies": 0, "incumbents": 0}

    change = {"type": "settings_changed", "replace": True, "note": "why"}
    assert "'e-1' has no score" in refused(
        session.post("/events", **change), 422, "invalid-request"
    )
    session.event("score_corrected", id="e-1", score=4, note="Reviewed")
    assert session.event(**change)["state"]["incumbents"] == 2
    assert session.decide(5)["replaces"]["score"] == 1


@pytest.mark.parametrize(
    "options", [{"min_score": 0.5}, {"replacement_margin": 0.35}, {"replace": False}]
)
def test_regret_counts_no_hire_that_the_rules_forbid(api, options):
    session = api.create(b=1, r=0, n=1, preselection=[0.1], **options)
    session.decide(0.4)
    assert session["outcome"]["regret"] == 0


@pytest.mark.parametrize(
    "template", ["{{$json.id}}", "${candidate.id}", "c-{{ id }}", "{id}", "undefined"]
)
def test_an_id_that_was_never_filled_in_is_nobody(sqlite_api, template):
    session = sqlite_api.create(panel={"size": 1})
    for response in (
        session.post(candidate_id=template, score=0.9),
        session.post("/batches", candidates=[{"candidate_id": template, "score": 0.9}]),
        session.post("/scorecards", candidate_id=template, interviewer="i", rating=0.9),
        session.post("/scorecards", candidate_id="c", interviewer=template, rating=0.9),
    ):
        assert "template" in refused(response, 422, "invalid-request")
    assert session.decide(0.9, "{6F9619FF-8B86-D011-B42D-00C04FC964FF}")["sequence"] == 1
