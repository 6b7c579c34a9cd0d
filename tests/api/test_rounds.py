import random

import pytest

from tests.support.client import Api, ok, refused
from tests.support.server import Server


def finished(api, **settings):
    session = api.create(n=2, preselection=[{"id": "e-1", "score": 0.5}], **settings)
    session.decide(0.9, "c-1")
    session.decide(0.7, "c-2")
    return session


def test_the_team_and_the_settings_carry_over(api):
    settings = {"name": "Support", "min_score": 0.2, "scale": {"min": 0, "max": 1}}
    first = finished(api, **settings)
    second = first.next_round(resigned=["c-1"], n=9, min_score=None).get()
    assert second["preselection"] == [{"id": "c-2", "score": 0.7}, {"id": "e-1", "score": 0.5}]
    expected = {**settings, "b": 3, "r": 1, "n": 9, "round": 2, "previous_id": first.id}
    assert second.items() >= expected.items()
    assert (first["status"], first["next_id"]) == ("closed", second["id"])


def test_a_setting_can_be_dropped(api):
    second = finished(api, min_score=0.2).next_round(
        unset=["min_score"], distribution={"type": "rank"}
    )
    assert (second["min_score"], second["distribution"]["type"]) == (None, "rank")


def test_a_session_has_one_successor(api):
    first = finished(api)
    second = first.next_round(resigned=["c-1", "e-1"])
    again = first.post("/next", resigned=["e-1", "c-1"])
    assert (ok(again, 201)["id"], again.headers["idempotent-replayed"]) == (second.id, "true")
    assert second.id in refused(first.post("/next"), 409, "invalid-state")
    second.event("closed")
    api.delete(second.path)
    assert "deleted" in refused(first.post("/next", resigned=["c-1", "e-1"]), 409, "invalid-state")


def test_the_body_is_optional(api):
    assert ok(api.post(f"{finished(api).path}/next"), 201)["r"] == 0


@pytest.mark.parametrize(
    ("body", "pointer"),
    [({"resigned": ["x"]}, "#/resigned/0"), ({"b": 2}, "#/b"), ({"b": 9}, "#/n")],
)
def test_a_refused_next_round_does_not_close_the_session(api, body, pointer):
    first = finished(api)
    refused(first.post("/next", **body), 422, "invalid-request", pointer)
    assert (first["status"], first["next_id"]) == ("finished", None)


def test_an_open_session_has_no_next_round(api):
    refused(api.create().post("/next"), 409, "invalid-state")


def test_a_learner_keeps_its_scores_when_the_family_changes(api):
    first = finished(api, distribution={"type": "learned", "history": [0.1]})
    second = first.next_round(distribution={"type": "learned", "family": "normal"})
    assert second["distribution"]["history"] == [0.1, 0.9, 0.7]


@pytest.mark.process
def test_ten_rounds_with_a_restart_in_the_middle_equal_ten_without(database_url, api):
    def ten_rounds(client, midway):
        rng, record, seen = random.Random(5), [], []
        session = client.create({"b": 3, "n": 12, "distribution": {"type": "learned"}})
        for round in range(1, 11):
            assert (session["round"], session["distribution"]["history"]) == (round, seen)
            for j in range(12):
                if (round, j) == (5, 6):
                    midway()
                seen.append(rng.random())
                decision = session.decide(seen[-1], f"c-{round}-{j}")
                record.append((decision["decision"], decision["threshold"], decision["replaces"]))
            assert len(session.team()) == 3
            session = session.next_round(resigned=[rng.choice(sorted(session.team()))])
        return record

    with Server(database_url) as server, Api(server.url) as client:

        def restart():
            assert server.stop() == 0
            server.start()

        assert ten_rounds(client, restart) == ten_rounds(api, lambda: None)


def test_a_new_objective_turns_no_minimum_into_a_maximum(api):
    first = finished(api, min_score=0.2)
    refused(first.post("/next", objective="minimize"), 422, "invalid-request", "#/objective")
    ranks = {"type": "rank", "input": "rank"}
    second = first.next_round(objective="minimize", unset=["min_score"], distribution=ranks)
    assert [each["id"] for each in second["preselection"]] == ["e-1", "c-2", "c-1"]


def test_a_new_scale_is_blamed_for_what_does_not_fit_it_and_forgetting_mends_that(api):
    first = finished(api, distribution=None, scale={"min": 0, "max": 1})
    body = {"scale": {"min": 1, "max": 5}}
    assert "forget" in refused(first.post("/next", **body), 422, "score-out-of-range", "#/scale")
    body["forget"] = True
    assert "team" in refused(first.post("/next", **body), 422, "score-out-of-range", "#/scale")
    own = {"type": "learned", "history": [2, 9]}
    response = first.post("/next", **body, distribution=own)
    refused(response, 422, "score-out-of-range", "#/distribution/history/1")

    second = first.next_round(**body, replace=False, b=4)
    prior = {"prior": {"type": "uniform", "low": 1, "high": 5}, "prior_weight": 4}
    assert second["distribution"] == {"type": "learned", "family": "any", "history": [], **prior}
    assert [each["score"] for each in second["team"]] == [None] * 3
