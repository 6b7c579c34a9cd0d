"""What `hirebar backtest` reads, refuses and prints."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from app.errors import HirebarError
from tests.support.backtests import OPTIONS, Row, as_csv, backtested, made_up, run
from tests.support.server import hirebar

ROOT = Path(__file__).parents[2]
SCALE = "--scale", 1, 5
HEADINGS = "candidate_id,interviewer,rating,outcome\n"
SMALL = f"{HEADINGS}a,i,2,no\na,j,1,no\nb,i,5,Hired\nb,j,5,Hired\n"
BY_OUTCOME = *SCALE, "--outcome-column", "outcome", "--hired", "hired"


def printed(folder, text, *options):
    (file := folder / "export.csv").write_text(text, "utf-8")
    return run(file, *options).stdout


@pytest.mark.parametrize("page", ["README.md", "docs/backtest.md"])
def test_the_documented_command_runs_without_a_database(page, tmp_path):
    text = (ROOT / page).read_text("utf-8")
    [command] = re.findall(r"hirebar (backtest examples/[^`]*)```", text)
    arguments = shlex.split(command.replace("\\\n", " "))
    arguments[1], arguments[-1] = ROOT / arguments[1], tmp_path / arguments[-1]
    result = hirebar(*arguments, database_url=f"sqlite:///{tmp_path}/hirebar.db")
    assert result.returncode == 0, result.stderr
    assert "Playing jobs" in result.stderr
    assert [each.name for each in tmp_path.iterdir()] == ["backtest.html"]
    [shown] = re.findall(r"```text\n([^`]*)```", (ROOT / "docs/backtest.md").read_text("utf-8"))
    assert shown in result.stdout


def test_the_json_of_a_job(tmp_path):
    [job] = backtested(tmp_path, SMALL, *BY_OUTCOME, "--min-score", 3, "--panel", 1, 2)["jobs"]
    assert (job["reference"], job["candidates"], job["team_hired"]) == (None, 2, ["b"])
    session = {"b": 1, "n": 2, "scale": {"min": 1, "max": 5}, "replace": False, "min_score": 3}
    panel = {"size": 2, "min_size": 1}
    assert job["ways"]["at_once"]["session"] == session | {"panel": panel}
    assert job["ways"]["advice"]["session"] == session | {"panel": panel | {"debrief": True}}
    assert [way["hired"] for way in job["ways"].values()] == [["b"], ["b"]]


def test_an_export_with_its_own_headings_words_and_dates(tmp_path):
    text = """Job;Stage;Mail;By;When;Verdict;Status
        Data Engineer;Screen;x@a.io;i;01.03.2025;No;
        Data Engineer;Final;Ada@a.io;j;14.03.2025;STRONG_YES;HIRED
        Data Engineer;Final;ada@a.io;i;13.03.2025;4 - Good;
        Data Engineer;Final;bo@a.io;i;02.03.2025;no;Offer_Declined
        Data Engineer;Final;bo@a.io;j;02.03.2025;;
        Data Engineer;Final;old@a.io;j;02.01.2025;no;
        ;Final;cy@a.io;j;02.03.2025;no;"""
    options = """--job-column job --id-column Mail --interviewer-column By --time-column When
        --column Verdict --where stage:final --since 2025-02-01 --word 'strong yes:5' --word No:2
        --outcome-column Status --hired hired --left 'offer declined' --left withdrew"""
    report = backtested(tmp_path, text, *SCALE, *shlex.split(options))
    [job] = report["jobs"]
    assert (job["reference"], job["team_hired"]) == ("Data Engineer", ["ada@a.io"])
    answers = job["ways"]["at_once"]["answers"]
    assert [(each["ratings"], each["days"]) for each in answers] == [([2], 0), ([4, 5], 1)]
    assert report["notes"] == [
        "Skipped 1 row (row 8), because the job is empty.",
        "Skipped 1 row (row 6), because the rating is empty.",
        "Nobody has the outcome 'withdrew'. The column 'Status' has 'Offer_Declined', 'HIRED'.",
    ]


def test_json_as_an_api_gives_it(tmp_path):
    items = [{"candidate_id": n, "by": {"id": 7}, "rating": n} for n in (1, 5)]
    options = "--rows", "data", "--interviewer-column", "by.id", "--b", 1
    [job] = backtested(tmp_path, json.dumps({"data": items}), *SCALE, *options)["jobs"]
    assert job["ways"]["advice"]["hired"] == ["5"]


def test_a_second_final_score_is_skipped_and_points_to_interviewers(tmp_path):
    report = backtested(tmp_path, "candidate_id,score\na,1\nb,4\na,5\n", *SCALE, "--b", 1)
    assert report["jobs"][0]["ways"]["advice"]["hired"] == ["b"]
    assert "give --interviewer-column" in report["notes"][1]
    assert "(row 4), because the candidate has an earlier final score" in report["notes"][2]
    assert "panel" not in report["start_from"]


def test_jobs_that_cannot_be_played_are_listed_and_the_others_go_on(tmp_path):
    rows = [
        Row("fine", "a", "i", 4, 0, "hired"),
        Row("no-hire", "b", "i", 4, 0),
        Row("unrated", "c", "i", "abstain", 0, "hired"),
        *(Row("crowded", name, "i", rating, 0, "hired") for name, rating in (("d", 4), ("e", ""))),
        *(Row("huge", f"c-{n}", "i", 3, 0, "hired" if n < 2237 else "") for n in range(2237)),
    ]
    report = backtested(tmp_path, as_csv(rows), *OPTIONS)
    assert [each["reference"] for each in report["jobs"]] == ["fine"]
    assert {each["reference"]: each["reason"] for each in report["not_played"]} == {
        "no-hire": "The team hired nobody, so its openings are not known. "
        "The option --b sets them.",
        "unrated": "Nobody has a rating that counts.",
        "crowded": "It has 2 openings, and only 1 candidate.",
        "huge": "n: n·b is limited to 5,000,000: with 2,237 positions, n can be at most 2,235.",
    }
    assert "- Job unrated: Nobody has a rating" in run(tmp_path / "export.csv", *OPTIONS).stdout


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (SMALL, SCALE, "Either give --b, or give --outcome-column and --hired"),
        (SMALL, BY_OUTCOME[:-2], "The column 'outcome' has 'no', 'Hired'. (--hired)"),
        (SMALL, (*SCALE, "--b", 1, "--left", "x"), "need --outcome-column"),
        (SMALL, (*BY_OUTCOME, "--left", "HIRED"), "both as --hired and as --left"),
        (SMALL, (*BY_OUTCOME, "--scale", 5, 1), "--scale: max must be greater than min."),
        (SMALL, (*BY_OUTCOME, "--scale", 1, "nan"), "--scale: Expected a finite number"),
        (SMALL, (*BY_OUTCOME, "--min-score", 5), "--min-score: A hire must beat it"),
        (SMALL, (*BY_OUTCOME, "--panel", 4, 2), "--panel: It cannot be more than"),
        (SMALL, (*BY_OUTCOME, "--panel", 0, 2), "--panel: Must be greater than or equal to 1"),
        (SMALL, (*BY_OUTCOME, "--patience", -1), "--patience must be 0 days or more"),
        (SMALL, (*BY_OUTCOME, "--word", "yes"), "--word: 'yes': Write the word, a colon"),
        (SMALL, (*BY_OUTCOME, "--word", "yes:9"), "--word: 9 cannot occur"),
        (SMALL, (*BY_OUTCOME, "--since", "2025-01-01"), "It needs time_column"),
        (SMALL, (*BY_OUTCOME, "--id-column", "Id"), "No column is headed 'Id'. The columns are"),
        (SMALL, (*BY_OUTCOME, "--job-column", "Job"), "No column is headed 'Job'"),
        (SMALL, (*BY_OUTCOME, "--where", "outcome:x"), "No row meets the conditions."),
        (SMALL, (*BY_OUTCOME, "--b", 3), "No job can be played. The job: It has 3 openings"),
        (HEADINGS, BY_OUTCOME, "No rating is left to play."),
        (f"{SMALL}c,i,6,\n,i,3,\n", BY_OUTCOME, "2 rows cannot be read. Row 6: 6 cannot occur"),
        (f"{SMALL},i,3,\n", BY_OUTCOME, "Row 6: candidate_id: It is empty."),
        (f"{SMALL}c,i,Yes,\nc,j,Meh,\n", BY_OUTCOME, "as TEXT:NUMBER for each of 'Yes', 'Meh'."),
    ],
)
def test_bad_input_names_its_cause(tmp_path, text, options, said):
    with pytest.raises(HirebarError, match=re.escape(said)):
        printed(tmp_path, text, *options)


def test_the_page_never_replaces_the_export(tmp_path):
    with pytest.raises(HirebarError, match="--html would overwrite"):
        printed(tmp_path, SMALL, *BY_OUTCOME, "--html", tmp_path / "." / "export.csv")
    assert (tmp_path / "export.csv").read_text() == SMALL


def test_no_escape_sequence_reaches_the_terminal(tmp_path):
    odd = "x\x1b[2Jy"
    rows = [
        Row(odd, odd, "i", 1, 0, "hired"),
        Row(odd, "b", "i", 5, 1),
        Row(f"{odd}2", "c", "i", 5, 1),
    ]
    (file := tmp_path / "export.csv").write_text(as_csv(rows))
    result = hirebar("backtest", file, *OPTIONS)
    assert "\x1b" not in result.stdout + result.stderr
    assert "x\\x1b[2Jy, candidate 1 of 2" in result.stdout


def test_the_report_gives_each_difference_with_its_ratings_and_reason(tmp_path):
    ratings = {"low": (1, 2, 5), "top": (5, 5, 5, 5), "late": (4, "abstain"), "none": ("",)}
    rows = [
        Row("J", name, f"i-{n}", each, day, "" if name == "top" else "hired")
        for day, (name, theirs) in enumerate(ratings.items())
        for n, each in enumerate(theirs)
    ]
    said = " ".join(printed(tmp_path, as_csv(rows), *OPTIONS, "--b", 1).split())
    for sentence in (
        "The team hired 3 people.",
        "At once, it would have hired 0 of them and 1 other.",
        "At once, it made 0 of its 1 hire without asking for further ratings that would have "
        "lowered that person's mean. It rejected 1 of the team's hires without",
        "Hired them too 0 0 Rejected them 1 1 Never considered them 2 2",
        "Ids of the hires low, late, none top top",
        "Candidates interviewed 3 2 2",
        "low, candidate 1 of 3, rated 1, 2, 5 (mean 2.67) The team: Hired. "
        "At once: Rejected on the ratings 1, 2: the score of",
        "top, candidate 2 of 3, rated 5, 5, 5, 5 (mean 5) The team: Not hired. At once: Hired on",
        "Never considered: the job was filled on 7 Jan 2025, before their ratings came.",
        "none, no rating that counts The team: Hired. At once: Not answered",
        "(proves nothing) 3.33 5 5 Hirebar picks on these ratings",
        "The team knew things that the file does not hold",
        "A real round would have had to guess that number",
    ):
        assert sentence in said


def test_it_says_when_a_hire_had_worse_ratings_to_come(tmp_path):
    text = f"{HEADINGS}a,i,5,\na,j,5,\na,k,1,\n"
    assert "With advice, it made 1 of its 1 hire without" in printed(
        tmp_path, text, *SCALE, "--b", 1
    )


def test_without_times_there_are_no_days(tmp_path):
    said = printed(tmp_path, SMALL, *SCALE, "--b", 1)
    assert not re.search(r"\bdays?\b", said, re.IGNORECASE)
    assert "It was not told whom the team hired" in said


def test_the_request_to_start_from_can_be_pasted(sqlite_api, tmp_path):
    said = printed(tmp_path, as_csv(made_up(0)), *OPTIONS, "--word", "don't know:", "--b", 2)
    [command] = re.findall(r"^curl .*", said, re.MULTILINE)
    command = command.replace("localhost:8000", f"localhost:{sqlite_api.base_url.port}")
    session = json.loads(subprocess.check_output(["bash", "-c", command], timeout=60))
    assert (session["b"], session["n"], len(session["distribution"]["history"])) == (2, 12, 36)
    assert session["panel"]["debrief"]
    assert session["panel"]["ratings"] == {"abstain": None, "don't know": None}
