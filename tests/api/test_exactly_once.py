import pytest

from tests.support.client import PAPER, ok, refused, unique


def test_the_same_candidate_gets_the_first_answer_at_any_later_time(api):
    session = api.create()
    first = session.post(candidate_id="c-1", score=0.9, metadata={"é": 1.5})
    assert "idempotent-replayed" not in first.headers
    session.decide(0.1)
    session.event("closed")
    again = session.post(candidate_id=" c-1 ", score="0,9", sequence=1)
    assert (again.content, again.headers["idempotent-replayed"]) == (first.content, "true")
    assert len(session.decisions()) == 2


@pytest.mark.parametrize("score", [-0.0, 5e-324, 0.1 + 0.2, 1e12, -123456789.123456789])
def test_no_digit_is_lost_between_the_first_answer_and_the_next(api, score):
    session = api.create(distribution={"type": "normal", "mean": 0, "std": 1})
    first, again = (session.post(candidate_id="c", score=score) for _ in range(2))
    assert (first.content, ok(again)["score"]) == (again.content, score)


def test_the_same_candidate_with_another_score_is_a_conflict(api):
    session = api.create(preselection=[{"id": "e-1", "score": 0.5}])
    session.decide(0.1, "c-1")
    assert "0.1" in refused(session.post(candidate_id="c-1", score=0.9), 409, "candidate-conflict")
    assert "incumbent" in refused(
        session.post(candidate_id="e-1", score=0.5), 409, "candidate-conflict"
    )
    assert session["state"]["interviewed"] == 1


def test_a_key_replays_a_candidate_without_an_id_quoted_or_not(api):
    session, key = api.create(), unique()
    first, again = session.post(key=key, score=0.9), session.post(key=f'"{key}"', score="0.9")
    assert (again.content, again.headers["idempotent-replayed"]) == (first.content, "true")
    refused(session.post(key=key, score=0.8), 422, "idempotency-key-reused")
    refused(api.create().post(key=key, score=0.9), 422, "idempotency-key-reused")
    refused(session.post("/events", key, type="closed"), 422, "idempotency-key-reused")
    assert len(session.decisions()) == 1


def test_a_key_replays_the_session_as_it_was_first_answered(api):
    headers = {"Idempotency-Key": unique()}
    first = api.post("/v1/sessions", json=PAPER, headers=headers)
    ok(api.post(first.headers["location"] + "/candidates", json={"score": 0.9}))
    again = api.post("/v1/sessions", json=dict(reversed(PAPER.items())), headers=headers)
    assert (again.status_code, again.content) == (201, first.content)
    assert again.headers["location"] == first.headers["location"]
    assert again.headers["idempotent-replayed"] == "true"


def test_a_key_keeps_a_late_retry_from_undoing_a_later_event(api):
    session, key = api.create(), unique()
    first = session.post("/events", key, type="candidates_changed", n=20)
    session.event("candidates_changed", n=30)
    assert session.post("/events", key, type="candidates_changed", n=20).content == first.content
    assert session["n"] == 30


def test_a_refused_request_does_not_use_up_its_key(api):
    session, key = api.create(), unique()
    refused(session.post(key=key, score=85), 422, "score-out-of-range")
    assert ok(session.post(key=key, score=0.85))["sequence"] == 1


def test_the_sequence_refuses_a_request_that_has_overtaken_another(api):
    session = api.create()
    assert "number 1" in refused(session.post(score=0.9, sequence=2), 409, "out-of-sequence")
    session.decide(0.1, sequence=1)
    refused(session.post(score=0.1, sequence=1), 409, "out-of-sequence")
    assert session.decide(0.9, sequence=2)["sequence"] == 2
