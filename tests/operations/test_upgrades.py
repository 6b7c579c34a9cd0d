"""Stored databases take what was added after them, and an upgrade can be killed."""

import json
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from tests.support.client import Api, Session, includes, ok, refused
from tests.support.database import contents
from tests.support.server import Server, environment, hirebar
from tests.support.webhooks import Receiver, eventually

FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASE = "5b50e19"
DIES_AT_ITS_LAST_STEP = """
import os, signal, sqlalchemy
from app.cli.main import main

@sqlalchemy.event.listens_for(sqlalchemy.Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if statement.startswith("UPDATE receipts"):
        os.kill(os.getpid(), signal.SIGKILL)

main()
"""


@pytest.fixture
def restore(engine, database_url, postgres_tool):
    def load(folder, suffix=""):
        dump = FIXTURES / folder / f"{engine}{suffix}.sql"
        if engine == "sqlite":
            with closing(sqlite3.connect(database_url.removeprefix("sqlite:///"))) as database:
                database.executescript(dump.read_text())
        else:
            postgres_tool("psql", "-v", "ON_ERROR_STOP=1", "-f", str(dump), database_url)
        return json.loads(dump.with_suffix(".json").read_text())

    return load


def test_a_killed_upgrade_changes_nothing_and_the_next_takes_the_new_events(restore, database_url):
    stories = restore("format-0001")
    before, command = (
        contents(database_url),
        [sys.executable, "-c", DIES_AT_ITS_LAST_STEP, "migrate"],
    )
    killed = subprocess.run(command, env=environment(database_url=database_url), timeout=120)
    assert (killed.returncode, contents(database_url)) == (-signal.SIGKILL, before)
    looked = hirebar(
        "anonymize", "--ended-before", "2100-01-01", "--dry-run", database_url=database_url
    )
    assert ("hirebar migrate" in looked.stderr, contents(database_url)) == (True, before)
    slip = hirebar("keys", "revoke", "nobody", database_url=database_url)
    assert ("hirebar migrate" in slip.stderr, contents(database_url)) == (True, before)
    wrote = hirebar("anonymize", "--ended-before", "2001-01-01", database_url=database_url)
    assert (wrote.returncode, "Upgraded the database" in wrote.stderr) == (0, True)

    with Server(database_url) as server, Api(server.url) as api:
        assert [each["name"] for each in api.items("/v1/sessions", q="éQUIPE")] == ["Équipe"] * 2
        for story in stories:
            session, why = Session(api, story["session"]["id"]), {"note": "why"}
            rejected = next(each for each in story["decisions"] if each["decision"] == "reject")
            session.event("settings_changed", b=5, **why)
            session.event(
                "overridden", candidate_id=rejected["candidate_id"], decision="hire", **why
            )
            if rejected["score"] is not None:
                session.event("score_corrected", id="e-1", score=0.99, **why)
            assert rejected["candidate_id"] in session.team()
            for path, body, key, first_answer in story["keyed"]:
                again = api.post(path, json=body, headers={"Idempotency-Key": key})
                assert includes(again.json(), first_answer)
        ok(api.post("/v1/erasures", json={"id": "e-1"}))
        assert "'e-1'" not in str(contents(database_url))
        assert '"e-1"' not in str(contents(database_url))


def test_what_release_1_0_itself_wrote(database_url, tmp_path):
    archive = subprocess.run(
        ["git", "archive", RELEASE, "app", "migrations"],
        cwd=FIXTURES.parents[1],
        capture_output=True,
    )
    if archive.returncode:
        pytest.skip("This checkout does not have release 1.0 in its history.")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    people, sent = [{"id": "Zoë", "score": 1e-7}, {"id": "e-2", "score": 0.6}], []

    def post(path, **body):
        headers = {"Idempotency-Key": f"key-{len(sent)}"}
        sent.append(
            (path, body, headers, api.post(path, json=body, headers=headers).raise_for_status())
        )
        return sent[-1][-1].json()

    with Server(database_url, cwd=tmp_path) as old, Api(old.url) as api:
        created = post(
            "/v1/sessions",
            b=2,
            n=9,
            preselection=people,
            distribution={"type": "empirical", "scores": [1e-7, 0.5, 1]},
        )
        assert "version" not in created
        (groups := tmp_path / "groups.csv").write_text("id,sex\ne-2,f\n")
        assert "needs 1.1" in hirebar("audit", groups, "--group", "sex", "--url", old.url).stderr
        session = Session(api, created["id"])
        for name in ("declines", "replaces"):  # the same incumbent, twice
            assert (
                post(f"{session.path}/candidates", candidate_id=name, score=2)["replaces"]
                == people[0]
            )
            if name == "declines":
                post(f"{session.path}/events", type="offer_declined", candidate_id=name)
        before = post(f"{session.path}/events", type="candidates_changed", n=12)

    with Server(database_url) as server, Api(server.url) as api:
        session = Session(api, session.id)
        assert includes(session.get(), before)
        session.event("overridden", candidate_id="replaces", decision="reject", note="why")
        session.event("score_corrected", id="Zoë", score=0.7, note="why")
        assert session.team() == {"Zoë", "e-2"}
        for path, body, headers, first in sent:
            again = api.post(path, json=body, headers=headers).content
            assert again.replace(b',"by":null,"score_from":"request"', b"") == first.content


@pytest.mark.parametrize(
    "dump", sorted(FIXTURES.glob("format-*/sqlite-guarded.sql")), ids=lambda d: d.parent.name
)
def test_stored_keys_deadlines_scorecards_and_webhooks_carry_on(dump, restore, database_url):
    story = restore(dump.parent.name, "-guarded")
    kept, revoked = ({"Authorization": f"Bearer {key}"} for key in story["keys"].values())
    with Receiver() as receiver, Server(database_url, **receiver.settings) as server:
        with Api(server.url, headers=kept) as api:
            refused(api.get("/v1/me", headers=revoked), 401, "unauthorized")
            session = Session(api, story["session"]["id"])
            assert includes(session.get(), story["session"])
            for route, key, body, first_answer in story["keyed"]:
                assert includes(ok(session.post(route, key, **body)), first_answer)
            last = {"candidate_id": "c", "interviewer": "i-2", "rating": 0.7}
            decision = ok(Session(api, "job:job-2").post("/scorecards", **last))["decision"]
            assert (decision["score"], decision["threshold"]) == (
                0.8,
                story["session"]["next"]["threshold"],
            )
            eventually(lambda: len(receiver.accepted) == 3)
            assert [each.id for each in receiver.accepted[:2]] == story["pending"]


@pytest.mark.parametrize(
    "dump", sorted(FIXTURES.glob("format-*/sqlite-panel.sql")), ids=lambda d: d.parent.name
)
def test_a_stored_waiting_list_and_a_limited_key_carry_on(dump, restore, database_url):
    story = restore(dump.parent.name, "-panel")
    headers = {"Authorization": f"Bearer {story['key']}"}
    with Server(database_url) as server, Api(server.url, headers=headers) as api:
        refused(api.get("/v1/keys"), 403, "forbidden")
        job = Session(api, "job:job-3")
        assert includes(job.get(), story["session"])
        assert includes(job.get("/candidates"), story["candidates"])
        for route, key, body, first_answer in story["keyed"]:
            first_answer.pop("candidate_status", None)
            assert includes(job.post(route, key, **body).json(), first_answer)
        assert includes(ok(job.post("/debriefs"))["decisions"], story["debrief"])


@pytest.mark.parametrize(
    "dump", sorted(FIXTURES.glob("format-*/sqlite-imports.sql")), ids=lambda d: d.parent.name
)
def test_stored_imports_undo_no_correction_and_no_erasure(dump, restore, database_url):
    story = restore(dump.parent.name, "-imports")
    with Server(database_url) as server, Api(server.url) as api:
        for export, headers, first_answer in story["keyed"]:
            send = partial(api.post, "/v1/imports?time_column=at", content=export)
            assert includes(ok(send(headers=headers)), first_answer)
            assert includes(ok(send()), {"added": 0, "changed": 0, "skipped": 1})
        job = Session(api, "job:job-4")
        assert includes(job.get("/candidates"), story["candidates"])
        assert job.get("/decisions", candidate_id="ANN@example.org")["items"] != []


def test_those_who_waited_in_release_1_2_get_advice(restore, database_url):
    story = restore("format-0003", "-panel")
    headers = {"Authorization": f"Bearer {story['key']}"}
    with Server(database_url) as server, Api(server.url, headers=headers) as api:
        job = Session(api, "job:job-3")
        advice = {each["candidate_id"]: each["advice"] for each in job.get("/advice")["items"]}
        assert advice.keys() == {"best", "close", "carried"}
        assert (advice["best"], advice["carried"]) == ("offer", "release")
        decisions = ok(job.post("/debriefs", advised=True))["decisions"]
        assert [(each["candidate_id"], each["decision"]) for each in decisions] == [
            ("best", "hire"),
            ("carried", "reject"),
        ]
