"""The OpenAPI document: it has not changed, its examples run, and the service keeps to it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.client import KINDS, Api, Session, ok
from tests.support.server import Server

SNAPSHOT = Path(__file__).parents[1] / "fixtures" / "openapi.json"
EXAMPLES = int(os.environ.get("EXAMPLES", "15"))  # for each route
PANELS = [{"size": 1, "debrief": True}, {"size": 3, "min_size": 1}]


def test_the_contract_is_unchanged(sqlite_api):
    """docs/contributing.md says which changes are allowed, and how to renew the copy."""
    served, kept = ok(sqlite_api.get("/openapi.json")), json.loads(SNAPSHOT.read_text())
    served["info"]["version"] = kept["info"]["version"]
    assert served == kept


def test_every_example_runs_as_it_stands(sqlite_api):
    paths = ok(sqlite_api.get("/openapi.json"))["paths"]
    untried = {path for path in paths if "requestBody" in paths[path].get("post", ())}

    def run(path, session=None, query=""):
        untried.remove(path)
        content = paths[path]["post"]["requestBody"]["content"]
        if "text/csv" in content:
            bodies = [content["text/csv"]["example"]]
        else:
            bodies = [
                json.dumps(e["value"]) for e in content["application/json"]["examples"].values()
            ]
        url = path.format(session_id=session and session.id) + query
        return [sqlite_api.post(url, content=body).raise_for_status().json() for body in bodies]

    session = Session(sqlite_api, run("/v1/sessions")[0]["id"])
    for route in ("candidates", "batches", "events", "next"):
        run(f"/v1/sessions/{{session_id}}/{route}", session)
    for route in ("scorecards", "debriefs", "imports"):
        run(f"/v1/sessions/{{session_id}}/{route}", Session(sqlite_api, session["next_id"]))
    run("/v1/keys", query="?dry_run=true")  # a real one would close the shared server
    run("/v1/forecasts")
    run("/v1/imports")
    assert run("/v1/distributions")[0]["count"] == 2
    run("/v1/erasures")
    run("/v1/deliveries/retry")
    assert not untried


@pytest.mark.process
def test_schemathesis_finds_no_failure_and_no_undocumented_reply(database_url, tmp_path):
    with Server(database_url, api_keys="k") as server:
        with Api(server.url, headers={"Authorization": "Bearer k"}) as api:
            sessions = [api.create(n=150, distribution=kind) for kind in KINDS.values()]
            sessions += [api.create(n=150, panel=panel) for panel in PANELS]
            for session in sessions:
                session.play([0.1, 0.99])
            for session in sessions[-len(PANELS) :]:
                ok(session.post("/scorecards", candidate_id="w", interviewer="i", rating=0.9))
        # Random ids would meet nothing but 404s.
        (tmp_path / "schemathesis.toml").write_text(
            f"[dictionaries.sessions]\nvalues = {[session.id for session in sessions]}\n"
            '[parameters]\n"path.session_id" = { dictionary = "sessions", probability = 0.8 }\n'
        )
        checks = (
            "not_a_server_error,status_code_conformance,content_type_conformance,"
            "response_headers_conformance,response_schema_conformance,ignored_auth"
        )
        command = [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"),
            *("--header", "Authorization: Bearer k", "--checks", checks, "--seed", "1"),
            *("--phases", "examples,fuzzing", "--max-examples", str(EXAMPLES), "--no-color"),
            *("--suppress-health-check", "all", "--generation-database", "none"),
        ]
        result = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=20 * EXAMPLES
        )
        assert result.returncode == 0, result.stdout + result.stderr
        assert '"status": 500' not in server.log
