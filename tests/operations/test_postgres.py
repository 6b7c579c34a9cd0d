"""Postgres as it is found: providers' URLs, standbys, other encodings, other tenants."""

from contextlib import closing
from urllib.parse import quote

import pytest
from sqlalchemy import make_url

from app.errors import StartupError, Unavailable
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from tests.support.client import Api, ok, refused
from tests.support.database import connect, contents
from tests.support.server import Server


def start(url):
    with closing(Database(Settings(url))) as database:
        schema.upgrade(database)
        schema.check_current(database)


def address(postgres):
    folder, port = postgres.address
    return f"{quote(folder, safe='')}:{port}"


@pytest.mark.parametrize(
    "form",
    [
        "{url}&pgbouncer=true&connection_limit=1",
        "{url}&sslmode=prefer&supa=base-pooler.x",
        "{url}&schema=public&pool_timeout=0",
        "postgres://postgres@{address}/{name}",
        "postgres://postgres:p%40,ss@%2Fno%2Fsuch%2Fsocket:1,{address}/{name}?sslmode=prefer",
    ],
)
def test_urls_as_providers_write_them(postgres, form):
    url = postgres.new_database()
    start(form.format(url=url, address=address(postgres), name=make_url(url).database))
    assert "decisions" in contents(url)


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgres://me@a:1,b:2/db", {"host": "a,b", "port": "1,2"}),
        ("postgres://[::1]:1,b/db", {"host": "::1,b", "port": "1,"}),
        ("postgres://a,b/db?port=7", {"host": "a,b", "port": "7,7"}),
        ("postgres:///db?host=a:1&host=b:2", {"host": "a,b", "port": "1,2"}),
        ("postgres://me:a,b%2F@a:1/db", {"host": "a", "port": 1, "password": "a,b/"}),
        ("postgres://a/db?ssl=true", {"sslmode": "require"}),
    ],
)
def test_what_the_driver_is_given(url, expected):
    engine = Database(Settings(url)).engine  # which connects to nothing yet
    assert expected.items() <= engine.dialect.create_connect_args(engine.url)[1].items()


@pytest.mark.parametrize("parameter", ["sslmod=require", "sslaccept=strict", "channelbinding=x"])
def test_a_parameter_that_may_be_meant_to_protect_is_not_ignored(postgres, parameter):
    with pytest.raises(StartupError, match="Did you mean"):
        start(f"{postgres.new_database()}&{parameter}")


def test_a_latin1_database_is_refused_at_the_start(postgres):
    url = make_url(postgres.new_database())
    name = f"{url.database}_latin1"
    with connect(url) as admin:
        admin.exec_driver_sql(
            f"CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"
        )
    url = url.set(database=name).render_as_string()
    with pytest.raises(StartupError, match=r"LATIN1.*UTF8"):
        start(url)
    assert contents(url) == {}


@pytest.mark.parametrize("revisions", [["0001"], ["ae1027a6acf"], ["a", "b"], [], None])
def test_another_applications_tables_are_named_and_left_alone(database_url, engine, revisions):
    with connect(database_url) as theirs:
        theirs.exec_driver_sql("CREATE TABLE sessions (token text)")
        if revisions is not None:
            theirs.exec_driver_sql("CREATE TABLE alembic_version (version_num varchar(32))")
        for revision in revisions or ():
            theirs.exec_driver_sql(f"INSERT INTO alembic_version VALUES ('{revision}')")
    before = contents(database_url)
    with pytest.raises(StartupError, match=r"Another application.* of its own"):
        start(database_url)
    if engine == "postgres":  # as the message advises
        with connect(database_url) as admin:
            admin.exec_driver_sql("CREATE SCHEMA hirebar")
        start(f"{database_url}&schema=hirebar")
        start(f"{database_url}&schema=hirebar&pgbouncer=true")
        assert "decisions" in contents(f"{database_url}&options=-csearch_path%3Dhirebar")
    assert contents(database_url) == before


def test_connections_that_lead_to_a_former_primary_are_given_up(postgres):
    url = postgres.new_database()
    with Server(url) as server, Api(server.url) as api, connect(url) as admin:
        session = api.create()
        # Like a standby's, connections made now stay read-only when new ones no longer are.
        change = f"ALTER DATABASE {make_url(url).database} SET default_transaction_read_only ="
        admin.exec_driver_sql(f"{change} on")
        admin.exec_driver_sql(
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity"
            " WHERE application_name = 'hirebar' AND datname = current_database()"
        )
        refused(session.post(score=0.9), 503, "unavailable")
        refused(api.get("/readyz"), 503, "unavailable")
        assert session["state"]["interviewed"] == 0
        admin.exec_driver_sql(f"{change} off")
        assert session.decide(0.9)["sequence"] == 1
        ok(api.get("/readyz"))


def test_a_standby_is_not_ready_and_is_passed_over_in_a_list(postgres, own_postgres):
    primary = postgres.new_database()
    name, standby = make_url(primary).database, own_postgres.new_database()
    with connect(standby) as admin:
        admin.exec_driver_sql(f"CREATE DATABASE {name}_twin")
    with connect(primary) as admin:
        admin.exec_driver_sql(f"CREATE DATABASE {name}_twin")
    start(standby)
    own_postgres.restart_as_standby()
    with pytest.raises(Unavailable) as refusal:
        start(standby)
    assert "read-only" in refusal.value.cause
    start(f"postgres://postgres@{address(own_postgres)},{address(postgres)}/{name}_twin")
    assert "decisions" in contents(make_url(primary).set(database=f"{name}_twin"))
