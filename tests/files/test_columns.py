"""Which column is read, and how its values are. In these tables a | ends a row."""

import pytest

from app.contract.files import FileQuery
from app.errors import Refusal
from app.files.scores import read_scores
from app.service.distributions import read_distribution
from tests.support.client import ok, refused


def read(table, **options):
    return read_scores(table.replace("|", "\n").encode(), **options)


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("Name,Age,Fit|a,31,40%|b,52,75%", ["Age", "Fit"]),
        ("Name,Age,Quiz|a,31,4 / 20|b,52,15 / 20", ["Age", "Quiz"]),
        ("Name,Tries,Quiz|a,2,7-Oct|b,1,9-Oct", ["Tries", "Quiz"]),
        ("Name;Tries;Quiz|a;2;07. Mai|b;1;8|c;1;6", ["Tries", "Quiz"]),
        ("Name,Max score,Reached|a,100,52|b,100,67", ["Max score", "Reached"]),
        ("Name,Score,Reached|a,100,52|b,100,67|Total,200,119", ["Score", "Reached"]),
        ("Name,Test score,Oral score|a,52,40%|b,67,75%", ["Test score", "Oral score"]),
        ("Name,Max score,Reached|a,100,52|b,80,67", ["Max score", "Reached"]),
        ("Name,Tries,Quiz|a,2,10/7/2026|b,1,10/9/2026", ["Tries", "Quiz"]),
        ("Name,Age,Quiz|a,31,52 pts|b,52,67 pts", ["Age", "Quiz"]),
        ("Name,Number of ratings,Mean|a,2,4.5|b,3,3.5", ["Number of ratings", "Mean"]),
        ("Name,Rating count,Overall|a,2,4.5|b,3,3.5", ["Rating count", "Overall"]),
        ("Name,Score,Score|a,1,2|b,3,4", ["2", "3"]),
        ("Name,3,,x|a,1,2,3|b,3,4,5", ["3", "#3", "x"]),
    ],
)
def test_rivals_are_listed_in_words_that_name_them(table, columns):
    with pytest.raises(Refusal, match="Several columns") as refusal:
        read(table)
    assert refusal.value.columns == columns
    assert read(table, column=columns[0]).columns == columns


def test_each_listed_column_gives_its_own_scores():
    table = f'Name,3,,Score,Score %,%,"a\tb",{"x" * 300},Größe,größe|a,1,2,3,4,5,6,7,8,9'
    columns = read(table, column="Score").columns
    replies = [
        read_distribution(table.replace("|", "\n").encode(), FileQuery(column=name))
        for name in columns
    ]
    assert [reply.distribution.scores for reply in replies] == [[i] for i in range(1, 10)]


@pytest.mark.parametrize(
    "table",
    [
        "Name,Max score,Points|a,100,52|b,100,67",
        "Name,Applied,Punkte|a,2026-03-10,52|b,2026-04-10,67",
        "Name,Eingang,Punkte|a,2026-03-04,52|b,2026-03-19,67",
        "Name,Test score,Score date|a,52,4-Mar|b,67,9-Mar",
        "Name,Fit,Score|a,40%,52|b,75%,67",
        'Name,Score|a,="52"|b,="67"',
        "Name,Score|a,52 / 80|b,67/80.00",
        "Name,Score|a,52 out of 80|b,67 of 80",
        "Name,Age,Score|a,31,52,|b,45,67,",
        'Score,Note|52,"ring\nback"|67,4',
    ],
)
def test_what_is_no_rival_raises_no_question(table):
    assert read(table).scores == [52, 67]


def test_equal_scores_beside_a_count_of_rows_are_read():
    assert read("No,Name,Score|1,a,4|2,b,4").scores == [4, 4]


@pytest.mark.parametrize(
    "status",
    ["Not yet graded", "Needs Grading", "Ungraded", "Did not attend", "Noch nicht bewertet"],
)
def test_a_status_is_no_score(status):
    found = read(f"Name,Score|a,{status}|b,4|c,{status}")
    assert (found.scores, found.skipped_rows) == ([4], [2, 4])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Name,Score|a,4|b,Not good", "Row 3: 'Not good' is not a number"),
        ("Name,Score|a,4|b,No hire", "Row 3"),
        ("Name,Score|a,52|b,40%|c,67", "Row 3 holds a percentage"),
        ("Name,Score|a,52%|b,40|c,67%", "Row 3 holds a plain number"),
        ("Name,Score|a,7 / 10|b,7 / 20|c,9 / 10", "Row 3 holds a mark out of 20"),
        ("Name,Score|a,7|b,8-May|c,9", "Row 3: '8-May' is a date"),
        ("Name,Score,Team|a,52,|b,67,5,", "Row 3 has more cells"),
        ("Name,Score,Notes|a,52,5,|b,67,5,", "Row 2 has more cells"),
        ("Name,GPA,Score,Team|a,3,52,|b,3,5,67,", "Row 3 has more cells"),
        ("Name,Score,Comment|a,52|b,67,5", "Row 3 has more cells"),
        ("Name,Score,|a,52,|b,67,5", "Row 3 has more cells"),
        ("Name;Score|a;2.375|b;4", "decimal: Row 2: '2.375' is ambiguous"),
    ],
)
def test_a_doubtful_value_is_refused(table, words):
    with pytest.raises(Refusal, match=words):
        read(table)


@pytest.mark.parametrize(
    ("table", "options", "scores"),
    [
        ("id;score|a;2.375|b;4", {"decimal": "."}, [2.375, 4]),
        ("id;score|a;2.375|b;4", {"decimal": ","}, [2375, 4]),
        ('id,score|a,"2,375"|b,4', {"decimal": ","}, [2.375, 4]),
        ("1,75|2,5", {"decimal": ","}, [1.75, 2.5]),
        ("id;score|a;7%|b;57,5 %|c;0", {}, [0.07, 0.575, 0]),
        ("id,score|a,7%|b,%57|c,29", {"percent": "points"}, [7, 57, 29]),
        ("id,score|a,0.5|b,75%", {}, [0.5, 0.75]),
        ("id,score|a,4/5|b,3/5", {}, [4, 3]),
        ("id,age,rating|a,31,4/5|b,52,3/5", {"column": "rating"}, [4, 3]),
        ("id,x,y|a,1,2|b,4,|c,,|d,3,5|Mean,2.7,3.5", {"column": ["x", "y", "2"]}, [1.5, 4, 4]),
        ("id,by,score|a,x,1|b,x,5|a,y,2|b,y,N/A", {"combine": "mean"}, [1.5, 5]),
        ("Rater,Student,score|x,a,1|y,a,2|z,b,5", {"combine": "mean"}, [1.5, 5]),
        ("Hakija,By,score|a,x,1|a,y,2|b,x,5|c,x,3|d,y,4", {"combine": "mean"}, [1.5, 5, 3, 4]),
        ("Hakija,score|a,1|b,5|a,2", {"combine": "mean"}, [1.5, 5]),
        ("id,x,y|a,1,3|b,5,5|a,4,4", {"combine": "mean", "column": ["x", "y"]}, [3, 5]),
    ],
)
def test_options_settle_what_the_file_leaves_open(table, options, scores):
    assert read(table, **options).scores == scores


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Hakija,By,Score|a,x,1|a,y,2", "id_column: It is not evident"),
        ("ID,Candidate,Score|7,a,1|8,a,2", "id_column: It is not evident"),
        ("Name,By,Score|a,x,1|,y,2|b,x,4", "Row 3: The id is missing"),
        ("Name,Score|{{name}},1|{{name}},2", "Row 2: .* template"),
    ],
)
def test_rows_are_not_combined_on_a_guess(table, words):
    with pytest.raises(Refusal, match=words):
        read(table, combine="mean")


def test_scorecards_on_the_route(sqlite_api):
    rows = [
        f"p{i},{by},{i + shift},9"
        for i in range(60)
        for by, shift in (("x", 0), ("y", 1), ("z", 5))
    ]
    data = "\n".join(["Candidate,Interviewer,Rating,Minutes", *rows])

    def post(query=""):
        return sqlite_api.post(f"/v1/distributions?{query}", content=data)

    found = ok(post("column=&decimal=&percent=&combine=&keep_row="))
    assert (found["count"], found["repeated_ids"]) == (180, 60)
    assert found["columns"] == ["Rating", "Minutes"]
    assert "60 ids are in several rows" in found["notes"][0]
    assert ok(post("combine=Mean"))["distribution"]["scores"] == [i + 2 for i in range(60)]
    assert ok(post("column=Rating&column=4"))["distribution"]["scores"][:3] == [4.5, 5, 7]
    refused(post("column=Oral"), 422, "invalid-request", "#/column")
    assert post("column=Oral").json()["columns"] == ["Rating", "Minutes"]
    refused(post("percent=half"), 422, "invalid-request", "#/percent")
    refused(post(f"column={'x' * 256}"), 422, "limit-exceeded", "#/column")


def test_one_column_stays_a_string():
    assert FileQuery(column="x").column == "x"
    assert FileQuery(column=3).column == "3"


@pytest.mark.parametrize("heading", ["Email Address", "Username", "User ID"])
def test_scorecards_are_not_combined_by_who_filled_them_in(heading):
    table = f"{heading},Candidate name,Rating|bo,Ada,4|bo,Ben,2|jo,Ada,3|jo,Ben,1"
    with pytest.raises(Refusal, match="id_column: It is not evident"):
        read(table, combine="mean")
    assert read(table, combine="mean", id_column="Candidate name").scores == [3.5, 1.5]


def test_a_name_in_two_spellings_does_not_cast_doubt_on_the_ids():
    table = "Email,Candidate,Rating|a,Ada,4|a,Ada L,3|b,Ben,2|b,Ben,1|c,Cy,5"
    assert read(table, combine="mean").scores == [3.5, 1.5, 5]


def test_ids_that_only_internal_candidates_have_give_way_to_the_names():
    assert read("Name,Employee ID,Score|Ada,,61|Ben,E77,70|Cy,,88").id_column == "Name"
