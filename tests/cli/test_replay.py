import random
import signal
import subprocess

import pytest

from app.cli.batch import prepare
from app.errors import HirebarError
from app.files.scores import read_scores
from tests.support.client import Api
from tests.support.server import HIREBAR, Server, environment, hirebar


def arguments(file, session):
    return ["replay", str(file), "--session", session.id, "--url", str(session.api.base_url)]


def start(file, session, **settings):
    command, pipe = [*HIREBAR, *arguments(file, session)], subprocess.PIPE
    return subprocess.Popen(
        command, env=environment(**settings), stdout=pipe, stderr=pipe, text=True
    )


def scores_file(tmp_path, count, with_ids):
    rng, file = random.Random(2), tmp_path / "candidates.csv"
    rows = [f"{f'c-{j};' * with_ids}0,{rng.randrange(10)}" for j in range(count)]
    file.write_text("\n".join(["id;score" if with_ids else "score", *rows]))
    return file


@pytest.mark.parametrize("with_ids", [True, False])
def test_interrupted_and_run_again_it_ends_like_one_run(sqlite_api, tmp_path, with_ids):
    file = scores_file(tmp_path, 400, with_ids)
    whole, broken = sqlite_api.create(n=400), sqlite_api.create(n=400)
    expected = hirebar(*arguments(file, whole))
    with start(file, broken) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGKILL)
    assert 0 < broken["state"]["interviewed"] < 400
    again = hirebar(*arguments(file, broken))
    assert (again.returncode, again.stdout) == (0, expected.stdout)
    assert len(again.stdout.splitlines()) == len(broken.decisions()) == 400


def test_it_sends_the_key_and_waits_out_a_restart(new_database, tmp_path):
    with Server(new_database("sqlite"), api_keys="k") as server:
        with Api(server.url, headers={"Authorization": "Bearer k"}) as api:
            session = api.create(n=400)
            with start(scores_file(tmp_path, 400, False), session, api_key="k") as process:
                process.stdout.readline()
                server.kill()
                server.start()
                errors = process.communicate(timeout=60)[1]
            assert (process.returncode, len(session.decisions())) == (0, 400)
            assert "Trying again" in errors


def test_a_file_that_has_grown_adds_only_its_new_rows(sqlite_api, tmp_path):
    session, file = sqlite_api.create(), tmp_path / "scores.csv"
    file.write_text("score\n0.1\n0.1\n")
    hirebar(*arguments(file, session))
    file.write_text("score\n0.1\n0.1\nN/A\n0.1\n")
    assert "Skipped 1 without a score: row 4" in hirebar(*arguments(file, session)).stderr
    assert len(session.decisions()) == 3


def test_a_session_of_ranks_reads_the_column_of_ranks(sqlite_api, tmp_path):
    session = sqlite_api.create({"b": 1, "n": 9, "distribution": {"type": "rank", "input": "rank"}})
    (file := tmp_path / "ranks.csv").write_text("id,score,rank\na,7,1\nb,5,2\n")
    assert hirebar(*arguments(file, session)).returncode == 0
    assert [each["rank"] for each in session.decisions()] == [1, 2]


def test_a_bad_last_row_stops_the_first_from_being_sent(sqlite_api, tmp_path):
    session = sqlite_api.create()
    (file := tmp_path / "scores.csv").write_text("id,score\na,0.9\nb,85\n")
    result = hirebar(*arguments(file, session))
    assert (result.returncode, session.decisions()) == (1, [])
    assert "Row 3: score: 85 cannot occur" in result.stderr


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (b"a,0.1\na,0.2", "Row 3: 'a' is also the id in row 2"),
        (b"earlier,0.2", "Row 2: 'earlier' was decided with the score 0.1"),
        (b"a,0.1\n,0.2", "Row 3: The id is missing"),
        (b"e-1,0.1", "incumbents"),
        (b"1.23457E+15,0.1", "rounded the id"),
        (b"x" * 256 + b",0.1", "255 characters"),
        ("Ярослав,0.1".encode("cp1251"), "--encoding"),
        ("José,0.1".encode("mac-roman"), "--encoding"),
        (b"a,0.1\nb,0.1\nc,0.1", "room for 2"),
    ],
)
def test_what_the_service_would_refuse_is_found_beforehand(sqlite_api, rows, words):
    session = sqlite_api.create(n=3, preselection=[{"id": "e-1", "score": 0.5}])
    decided = [session.decide(0.1, "earlier")]
    with pytest.raises(HirebarError, match=words):
        prepare(read_scores(b"id,score\n" + rows), "score", session.get(), decided)


@pytest.mark.parametrize(
    ("second", "erase"),
    [("score\n0.9\n0.3\n0.2", False), ("id,score\na,0.9\nb,0.2", False), ("score\n0.9\n0.2", True)],
    ids=["edited", "given ids", "after an erasure"],
)
def test_people_who_may_have_been_decided_under_other_ids_are_not_sent(sqlite_api, second, erase):
    session = sqlite_api.create()

    def requests(text, **options):
        found = read_scores(text.encode())
        return prepare(found, "score", session.get(), session.decisions(), **options)

    for _, candidate in requests("score\n0.9\n0.2"):
        session.decide(**candidate.model_dump())
    if erase:
        sqlite_api.post("/v1/erasures", json={"id": candidate.candidate_id})
    with pytest.raises(HirebarError, match="--new-people"):
        requests(second)
    assert len(requests(second, new_people=True)) == second.count("\n")
    assert len(requests("score\n0.3\n0.4")) == 2


def test_two_people_with_one_score_are_two_people(sqlite_api):
    session = sqlite_api.create().get()

    def ids(text):
        return [each.candidate_id for _, each in prepare(read_scores(text), "score", session, [])]

    assert ids(b"First,Last,Score\nAnn,Lee,1") != ids(b"First,Last,Score\nBob,Ray,1")
    with pytest.raises(HirebarError, match="also the id in row 2"):
        ids(b"Name,Surname,Score\nAnn,Lee,1\nAnn,Fox,1")
