"""A person's record, and what erasing reaches beyond decisions."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.client import Api, ok, refused, unique
from tests.support.database import connect, contents
from tests.support.server import Server, hirebar

DAY = timedelta(days=1)


def story(api, incumbent, candidate, interviewer):
    """Returns the session, and a function that sends every request again."""
    people, sent = [{"id": incumbent, "score": 0.4321}], []
    session = api.create(b=1, r=0, preselection=people, panel={"size": 1})

    def post(route, **body):
        sent.append((route, unique(), body))
        ok(session.post(route, sent[-1][1], **body))

    card = {"candidate_id": candidate, "interviewer": interviewer, "metadata": {"cv": "private-cv"}}
    post("/scorecards", **card, rating=0.1234)
    post("/batches", candidates=[{"candidate_id": candidate, "score": 0.1234}])
    why = f"private-note: better than {incumbent}, says {interviewer}."
    post("/events", type="overridden", candidate_id=candidate, decision="hire", note=why)
    post("/events", type="candidates_changed", n=9, note=f"Fewer, now that {candidate} is hired")
    return session, lambda: [session.post(route, key, **body) for route, key, body in sent]


def test_a_persons_record_has_all_of_theirs_and_nothing_of_anybody_else(api):
    ids = incumbent, candidate, interviewer = unique("e"), unique("c"), unique("i")
    session, _ = story(api, *ids)
    session.event("closed")
    second = session.next_round()
    assert second.decide(0.9999)["replaces"]["id"] == candidate
    records = {person: api.get("/v1/people", params={"id": person}) for person in ids}
    for person, score in zip(ids, ("0.4321", "0.1234", "nothing"), strict=True):
        for other, response in records.items():
            assert (person in response.text) == (other == person)
            assert (score in response.text) == (other == person != interviewer)

    hired, replaced = ok(records[candidate])["sessions"]
    assert (hired["session_id"], hired["status"], hired["decision"]) == (
        session.id,
        "hired",
        session.decisions()[0],
    )
    assert (
        hired["events"][0]["note"]
        == "private-note: better than [somebody else], says [somebody else]."
    )
    assert hired["scorecards"][0]["metadata"] == {"cv": "private-cv"}
    assert (replaced["status"], replaced["decision"]) == ("replaced", None)
    [dismissed] = ok(records[incumbent])["sessions"]
    assert (dismissed["status"], dismissed["events"][0]["replaces_id"]) == ("replaced", incumbent)
    assert "private" not in str(
        [records[each].json()["sessions"] for each in (incumbent, interviewer)]
    )
    assert ok(api.get("/v1/people", params={"id": candidate.upper()}))["sessions"] == []
    refused(api.get("/v1/people"), 422, "invalid-request", "#/id")


def test_an_erasure_leaves_no_note_scorecard_or_id_of_theirs(api, server):
    ids = incumbent, candidate, interviewer = unique("e"), unique("c"), unique("i")
    session, again = story(api, *ids)

    def everything():
        routes = ("", "/events", "/events.csv", "/decisions.csv", "/scorecards", "/candidates")
        replies = [*again(), *(api.get(session.path + route) for route in routes)]
        return "".join(each.raise_for_status().text for each in replies)

    assert all(word in everything() for word in (*ids, "private-cv", "private-note"))
    for person in (candidate, interviewer, incumbent):
        reply = ok(api.post("/v1/erasures", json={"id": person}))
        assert reply == {"sessions": 1, "remains": [], "erased": True}
        assert person not in everything() + str(contents(server.database_url))
        assert "private" not in everything()
    assert session.get("/events")["items"][1]["note"].startswith("Fewer, now that erased-")


@pytest.mark.process
def test_anonymizing_reaches_everyone_in_old_sessions_and_nobody_elsewhere(database_url):
    def anonymize(moment, *options):
        return hirebar("anonymize", "--ended-before", moment, *options, database_url=database_url)

    now, ids = datetime.now(UTC), ("e-old", "c-stays", "i-old")
    with Server(database_url) as server, Api(server.url) as api:
        old, _ = story(api, *ids)
        ok(old.post("/batches", candidates=[{"score": 0.5}] * 8))
        current, recent = old.next_round(), api.create(b=1, r=1, n=1, preselection=[])
        recent.decide(0.5, "c-recent")
        with connect(database_url) as database:  # all but the last session are from last year
            for table, column in (
                ("descriptions", "created_at"),
                ("decisions", "decided_at"),
                ("events", "created_at"),
            ):
                then = f"'{now - 365 * DAY:%Y-%m-%d %H:%M:%S}'"
                last = "(SELECT max(key) FROM sessions)"
                database.exec_driver_sql(
                    f"UPDATE {table} SET {column} = {then} WHERE session_key < {last}"
                )

        before, date = contents(database_url), (now - 2 * DAY).date()
        assert "Would erase 11 people in 1 session " in anonymize(date, "--dry-run").stdout
        for no_date in ("03/04/2020", "0001-01-01T00:00+02:00"):
            assert "2030-03-31" in anonymize(no_date).stderr
        assert contents(database_url) == before
        assert "Erased 11 people in 1 session " in anonymize(date).stdout
        assert "Erased 0 people" in anonymize(date).stdout

        left = str(contents(database_url))
        assert not any(
            word in left for word in ("e-old", "i-old", "private", "Fewer", "candidate-")
        )
        assert (current.team(), recent.team()) == ({"c-stays"}, {"c-recent"})
        assert old.team() == {old.decisions()[0]["candidate_id"]} != {"c-stays"}
        assert [each["score"] for each in old.decisions()] == [0.1234] + [0.5] * 8


@pytest.mark.parametrize(("score", "margin"), [(0.9, None), (0.1, None), (0.9, 0.1)])
def test_a_threshold_that_is_an_incumbents_score_is_not_in_the_record(api, score, margin):
    people, person = [{"id": "e", "score": 0.2345}], unique()
    session = api.create(b=1, r=0, n=1, preselection=people, replacement_margin=margin)
    assert "345" in session.decide(score, person)["explanation"]
    session.event("score_corrected", id="e", score=0.5, note="Mistyped")
    decision = ok(api.get("/v1/people", params={"id": person}))["sessions"][0]["decision"]
    assert decision["threshold"] is None
    assert "the threshold that an incumbent set, " in decision["explanation"]


def test_an_erasure_reaches_a_note_in_a_session_that_never_held_the_person(api):
    person, other = unique("jane_doe"), api.create()
    api.create().decide(0.1, person)
    other.event("candidates_changed", n=20, note=f"For {person.upper()}, not {person}-2.")
    assert ok(api.post("/v1/erasures", json={"id": person}))["sessions"] == 2
    assert re.fullmatch(
        rf"For erased-\w+, not {person}-2.", other.get("/events")["items"][0]["note"]
    )


def noted(session, note):
    """Adds the note, and returns a function that reads it."""
    session.event("candidates_changed", n=session["n"] + 1, note=note)
    return lambda: re.sub(r"erased-[0-9a-f]{16}", "X", session.get("/events")["items"][-1]["note"])


def test_an_erasure_that_finds_nobody_says_so_and_changes_no_note(api):
    person, session = unique("Ann"), api.create()
    session.decide(0.1, person)
    note = noted(session, f"Ask {person}")
    reply = ok(api.post("/v1/erasures", json={"id": person.lower()}))
    assert (reply["sessions"], "Nobody" in reply["explanation"]) == (0, True)
    assert note() == f"Ask {person}"


@pytest.mark.parametrize(
    ("person", "note", "left"),
    [
        ("Émile", "Swapped with éMILE; not Émile-Marie", "Swapped with X; not Émile-Marie"),
        ("Ольга", "Ask ольга.", "Ask X."),
        ("Ann", "Ann is not ann lee, or Anne", "X is not ann lee, or Anne"),
        ("731", "See 731, not 731.5", "See X, not 731.5"),
    ],
)
def test_an_id_in_a_note_is_replaced_where_it_names_the_person(api, person, note, left):
    session = api.create()
    session.decide(0.1, person)
    session.decide(0.1, "Ann Lee")
    read = noted(session, note)
    ok(api.post("/v1/erasures", json={"id": person}))
    assert read() == left


def test_a_number_in_another_sessions_note_is_not_taken_for_an_id(api):
    api.create().decide(0.1, "864")
    note = noted(api.create(), "The sheet says 864")
    assert ok(api.post("/v1/erasures", json={"id": 864}))["sessions"] == 1
    assert note() == "The sheet says 864"


def test_a_threshold_that_rounds_to_an_incumbents_score_is_not_in_the_record(api):
    normal, person = {"type": "normal", "mean": 50, "std": 10}, unique()
    session = api.create(b=1, r=0, n=5, distribution=normal, preselection=[91.5])
    assert 91.5 < session.decide(3, person)["threshold"] < 91.501
    decision = ok(api.get("/v1/people", params={"id": person}))["sessions"][0]["decision"]
    assert (decision["threshold"], "91" in decision["explanation"]) == (None, False)
