import sys
from contextlib import ExitStack

import pytest
from alembic import command
from sqlalchemy.exc import IntegrityError

from app.settings import Settings
from app.storage.database import Database
from app.storage.schema import alembic_config
from tests.support.client import Api, refused
from tests.support.database import connect, contents
from tests.support.server import Server, hirebar


def test_eight_servers_start_at_once_on_an_empty_database(database_url):
    with ExitStack() as running:
        servers = [Server(database_url).launch() for _ in range(8)]
        for server in servers:
            running.callback(server.remove)
        for server in servers:
            with Api(server.wait_until_ready().url) as api:
                assert api.create().decide(0.9)["decision"] == "hire"


def test_a_database_from_a_newer_release_stops_the_start(database_url):
    with Server(database_url) as server, Api(server.url) as api:
        with connect(database_url) as database:
            database.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
        refused(api.get("/readyz"), 503, "unavailable")
    before = contents(database_url)
    result = hirebar("serve", "--port", 0, database_url=database_url)
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert "newer release" in result.stderr
    assert contents(database_url) == before


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("hirebar.db", "not a URL"),
        ("mysql://localhost/hirebar", "not supported"),
        ("sqlite://", "in memory"),
        ("sqlite:////no/such/folder/hirebar.db", "unable to open"),
        ("postgres://me:secret@/hirebar?host=/no/such/socket", "Cannot use the database"),
    ],
)
def test_an_unusable_database_is_named_in_one_line(url, words):
    result = hirebar("migrate", database_url=url)
    assert result.returncode == 1
    assert words in result.stderr
    assert "secret" not in result.stderr
    assert "Traceback" not in result.stderr


def test_a_url_as_hosting_providers_hand_it_out(postgres):
    url = postgres.new_database()
    given = url.replace("postgresql://", "postgres://") + "&sslmode=prefer"
    assert hirebar("migrate", database_url=f'"{given}"').returncode == 0
    assert "decisions" in contents(url)


def test_the_migrations_build_the_tables_that_the_code_declares(server, monkeypatch):
    monkeypatch.setenv("HIREBAR_DATABASE_URL", server.database_url)
    command.check(alembic_config())  # raises if they differ


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE decisions SET sequence = 1",
        "UPDATE decisions SET candidate_id = 'same'",
        "UPDATE sessions SET vacancies = -1",
        "UPDATE sessions SET vacancies = positions + 1",
    ],
)
def test_the_database_itself_refuses_a_broken_promise(api, server, statement):
    api.create().play([0.1, 0.2])
    with connect(server.database_url) as database, pytest.raises(IntegrityError):
        database.exec_driver_sql(statement)


def test_commits_are_durable_even_where_the_default_is_not(database_url):
    if database_url.startswith("postgres"):
        with connect(database_url) as admin:
            name = admin.exec_driver_sql("SELECT current_database()").scalar()
            admin.exec_driver_sql(f"ALTER DATABASE {name} SET synchronous_commit = off")
        expected = {"SHOW synchronous_commit": "on"}
    else:
        expected = {"PRAGMA synchronous": 2, "PRAGMA journal_mode": "wal"}
    database = Database(Settings(database_url))
    assert (
        database.write(lambda tx: {q: tx.exec_driver_sql(q).scalar() for q in expected}) == expected
    )
    database.close()


def test_plain_uvicorn_migrates_guards_and_keeps_ids_out_of_its_log(new_database):
    uvicorn = (sys.executable, "-m", "uvicorn", "app.main:app")
    with Server(new_database("sqlite"), command=uvicorn) as server, Api(server.url) as api:
        assert api.create().get("/decisions", candidate_id="c-secret")["items"] == []
        refused(api.get("/v1/sessions", headers={"Host": "hirebar.example"}), 401, "unauthorized")
        server.stop()
        assert "c-secret" not in server.log
