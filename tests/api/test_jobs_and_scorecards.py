import pytest

from tests.support.client import PAPER, Session, ok, refused, unique

WORDS = {"no": 2, "Strong_Yes": 4, "no_decision": None, "0": None}
REQUEST = {"b": 1, "n": 3, "scale": {"min": 1, "max": 4}, "panel": {"size": 3, "ratings": WORDS}}


@pytest.fixture
def job(api):
    return Session(api, f"job:{api.create(REQUEST, reference=unique('Job.~'))['reference']}")


def rate(session, interviewer, rating, candidate_id="c", key=None):
    return session.post(
        "/scorecards", key, candidate_id=candidate_id, interviewer=interviewer, rating=rating
    )


def test_abstentions_do_not_count_and_the_last_rating_decides(job):
    first = rate(job, "a", "strong yes", key=(key := unique()))
    assert ok(first) == {
        "status": "waiting",
        "candidate_id": "c",
        "ratings": 1,
        "needed": 3,
        "decision": None,
        "ready": False,
        "score": None,
        "candidate_status": "waiting",
    }
    steps = [("b", "NO_DECISION"), ("c", 0), ("b", "1,1"), ("a", "no"), ("a", 4), ("a", 2.2)]
    assert [ok(rate(job, *step))["ratings"] for step in steps] == [1, 1, 2, 2, 2, 2]
    assert rate(job, "a", "strong yes", key=key).content == first.content  # and undoes nothing
    [waiting] = job.get("/candidates")["items"]
    assert (waiting["status"], waiting["sequence"], waiting["ratings"]) == ("waiting", None, 2)
    assert job["state"]["interviewed"] == 0

    completed = rate(job, "c", 3.3)
    assert (ok(completed)["status"], [completed.json()["decision"]]) == ("decided", job.decisions())
    assert job.decisions()[0]["score"] == 2.2
    assert "idempotent-replayed" not in completed.headers
    for again in (rate(job, *late) for late in (("d", 4), ("a", 4), ("c", 3.3))):
        assert (again.content, again.headers["idempotent-replayed"]) == (completed.content, "true")
    assert [card["late"] for card in job.get("/scorecards")["items"]] == [False] * 8 + [True]


def test_a_person_can_decide_on_the_ratings_so_far_or_on_a_score(job):
    for name in ("c", "d", "e"):
        ok(rate(job, "a", 3, name))
    ok(rate(job, "b", "no"))
    decided = job.decide(candidate_id="c", from_scorecards=True)
    assert (decided["score"], job.decide(candidate_id="c", from_scorecards="true")) == (
        2.5,
        decided,
    )
    assert job.decide(1, "d")["score"] == 1
    refused(job.post(candidate_id="f", from_scorecards=True), 409, "invalid-state")
    refused(job.post(from_scorecards=True), 422, "invalid-request", "#/candidate_id")
    listed = job.api.items(f"{job.path}/candidates", limit=1)
    assert [(each["candidate_id"], each["sequence"]) for each in listed] == [
        ("c", 1),
        ("d", 2),
        ("e", None),
    ]
    assert job.get("/candidates", status="waiting")["items"] == listed[2:]

    job.event("settings_changed", panel={"size": 1}, note="Nobody else is free")
    assert ok(rate(job, "a", 3, "e"))["status"] == "decided"


def test_what_a_panel_cannot_take_is_refused(api, job):
    assert "no, Strong_Yes, no_decision, 0" in refused(
        rate(job, "a", "maybe"), 422, "invalid-request", "#/rating"
    )
    refused(rate(job, "a", 5), 422, "score-out-of-range", "#/rating")
    for rating in (None, True, [1], "1,234"):
        refused(rate(job, "a", rating), 422, "invalid-request", "#/rating")
    assert "no panel" in refused(rate(api.create(), "a", 1), 409, "invalid-state")
    team = api.create(REQUEST, preselection=[{"id": "c", "score": 2}])
    refused(rate(team, "a", 1), 409, "candidate-conflict")
    for ratings in ({"yes": 9}, {"yes": 3, "YES": 4}, {"": 1}):
        response = api.post(
            "/v1/sessions", json=REQUEST | {"panel": {"size": 1, "ratings": ratings}}
        )
        assert ok(response, 422)["errors"][0]["pointer"].startswith("#/panel/ratings")

    taken = ok(rate(job, "a", 3))
    job.event("closed")
    assert ok(rate(job, "a", 3)) == taken
    refused(rate(job, "b", 3), 409, "session-ended")


def test_through_a_job_nobody_is_decided_twice_and_nobody_who_waits_is_lost(api, job):
    first, key = Session(api, job["id"]), unique()
    keyed = job.post(key=key, score=1)
    rejected = job.decide(1, "r")
    ok(rate(job, "a", 3, "waits"))
    [*_, hired] = (ok(rate(job, who, 4)) for who in "abc")
    second = job.next_round(b=2)
    assert (job["id"], job["reference"], job["panel"]) == (
        second.id,
        first["reference"],
        first["panel"],
    )

    assert job.post(key=key, score=1).content == keyed.content
    assert job.decide(1, "r") == rejected
    refused(job.post(candidate_id="r", score=4), 409, "candidate-conflict")
    assert ok(rate(job, "a", 4)) == ok(rate(job, "late", 1)) == hired
    assert job.decisions() == []
    body = {"key": unique(), "candidates": [{"candidate_id": "r", "score": 1}, {"score": 1}]}
    mixed = ok(job.post("/batches", **body))
    assert [each["session_id"] for each in mixed["decisions"]] == [first.id, second.id]
    assert ok(job.post("/batches", **body)) == mixed
    assert ok(rate(job, "b", 3, "waits"))["ratings"] == 2


def test_a_reference_belongs_to_one_chain_until_that_is_gone(api, job):
    taken = PAPER | {"reference": job["reference"]}
    refused(api.post("/v1/sessions", json=taken), 409, "reference-taken", "#/reference")
    other = api.create()
    other.event("closed")
    refused(other.post("/next", reference=job["reference"]), 409, "reference-taken")

    rounds = [Session(api, job["id"])]
    for body in ({"unset": ["reference"]}, {"reference": job["reference"]}):
        rounds[-1].event("closed")
        rounds.append(rounds[-1].next_round(**body))
    job.event("closed")
    assert api.delete(job.path).status_code == 204
    assert job["id"] == rounds[0].id
    refused(api.post("/v1/sessions", json=taken), 409, "reference-taken")
    assert api.delete(job.path).status_code == 204
    assert "reference" in refused(api.get(job.path), 404, "not-found")
    ok(api.post("/v1/sessions", json=taken), 201)
    refused(api.post("/v1/sessions", json=PAPER | {"reference": "a/b"}), 422, "invalid-request")


def test_sessions_are_found_by_part_of_a_name_or_reference(api):
    mark = unique()
    named, referenced = api.create(name=f"ÉQUIPE 100% {mark}"), api.create(reference=mark.upper())

    def found(words):
        return [each["id"] for each in api.items("/v1/sessions", q=words, limit=1)]

    assert found(mark) == [referenced.id, named.id]
    assert found(f"équipe 100% {mark}") == [named.id]
    assert found(f"1%{mark}") == found(f"_{mark}") == []
    named.event("settings_changed", name="Other", note="Renamed")
    assert found(mark) == [referenced.id]


def test_through_a_job_nothing_meant_for_one_round_reaches_another(api, job):
    first, versions = Session(api, job["id"]), [job["version"], job.event("closed")["version"]]
    job.next_round(n=1)
    for version in versions:
        refused(
            api.post(f"{job.path}/candidates?version={version}", json={"score": 1.5}), 409, "stale"
        )
    job.event("closed")
    headers = {"Idempotency-Key": unique()}
    assert [api.delete(job.path, headers=headers).status_code for _ in "ab"] == [204, 204]
    assert job["id"] == first.id


def test_an_interviewer_who_keeps_changing_their_mind_locks_nobody_else_out(job):
    for number in range(20):
        ok(rate(job, "a", 2 + number % 2))
    refused(rate(job, "a", 2), 422, "limit-exceeded", "#/interviewer")
    assert [ok(rate(job, who, 3))["status"] for who in "bc"] == ["waiting", "decided"]


def test_a_rating_that_waits_must_fit_a_new_distribution(api):
    session = api.create(panel={"size": 2}, b=2, preselection=[])
    ok(rate(session, "a", 0.2))
    change = {"type": "settings_changed", "distribution": {"type": "uniform", "low": 1, "high": 5}}
    refused(
        session.post("/events", **change, note="why"), 422, "score-out-of-range", "#/distribution"
    )


def test_a_panel_of_another_size_keeps_its_words_until_it_is_given_others(job):
    job.event("settings_changed", panel={"size": 2}, note="One is ill")
    assert [ok(rate(job, *card))["ratings"] for card in (("a", 0), ("b", "no"))] == [0, 1]
    job.event("closed")
    assert job.next_round(panel={"size": 1})["panel"] == {"size": 1, "ratings": WORDS}
    job.event("settings_changed", panel={"size": 1, "ratings": {}}, note="Numbers only")
    assert "no words" in refused(rate(job, "a", "no"), 422, "invalid-request")


def test_a_late_scorecard_gets_the_decision_also_once_the_session_has_ended(job):
    job.event("candidates_changed", n=1)
    [*_, decided] = (ok(rate(job, who, 3)) for who in "abc")
    assert (job["status"], ok(rate(job, "d", 1))) == ("finished", decided)
    version = job.event("closed")["version"]
    assert ok(rate(job, "e", 1)) == decided
    assert [card["interviewer"] for card in job.get("/scorecards")["items"]] == [*"abcd"]
    assert job["version"] == version


def test_a_job_whose_newest_round_is_deleted_is_told_the_way_out(api, job):
    job.event("closed")
    job.next_round().event("closed")
    assert api.delete(job.path).status_code == 204
    assert "needs another reference" in refused(job.post("/next"), 409, "invalid-state")
