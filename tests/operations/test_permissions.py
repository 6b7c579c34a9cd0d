"""A SQLite file that may not be written, and a Postgres role that lacks a right."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.operations.test_standby import sql
from tests.support.client import Api, Session, ok, refused, unique
from tests.support.server import HIREBAR, SERVE, Server, environment, hirebar

# Without this capability, permissions bind root as they do anybody.
BOUND = ("setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override") * (not os.geteuid())


@pytest.mark.parametrize("files", ["hirebar.db", "hirebar.db*"])
def test_a_file_that_was_read_only_at_the_start_recovers(tmp_path, files):
    url = f"sqlite:///{tmp_path}/hirebar.db"
    with Server(url) as server, Api(server.url) as api:
        session_id = api.create().id
        server.stop()
    (tmp_path / "hirebar.db").chmod(0o444)

    server = Server(url, command=(*BOUND, *SERVE)).launch()
    try:
        server.wait_for_log("Uvicorn running", times=1)
        with Api(server.url) as api, ThreadPoolExecutor(6) as pool:
            session = Session(api, session_id)
            assert "stored nothing" in refused(session.post(score=0.9), 503, "unavailable")
            refused(api.get("/readyz"), 503, "unavailable")
            assert not any(pool.map(Session.decisions, [session] * 60))  # on several connections
            for path in tmp_path.glob(files):
                path.chmod(0o644)
            assert session.decide(0.9)["sequence"] == 1
            ok(api.get("/readyz"))
    finally:
        server.remove()


def test_a_read_only_file_that_needs_its_tables_is_named(tmp_path):
    (tmp_path / "hirebar.db").touch(0o444)
    settings = environment(database_url=f"sqlite:///{tmp_path}/hirebar.db")
    result = subprocess.run(
        [*BOUND, *HIREBAR, "migrate"], env=settings, capture_output=True, text=True, timeout=120
    )
    assert (result.returncode, "able to write" in result.stderr) == (1, True)


def test_a_role_that_may_not_make_tables_is_told_what_it_needs(postgres):
    url, role = postgres.new_database(), unique("role").replace("-", "_")
    sql(url, f"CREATE ROLE {role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    limited = url.replace("postgres@", f"{role}@")
    for given, words in ((limited, "GRANT CREATE"), (f"{url}&schema=none", "Create the schema")):
        result = hirebar("migrate", database_url=given)
        assert (result.returncode, words in result.stderr) == (1, True), result.stderr
        assert "HIREBAR_DATABASE_URL" not in result.stderr

    assert hirebar("migrate", database_url=url).returncode == 0  # as the message advises
    assert "SELECT, INSERT, UPDATE and DELETE" in hirebar("migrate", database_url=limited).stderr
    sql(
        url,
        f"GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {role};"
        f"GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO {role}",
    )
    with Server(limited) as server, Api(server.url) as api:
        session = api.create()
        assert session.decide(0.9)["decision"] == "hire"
        session.event("closed")
        assert api.delete(session.path).status_code == 204
