"""`hirebar audit` against a real server."""

import hashlib
import json
import socket
import socketserver
import threading
import time
from contextlib import contextmanager

import pytest
from typer.testing import CliRunner

from app.cli.main import commands
from app.errors import HirebarError
from tests.support.audits import BERKELEY
from tests.support.client import UNIFORM, Api, ok, unique
from tests.support.server import Server, hirebar


def run(*arguments):
    """In this process, which spares each test the import of scipy."""
    return CliRunner().invoke(commands, ["audit", *map(str, arguments)], catch_exceptions=False)


def audited(file, *sessions, options=()):
    named = [word for each in sessions for word in ("--session", each.id)]
    url = sessions[0].api.base_url
    return json.loads(run(file, "--group", "sex", "--url", url, *named, *options, "--json").stdout)


def decide(api, hired, rejected, **settings):
    """A session that hires exactly these."""
    request = {"b": len(hired), "n": len(hired) + len(rejected) + 5, "distribution": UNIFORM}
    session = api.create(request, min_score=0.5, **settings)
    people = [(each, 0) for each in rejected] + [(each, 1) for each in hired]
    batch = [{"candidate_id": person, "score": score} for person, score in people]
    ok(session.post("/batches", candidates=batch))
    return session


def write(tmp_path, sexes, heading="id,sex"):
    file = tmp_path / "groups.csv"
    file.write_text("\n".join([heading, *(f"{person},{sex}" for person, sex in sexes.items())]))
    return file


def counts(table):
    return {name: (c["selected"], c["candidates"]) for name, c in table["categories"].items()}


def test_berkeley_through_real_sessions_with_a_key_that_can_only_read(new_database, tmp_path):
    sexes, database = {}, new_database("sqlite")
    key = hirebar("keys", "add", "auditor", "--role", "read", database_url=database).stdout.strip()
    with Server(database, api_keys="k") as server:
        with Api(server.url, headers={"Authorization": "Bearer k"}) as api:
            for department in BERKELEY:
                cells = [[unique() for _ in range(size)] for size in department]
                sexes |= {
                    each: sex for sex, cell in zip("mmff", cells, strict=True) for each in cell
                }
                decide(api, cells[0] + cells[2], cells[1] + cells[3])
        file, page = write(tmp_path, sexes), tmp_path / "audit.html"
        options = "--group", "sex", "--url", server.url, "--json", "--html", page
        found = json.loads(hirebar("audit", file, *options, api_key=key).stdout)

    assert found["outcomes"] == found["decisions"]
    assert counts(found["decisions"]["sex"]) == {"m": (1198, 2691), "f": (557, 1835)}
    women = found["decisions"]["sex"]["categories"]["f"]
    assert round(women["impact_ratio"], 4) == 0.6818
    assert women["p_value"] == pytest.approx(4.8359e-22, rel=1e-5, abs=0)
    assert (round(women["stratified_p_value"], 5), women["finding"]) == (0.23226, "unproven")
    assert "pooling them may have made it" in page.read_text()
    assert hashlib.sha256(file.read_bytes()).hexdigest() in page.read_text()
    assert "id-" not in page.read_text().partition("<body>")[2]


def test_outcomes_follow_what_the_employer_did_and_not_what_the_candidate_did(sqlite_api, tmp_path):
    hired = ["stays", "says no", "resigns", "withdrawn"]
    rejected, erased = ["rejected", "overridden", "twice"], unique()
    session = decide(sqlite_api, hired, [*rejected, erased], panel={"size": 2})
    session.event("offer_declined", candidate_id="says no")
    session.event("resigned", id="resigns")
    overrides = (
        ("withdrawn", "reject"),
        ("overridden", "hire"),
        ("twice", "hire"),
        ("twice", "reject"),
    )
    for person, decision in overrides:
        session.event("overridden", candidate_id=person, decision=decision, note="Reviewed")
    ok(session.post("/scorecards", candidate_id="waits", interviewer="i-1", rating=1))
    ok(sqlite_api.post("/v1/erasures", json={"id": erased}))

    everyone = [*hired, *rejected, erased, "waits"]
    found = audited(write(tmp_path, {person: person for person in everyone}), session)
    selected = {
        part: {name for name, (chosen, _) in counts(found[part]["sex"]).items() if chosen}
        for part in ("decisions", "outcomes")
    }
    assert selected["decisions"] == set(hired)
    assert selected["outcomes"] == {"stays", "says no", "resigns", "overridden"}
    figures = "candidates", "erased", "waiting", "changed_by_overrides", "unmatched_ids"
    assert [found[name] for name in figures] == [8, 1, 1, 2, 2]


def test_a_job_is_its_newest_round_and_a_period_cuts_within_a_session(sqlite_api, tmp_path):
    file, job = write(tmp_path, {"a": "f", "b": "m", "c": "f"}), unique()
    first = decide(sqlite_api, ["a"], ["b"], reference=job)
    second = first.next_round()
    second.decide(0, "b")
    time.sleep(1)  # a decision is dated to the second
    last = second.decide(0, "c")["decided_at"]

    newest = audited(file, second, options=["--session", f"job:{job}"])
    assert (newest["sessions"], newest["earlier_rounds_left_out"]) == ([second.id], 1)
    both = audited(file, first, second)
    assert counts(both["decisions"]["sex"]) == {"f": (1, 2), "m": (0, 2)}
    assert (both["in_several_sessions"], both["earlier_rounds_left_out"]) == (1, 0)
    assert audited(file, first, second, options=["--since", last])["candidates"] == 1
    assert audited(file, first, options=["--until", "2001-01-01"])["candidates"] == 0


def test_somebody_who_waits_through_two_rounds_counts_once(sqlite_api, tmp_path):
    first = decide(sqlite_api, ["1001"], ["1002"], panel={"size": 2})
    ok(first.post("/scorecards", candidate_id="waits", interviewer="i-1", rating=1))
    file = write(tmp_path, {"x,1001.0": "f", "y,1002.0": "m"}, "Candidate ID,Application ID,sex")
    found = audited(file, first, first.next_round())
    assert (found["waiting"], found["source"]["id_column"]) == (1, "Application ID")
    assert counts(found["decisions"]["sex"]) == {"f": (1, 1), "m": (0, 1)}


@contextmanager
def overheard(port):
    """A relay to this port of the loopback, and every byte that is sent through it."""
    sent = bytearray()

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", port)) as server:
                replies = threading.Thread(target=carry, args=(server, self.request, bytearray()))
                replies.start()
                carry(self.request, server, sent)
                server.shutdown(socket.SHUT_RDWR)
                replies.join()

    def carry(source, target, record):
        while data := source.recv(65536):
            record += data
            target.sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        threading.Thread(target=relay.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{relay.server_address[1]}", sent
        finally:
            relay.shutdown()


def test_the_service_is_sent_the_same_bytes_whatever_the_groups_are(sqlite_api, tmp_path):
    session, heard = decide(sqlite_api, ["ana"], ["bob"]), {}
    files = {"faith": {"ana": "quaker", "bob": "sikh"}, "caste": {"bob": "dalit", "cyd": "jat"}}
    with overheard(sqlite_api.base_url.port) as (url, sent):
        for column, values in files.items():
            file = write(tmp_path, values, f"id,{column}")
            shown = run(file, "--group", column, "--url", url, "--session", session.id).stdout
            assert values["bob"] in shown
            heard[column] = sent.decode()
            sent.clear()
    assert heard["faith"] == heard["caste"]
    requests = heard["faith"].split("\r\n\r\n")
    assert [each[:4] for each in requests] == ["GET ", "GET ", "GET ", ""]
    assert not any(word in heard["faith"] for word in ("faith", "quaker", "sikh", "groups.csv"))


def test_a_file_as_a_spreadsheet_saves_it_gives_the_same_tables(sqlite_api, tmp_path):
    session = decide(sqlite_api, ["Zoë", "007"], ["12"])
    clean = audited(write(tmp_path, {"Zoë": "f", "007": "m", "12": "f"}), session)
    saved = (
        'Survey 2030;;\r\n\r\nName;Sex;Candidate ID\r\nZ;f ;Zoë\r\nJ;m;="007"\r\n;;\r\nT;F;12\r\n'
    )
    (file := tmp_path / "survey.csv").write_text(saved, "utf-16")
    assert counts(clean["decisions"]["sex"]) == {"m": (1, 1), "f": (1, 2)}
    assert audited(file, session)["decisions"] == clean["decisions"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--group", "gender"], r"No column is headed 'gender'.* 2 \(sex\). \(--group\)"),
        (["--id-column", "mail"], r"No column is headed 'mail'.*\(--id-column\)"),
        (["--session", "job:nowhere"], "--session 'job:nowhere': "),
        (["--session", ""], "--session needs a session's id"),
        (["--html", "groups.csv"], "would overwrite"),
        (["--html", "missing/audit.html"], "Cannot write missing/audit.html"),
    ],
)
def test_a_mistake_is_named_and_the_file_stays(sqlite_api, tmp_path, monkeypatch, options, said):
    monkeypatch.chdir(tmp_path)
    file, session = write(tmp_path, {"a": "f"}), sqlite_api.create()
    with pytest.raises(HirebarError, match=said):
        audited(file, session, options=options)
    assert file.read_text() == "id,sex\na,f"


def test_overriding_somebody_who_waits_is_a_persons_decision(sqlite_api, tmp_path):
    session = decide(sqlite_api, ["Ann@example.org"], ["bob"], b=2, panel={"size": 2})
    for name, decision in {"cy": "reject", "dee": "hire"}.items():
        ok(session.post("/scorecards", candidate_id=name, interviewer="ida", rating=0.9))
        session.event("overridden", candidate_id=name, decision=decision, note="References")
    file = write(tmp_path, {"ann@example.org": "f", "bob": "m", "cy": "f", "dee": "m"})
    report = audited(file, session)
    assert counts(report["decisions"]["sex"]) == {"f": (1, 1), "m": (0, 1)}
    assert counts(report["outcomes"]["sex"]) == {"f": (1, 2), "m": (1, 2)}


def test_the_report_says_when_the_api_key_left_jobs_out(new_database, tmp_path):
    file, page = write(tmp_path, {"a": "f", "b": "m"}), tmp_path / "audit.html"
    note = 'The API key is only for "sales.*". Other jobs are left out.'
    with Server(new_database("sqlite"), api_keys="k") as server:
        with Api(server.url, headers={"Authorization": "Bearer k"}) as api:
            own, _ = (decide(api, ["a"], ["b"], reference=job) for job in ("sales.1", "other"))
            limited = {"name": "Sam", "role": "read", "jobs": ["sales.*"]}
            key = ok(api.post("/v1/keys", json=limited), 201)["key"]

        def report(*options):
            usual = "--group", "sex", "--url", server.url, "--json", "--html", page
            return json.loads(run(file, *usual, "--api-key", *options).stdout)

        found = report(key)
        assert (found["notes"][0], found["source"]["jobs"]) == (note, ["sales.*"])
        assert "Other jobs are left out." in page.read_text()
        for whole in (report("k"), report(key, "--session", own.id)):
            assert (note in whole["notes"], whole["source"]["jobs"]) == (False, None)
