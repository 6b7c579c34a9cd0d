"""Imports over HTTP: the forms that a body and its options take."""

import gzip
import json

from tests.support.client import USUAL, ok, refused, unique
from tests.support.files import xlsx

PANEL = {"size": 2, "ratings": {"no": 2, "yes": 4, "strong_yes": 5}}
EXPORT = """Job ID,Application ID,Stage,Interviewer,Submitted At,Recommendation,Private notes
{job},900001,Phone Screen,Ida,08/17/2030,No,secret
{job},900001,Onsite,Ida,08/24/2030,Strong Yes,secret
{job},900001,Final,Joe,08/25/2030,Strong Yes,secret
"""
OPTIONS = {
    "id_column": "Application ID",
    "column": "Recommendation",
    "time_column": "Submitted At",
    "where": ["Stage:onsite", "Stage:final"],
}


def counts(reply):
    return [reply[name] for name in ("added", "changed", "unchanged", "skipped")]


def test_a_companys_export_in_each_form_that_curl_sends(api):
    session = api.create(USUAL, reference=(job := unique()), panel=PANEL)
    text, options = EXPORT.format(job=job), OPTIONS | {"job_column": "Job ID"}
    preview = api.post("/v1/imports", params=options | {"dry_run": "true"}, content=text)
    assert (counts(ok(preview)), preview.headers["dry-run"]) == ([2, 0, 0, 0], "true")

    key = {"Idempotency-Key": unique()}
    first, again = (
        api.post("/v1/imports", params=options, content=text, headers=key) for _ in "12"
    )
    assert ok(first)["decisions"] == session.decisions() != []
    assert (ok(again), again.headers["idempotent-replayed"]) == (ok(first), "true")

    workbook = xlsx([line.split(",") for line in text.splitlines()])
    for body in ({"content": gzip.compress(text.encode())}, {"files": {"file": workbook}}):
        for path, query in [("/v1/imports", options), (f"{session.path}/imports", OPTIONS)]:
            assert counts(ok(api.post(path, params=query, **body))) == [0, 0, 2, 0]
    assert "secret" not in json.dumps(session.get("/scorecards"))


def test_nested_json_and_a_single_object(api):
    rated = api.create(USUAL, panel=PANEL)
    card = {"application_id": 7, "submitted_by": {"id": 3}, "overall": "yes", "at": 1913205900}
    query = "rows=data.items&id_column=application_id&interviewer_column=submitted_by.id"
    body = {"data": {"items": [card]}}
    ok(api.post(f"{rated.path}/imports?{query}&column=overall&time_column=at", json=body))
    [stored] = rated.get("/scorecards")["items"]
    assert (stored["candidate_id"], stored["interviewer"], stored["rating"]) == ("7", "3", 4)

    scored = api.create(USUAL, reference=(job := unique()))
    body = {"_model": "hr.applicant", "id": 7, "job_id": job, "priority": "5"}
    reply = ok(api.post("/v1/imports?id_column=id&column=priority&job_column=job_id", json=body))
    assert [each["candidate_id"] for each in reply["decisions"]] == ["7"] == [*scored.team()]


def test_options_that_are_refused(sqlite_api):
    session = sqlite_api.create(USUAL, panel=PANEL)
    path, text = f"{session.path}/imports", EXPORT.format(job="j")

    def post(path=path, **changes):
        return sqlite_api.post(path, params=OPTIONS | changes, content=text)

    missing = post(column="Rating")
    refused(missing, 422, "invalid-request", "#/column")
    assert "Recommendation" in missing.json()["columns"]
    for changes in [
        {"job_column": "Job ID"},
        {"dryrun": "1"},
        {"where": ""},
        {"column": ["a", "b"]},
    ]:
        refused(post(**changes), 422, "invalid-request", f"#/{next(iter(changes))}")
    refused(post("/v1/imports", version=1), 422, "invalid-request", "#/version")
    refused(post(version=99), 409, "stale")
    refused(post("/v1/sessions/job:nowhere/imports"), 404, "not-found")
    refused(
        post(interviewer_column="Stage", column="Interviewer"), 422, "invalid-request", "#/rows/3"
    )

    nothing = ok(post(where="Stage:Offer"))
    assert (counts(nothing), "Phone Screen" in nothing["notes"][0]) == ([0] * 4, True)
    assert session["waiting"] == 0
