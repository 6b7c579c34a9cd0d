"""A database that release 1.1 itself has written, with what the next format had to take over."""

import subprocess
from pathlib import Path

import pytest

from tests.support.client import PAPER, Api, Session, includes, ok, refused
from tests.support.database import connect, contents
from tests.support.server import Server

ANN, BO, IDA = "Ann\u00a0Lee", "Bo\u00a0Wu", "Ida\u00a0Ng"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    command, folder = (
        ["git", "archive", "c005703", "app", "migrations"],
        tmp_path_factory.mktemp("old"),
    )
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip("This checkout does not have release 1.1 in its history.")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def test_its_ids_waiting_candidates_and_idempotency_keys_carry_on(release, database_url):
    sent = []

    def post(path, **body):
        headers = {"Idempotency-Key": f"key-{len(sent)}"}
        sent.append((path, body, headers, api.post(path, json=body, headers=headers).json()))
        return sent[-1][-1]

    def rate(name, interviewer, rating):
        card = {"candidate_id": name, "interviewer": interviewer, "rating": rating}
        return post(f"{job}/scorecards", **card)

    job = "/v1/sessions/job:j"
    with Server(database_url, cwd=release) as old, Api(old.url) as api:
        first = post("/v1/sessions", **PAPER, reference="j", panel={"size": 3})
        assert "waiting" not in first
        for name, score in [(ANN, 0.95), ("Ann Lee", 0.2), ("None", 0.3), ("Cy\u00a0Oh", 0.96)]:
            post(f"{job}/candidates", candidate_id=name, score=score)
        rate(BO, IDA, 0.9)
        rate("idle", "i", 0.5)
        post(f"{job}/events", type="closed")
        second = post(f"{job}/next")
        rate(BO, "j", 1)
        rate("new", "NA", 0.4)
        post(f"{job}/events", type="settings_changed", panel={"size": 2}, note="why")

    with Server(database_url) as server, Api(server.url) as api:
        for path, body, headers, answer in sent:
            assert includes(api.post(path, json=body, headers=headers).json(), answer), path
        first, second, job = (Session(api, each) for each in (first["id"], second["id"], "job:j"))
        assert (second["waiting"], second["ready"], first["waiting"]) == (3, 1, 0)
        assert second["updated_at"] == second.get("/events")["items"][-1]["created_at"]
        left_behind = first.get("/candidates", status="waiting")["items"]
        assert [each["carried_to"] for each in left_behind] == [second.id] * 2

        for name, score, sequence in [
            (ANN, 0.95, 1),
            ("Ann Lee", 0.2, 2),
            ("None", 0.3, 3),
            ("Cy Oh", 0.96, 4),
        ]:
            assert job.decide(score, name)["sequence"] == sequence
        job.event("resigned", id="Cy Oh")
        card = {"candidate_id": "Bo Wu", "interviewer": "Ida Ng", "rating": 0.9}
        decision = ok(job.post("/scorecards?dry_run=true", **card))["decision"]
        assert ok(job.post("/debriefs"))["decisions"][0]["score"] == decision["score"] == 0.95
        assert decision["candidate_id"] == BO

        ok(job.post("/scorecards", candidate_id="new", interviewer="NA", rating=0.45))
        job.event("closed")
        third = job.next_round()
        assert [each["candidate_id"] for each in third.get("/candidates")["items"]] == ["new"]
        refused(third.post(candidate_id="Bo Wu", score=0.1), 409, "candidate-conflict")
        assert len(ok(api.get("/v1/people", params={"id": "Ann Lee"}))["sessions"]) == 4
        for name in ("Ann Lee", "Bo Wu", "Cy Oh", "Ida Ng", "None"):
            assert ok(api.post("/v1/erasures", json={"id": name}))["sessions"]
        stored = str(contents(database_url))
        assert not any(f"'{name}" in stored for name in ("Ann", "Bo", "Cy", "Ida", "None"))
        with connect(database_url) as database:
            assert not database.exec_driver_sql("SELECT * FROM spellings").all()


def test_somebody_who_was_left_behind_and_rated_afresh_goes_on(release, database_url):
    card = {"candidate_id": "ann", "rating": 0.5}
    with Server(database_url, cwd=release) as old, Api(old.url) as api:
        first = api.create(panel={"size": 3})
        ok(first.post("/scorecards", **card, interviewer="ida"))
        first.event("closed")
        second = first.next_round(forget=True)
        ok(second.post("/scorecards", **card, interviewer="joe"))

    with Server(database_url) as server, Api(server.url) as api:
        first, second = Session(api, first.id), Session(api, second.id)
        assert [each["carried_to"] for each in first.get("/candidates")["items"]] == [None]
        second.event("closed")
        assert second.next_round()["waiting"] == 1
