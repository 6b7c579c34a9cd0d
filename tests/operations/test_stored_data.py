"""What a release has stored must open in every later one, and survive a backup."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.client import Api, Session, includes, ok
from tests.support.database import contents
from tests.support.server import Server

FORMATS = sorted((Path(__file__).parents[1] / "fixtures").glob("format-*"))


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_a_released_database_upgrades_and_its_sessions_resume(
    folder, engine, database_url, postgres_tool
):
    dump = folder / f"{engine}.sql"
    if engine == "sqlite":
        with closing(sqlite3.connect(database_url.removeprefix("sqlite:///"))) as database:
            database.executescript(dump.read_text())
    else:
        postgres_tool("psql", "-v", "ON_ERROR_STOP=1", "-f", str(dump), database_url)

    with Server(database_url) as server, Api(server.url) as api:
        stories = json.loads((folder / f"{engine}.json").read_text())
        assert len(stories) >= 4
        for story in stories:
            session = Session(api, story["session"]["id"])
            assert includes(session.get(), story["session"])
            assert includes(session.decisions(), story["decisions"])
            assert includes(session.get("/events")["items"], story["events"])
            for path, body, key, first_answer in story["keyed"]:
                again = api.post(path, json=body, headers={"Idempotency-Key": key})
                assert again.headers["idempotent-replayed"]
                assert includes(again.json(), first_answer)
            for body, expected in story["rest"]:
                assert includes(ok(session.post(**body)), expected)
            assert session.next_round()["round"] == story["session"]["round"] + 1


def test_a_backup_of_a_running_service_restores_and_carries_on(
    database_url, new_database, engine, postgres_tool, tmp_path
):
    restored = new_database(engine)
    with Server(database_url) as server, Api(server.url) as api:
        session = api.create()
        given = session.play([0.498, 0.858])
        if engine == "sqlite":
            with closing(sqlite3.connect(database_url.removeprefix("sqlite:///"))) as live:
                live.execute("VACUUM INTO ?", [restored.removeprefix("sqlite:///")])
        else:
            backup = str(tmp_path / "hirebar.dump")
            postgres_tool("pg_dump", "--format=custom", "--file", backup, database_url)
            postgres_tool("pg_restore", "--no-owner", "--dbname", restored, backup)
        assert contents(restored) == contents(database_url)
    with Server(restored) as server, Api(server.url) as api:
        session = Session(api, session.id)
        assert session.decisions() == given
        assert round(session.decide(0.749)["threshold"], 4) == 0.8210
