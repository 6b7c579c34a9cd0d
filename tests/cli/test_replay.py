import os
import random
import signal
import subprocess
import uuid

import pytest

from app.cli.batch import check_percentages, prepare
from app.errors import HirebarError
from app.files.scores import read_scores
from tests.support.client import UNIFORM, Api, ok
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
        *(
            (f"{name},0.1".encode("mac-roman"), "--encoding")
            for name in ("Jörg", "Ana Díaz", "Muñoz", "Raúl", "Émile", "Álvaro", "Søren")
        ),
        (b"a,0.1\n{{ row.email }},0.2", "Row 3: .* template"),
        (b"a,0.1\na,0.3", "--combine mean"),
        (b"a,0.1\n#N/A,0.9", "Row 3: .* missing value"),
        (b"a,0.1\n#REF!,0.9", "Row 3: .* missing value"),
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


def ids_sent(data, session, decided=()):
    requests = prepare(read_scores(data), "score", session, list(decided))
    return [candidate.candidate_id for _, candidate in requests]


def test_ids_have_one_spelling_and_keep_the_one_that_was_stored(sqlite_api):
    session = sqlite_api.create()
    data = 'id,score\n="007",0.1\nAda\u202fMoss\u200e,0.2\nAda  Moss,0.2'.encode()
    assert ids_sent(data, session.get()) == ["007", "Ada Moss", "Ada Moss"]
    stored = ['="007"', "Ada\u00a0Moss"]
    decided = [session.decide(score, name) for score, name in zip((0.1, 0.2), stored, strict=True)]
    decided[1]["candidate_id"] = stored[1]  # as release 1.1 stored it
    assert ids_sent(data, session.get(), decided) == [*stored, stored[1]]


@pytest.mark.parametrize("heading", ["Login ID", "Username", "Student number", "user_id"])
def test_an_id_is_preferred_to_a_name_unless_the_name_was_decided(sqlite_api, heading):
    session = sqlite_api.create()
    data = f"Full name,{heading},Score\nAda Moss,am1,0.1\nAda Moss,am2,0.2".encode()
    assert ids_sent(data, session.get()) == ["am1", "am2"]
    decided = [session.decide(0.1, "Ada Moss")]
    with pytest.raises(HirebarError, match=r"Row 2: .* decided on 'Ada Moss'.* --id-column"):
        ids_sent(data, session.get(), decided)


def test_an_empty_column_of_ids_gives_way_to_the_names(sqlite_api):
    data = b"Name,ID number,Score\nAda,,0.1\nBen,,0.2"
    assert ids_sent(data, sqlite_api.create().get()) == ["Ada", "Ben"]


def test_an_id_that_gained_a_decimal_point_is_the_same_person(sqlite_api):
    session = sqlite_api.create()
    decided = [session.decide(0.1, "1001"), session.decide(0.2, "1002.0")]
    data = b"id,score\n1001.0,0.1\n1002.0,0.2\n1003.0,0.3"
    assert ids_sent(data, session.get(), decided) == ["1001", "1002.0", "1003"]


def test_ratings_in_words_are_sent_as_their_scores(sqlite_api, tmp_path):
    session, file = sqlite_api.create(), tmp_path / "scores.csv"
    file.write_text("Name,Years,Recommendation\nAda,0,Strong Yes\nBen,1,No\nCy,1,Pass\n")
    asked = hirebar(*arguments(file, session))
    assert (asked.returncode, "'Strong Yes', 'No', 'Pass'" in asked.stderr) == (1, True)
    words = "--word", "strong yes:0.9", "--word", "no:0.1", "--word", "pass:"
    assert hirebar(*arguments(file, session), *words).returncode == 0
    assert [each["score"] for each in session.decisions()] == [0.9, 0.1]


def test_western_names_in_windows_1252_raise_no_question(sqlite_api):
    names = ["Miloš", "Šimon", "Dušan", "O\u2019Neil", "Lebœuf", "François", "Jürgen Weiß"]
    data = "\n".join(["name,score", *(f"{name},0.5" for name in names)]).encode("cp1252")
    assert ids_sent(data, sqlite_api.create(n=9).get()) == names


def test_a_dry_run_shows_what_was_read_and_sends_nothing(sqlite_api, tmp_path):
    session, file = sqlite_api.create(), tmp_path / "scores.csv"
    file.write_text("Name,Age,Score\nAda\x1b[2J,31,0.25\nBen,44,0.5\nTotal,,0.75\n")
    result = hirebar(*arguments(file, session), "--dry-run")
    assert (result.returncode, result.stdout, session.decisions()) == (0, "", [])
    for shown in ("'Score'", "'Name'", "'Age'", "0.25  Ada\\x1b[2J", "row 4", "2 are new"):
        assert shown in result.stderr


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
@pytest.mark.parametrize(
    ("typed", "options", "sent"), [(b"\n", [], 0), (b"y\n", [], 2), (b"", ["--yes"], 2)]
)
def test_on_a_terminal_it_asks_first(sqlite_api, tmp_path, typed, options, sent):
    session, (keyboard, terminal) = sqlite_api.create(), os.openpty()
    os.write(keyboard, typed)
    command = [*HIREBAR, *arguments(scores_file(tmp_path, 2, True), session), *options]
    result = subprocess.run(
        command, env=environment(), stdin=terminal, capture_output=True, text=True, timeout=60
    )
    os.close(keyboard)
    os.close(terminal)
    assert (len(session.decisions()), len(result.stdout.splitlines())) == (sent, sent)
    assert ("[y/N]" in result.stderr, result.returncode) == (not options, 0 if sent else 1)


def test_a_repeated_row_is_counted_once(sqlite_api, tmp_path):
    session, file = sqlite_api.create(), tmp_path / "scores.csv"
    file.write_text("id,score\na,0.99\na,0.99\nb,0.01\n")
    summary = hirebar(*arguments(file, session)).stderr.splitlines()[-1]
    assert summary == "2 decisions: 1 to hire; 0 had been given before."


def test_percentages_need_their_unit_where_scores_run_past_1(sqlite_api, tmp_path):
    session = sqlite_api.create(distribution={"type": "uniform", "low": 0, "high": 100})
    (file := tmp_path / "scores.csv").write_text("id,by,score\na,x,80%\na,y,90%\n")
    command = [*arguments(file, session), "--combine", "mean"]
    assert "--percent points" in hirebar(*command).stderr
    assert hirebar(*command, "--percent", "points").returncode == 0
    assert [each["score"] for each in session.decisions()] == [85]

    def normal(mean):
        return sqlite_api.create(distribution={"type": "normal", "mean": mean, "std": 0.1}).get()

    check_percentages(normal(0.7), [])
    with pytest.raises(HirebarError, match="--percent"):
        check_percentages(normal(70), [])


def test_together_the_best_of_the_file_is_hired(sqlite_api, tmp_path):
    session = sqlite_api.create({"b": 1, "n": 3, "distribution": UNIFORM})
    (file := tmp_path / "scores.csv").write_text("id,score\na,0.9\nb,0.95\nc,0.1\na,0.9\n")
    first, again = (hirebar(*arguments(file, session), "--together") for _ in range(2))
    lines = [line.split("\t")[:3] for line in first.stdout.splitlines()]
    assert lines[:3] == [["2", "a", "reject"], ["1", "b", "hire"], ["3", "c", "reject"]]
    assert again.stdout == first.stdout
    assert "3 decisions: 1 to hire; 3 had been given before." in again.stderr


def test_a_file_too_long_for_a_batch_is_not_split(sqlite_api, tmp_path):
    session = sqlite_api.create(n=1001)
    result = hirebar(*arguments(scores_file(tmp_path, 1001, True), session), "--together")
    assert ("limited to 1,000" in result.stderr, session.decisions()) == (True, [])


def test_before_a_deadline_more_than_n_may_come(sqlite_api):
    body = {"b": 1, "n": 2, "distribution": UNIFORM, "min_score": 0.5, "deadline": "2199-01-01"}
    session, data = sqlite_api.create(body), b"id,score\na,0.1\nb,0.2\nc,0.4"
    assert ids_sent(data, session.get()) == ["a", "b", "c"]
    with pytest.raises(HirebarError, match="the session is finished"):
        ids_sent(data, session.get() | {"status": "finished"})


def test_incumbents_who_cannot_be_replaced_have_no_rank(sqlite_api):
    body = {"b": 2, "n": 5, "distribution": {"type": "rank", "input": "rank"}}
    body["preselection"], found = [{"id": "e"}], read_scores(b"id,rank\na,2", word="rank")
    assert len(prepare(found, "rank", sqlite_api.create(body).get(), [])) == 1
    with pytest.raises(HirebarError, match="ranks run from 1 to 1"):
        prepare(found, "rank", sqlite_api.create(body | {"replace": False}).get(), [])


def test_a_job_knows_the_people_of_its_earlier_rounds(sqlite_api, tmp_path):
    reference = uuid.uuid4().hex
    first = sqlite_api.create({"b": 1, "n": 1, "distribution": UNIFORM, "reference": reference})
    assert first.decide(0.5, "a")["decision"] == "hire"
    second = ok(first.post("/next"), 201)
    (file := tmp_path / "scores.csv").write_text("id,score\na,0.5\nb,0.25\n")
    result = hirebar("replay", file, "--session", f"Job:{reference}", "--url", sqlite_api.base_url)
    assert "2 decisions: 1 to hire; 1 had been given before." in result.stderr
    decided = sqlite_api.items(f"/v1/sessions/{second['id']}/decisions")
    assert [each["candidate_id"] for each in decided] == ["b"]


@pytest.mark.parametrize("with_ids", [False, True])
def test_a_job_knows_an_edited_file_and_the_erased_of_its_earlier_rounds(
    sqlite_api, tmp_path, with_ids
):
    def replay(*rows):
        lines = [f"{mark}-{name},{score}" if with_ids else score for name, score in rows]
        file.write_text("\n".join(["id,score" if with_ids else "score", *lines]))
        return hirebar("replay", file, "--session", f"job:{mark}", "--url", sqlite_api.base_url)

    mark, file = uuid.uuid4().hex, tmp_path / "scores.csv"
    first = sqlite_api.create({"b": 1, "n": 3, "distribution": UNIFORM, "reference": mark})
    a, b, c = ("a", "0.1"), ("b", "0.95"), ("c", "0.2")
    assert replay(a, b, c).returncode == 0
    second = first.next_round(b=2, n=5)
    sqlite_api.post("/v1/erasures", json={"id": f"{mark}-a"})
    assert "--new-people" in replay(a, ("d", "0.33"), b, c).stderr
    assert second.decisions() == []
    assert replay(("e", "0.1"), ("f", "0.4")).returncode == 0


@pytest.mark.parametrize("name", ["", " ", ".", "..", ". ."])
def test_a_blank_session_is_named_as_the_cause(sqlite_api, tmp_path, name):
    file = scores_file(tmp_path, 2, True)
    result = hirebar("replay", file, "--session", name, "--url", sqlite_api.base_url)
    said = "hirebar: --session needs a session's id, or job:REFERENCE.\n"
    assert (result.returncode, result.stderr) == (1, said)


def test_without_a_key_it_names_its_own_way_to_give_one(new_database, tmp_path):
    with Server(new_database("sqlite"), api_keys="k") as server:
        file = scores_file(tmp_path, 2, True)
        result = hirebar("replay", file, "--session", "job:1", "--url", server.url)
    assert (result.returncode, "--api-key or HIREBAR_API_KEY" in result.stderr) == (1, True)


def test_it_says_when_the_column_of_ids_is_a_guess(sqlite_api, tmp_path):
    for heading, guessed in (("source", True), ("Email", False)):
        (file := tmp_path / "scores.csv").write_text(f"score,{heading}\n0.4,x\n0.3,y\n")
        told = hirebar(*arguments(file, sqlite_api.create()), "--dry-run").stderr
        assert ("a guess" in told) == guessed


@pytest.mark.parametrize("second", ["0.9 0.5 0.2", "0.9 0.7 0.5 0.2", "0.5 0.2"])
def test_a_file_without_ids_is_recognised_when_sorted_or_shortened(sqlite_api, second):
    session, first = sqlite_api.create(), [0.5, 0.9, 0.2]
    ids = ids_sent(b"score\n0.5\n0.9\n0.2", session.get())
    decided = [session.decide(*each) for each in zip(first, ids, strict=True)]
    with pytest.raises(HirebarError, match="--new-people"):
        ids_sent("\n".join(["score", *second.split()]).encode(), session.get(), decided)
    assert len(ids_sent(b"score\n0.5", session.get(), decided)) == 1


def test_another_file_with_the_same_whole_marks_in_another_order_is_new(sqlite_api):
    session = sqlite_api.create(distribution={"type": "uniform", "low": 0, "high": 5})
    ids = ids_sent(b"score\n3\n4\n2", session.get())
    decided = [session.decide(*each) for each in zip([3, 4, 2], ids, strict=True)]
    assert set(ids_sent(b"score\n4\n2\n3", session.get(), decided)).isdisjoint(ids)


def test_a_companys_export_is_not_merged_into_one_round(sqlite_api, tmp_path):
    session, file = sqlite_api.create(), tmp_path / "export.csv"
    file.write_text(
        "Job ID,Job Name,Candidate,Stage,Interviewer,Score\n"
        "7,Chef,a,Phone,Kim,0.9\n7,Chef,a,Onsite,Kim,0.1\n7,Chef,a,Onsite,kim,0.25\n"
        "7,Chef,a,Onsite,Lu,0.75\n8,Porter,b,Onsite,Lu,0.4\n"
    )
    command = [*arguments(file, session), "--combine", "mean"]
    refusal = hirebar(*command).stderr
    assert all(each in refusal for each in ("'7', '8'", "'Phone'", "--where", "/v1/imports"))
    command += ["--where", "job id:7"]
    assert "stages: 'Stage' has 'Phone', 'Onsite'." in hirebar(*command).stderr
    assert session.decisions() == []
    hirebar(*command, "--where", "Stage:onsite", "--interviewer-column", "Interviewer")
    assert [(each["candidate_id"], each["score"]) for each in session.decisions()] == [("a", 0.5)]


def test_with_a_row_for_each_person_only_jobs_must_be_chosen(sqlite_api):
    session = sqlite_api.create()

    def sent(heading, **options):
        found = read_scores(f"id,{heading},score\na,x,0.1\nb,y,0.2\nc,x,0.3".encode(), **options)
        return [each.candidate_id for _, each in prepare(found, "score", session.get(), [])]

    with pytest.raises(HirebarError, match="several jobs"):
        sent("Job")
    assert sent("Job", where=["job:x", "job:y"]) == sent("Stage") == sent("Job fit") == list("abc")


def test_an_address_keeps_its_first_spelling(sqlite_api):
    session = sqlite_api.create()
    decided = [session.decide(0.1, "Ada@x.org")]

    def sent(rows):
        requests = prepare(read_scores(b"id,score\n" + rows), "score", session.get(), decided)
        return [each.candidate_id for _, each in requests]

    rows = b"ada@x.org,0.1\nBen@x.org,0.2\nben@x.org,0.2\naB,0.3\nAb,0.4"
    assert sent(rows) == ["Ada@x.org", "Ben@x.org", "Ben@x.org", "aB", "Ab"]
    with pytest.raises(HirebarError, match=r"was decided with the score 0\.1"):
        sent(b"ADA@x.org,0.5")
