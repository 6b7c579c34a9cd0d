"""Files with a row for each scorecard. In these tables a | ends a row."""

import pytest

from app.errors import Refusal
from app.files.scores import read_scores
from tests.support.client import ok, refused


def read(table, **options):
    return read_scores(table.replace("|", "\n").encode(), combine="mean", **options)


def cards(headings, row):
    """Three candidates with the means 4.5, 1.5 and 3, from three interviewers."""
    given = [(0, 0, 5), (0, 1, 4), (1, 0, 1), (1, 2, 2), (2, 1, 3), (2, 2, 3)]
    rows = (
        row.format(
            card=card + 1,
            n=candidate + 11,
            first=["Ada", "Ben", "Cy"][candidate],
            last=["Moss", "Oka", "Diaz"][candidate],
            by=["Kim", "Lu", "Pat"][by],
        )
        + f",{score}"
        for card, (candidate, by, score) in enumerate(given)
    )
    return "|".join([f"{headings},Score", *rows])


@pytest.mark.parametrize(
    ("headings", "row", "candidates"),
    [
        ("Proposal,Reviewer name,Email", "{n},{by},{by}@x.org", "Proposal"),
        ("Entry,Email", "{n},{by}@x.org", "Entry"),
        ("Email Address,Whom did you meet?", "{by}@x.org,{first} {last}", "2"),
        ("Name,Email,Essay", "{by},{by}@x.org,e{n}", "Essay"),
        ("Username,Hakija", "{by},{first}", "Hakija"),
        ("Name,Applicant name", "{by},{first}", "Applicant name"),
        ("Entry,Assessor", "{n},{by}", "Entry"),
        ("ID,Job Applicant", "f-{card},{n}", "Job Applicant"),
        ("name,interviewer,job_applicant", "F-0{card},{by},{first}@x.org", "job_applicant"),
        ("id,entry,rater", "{card},{n},{by}", "entry"),
        ("Id,Hakija,Arvioija", "{card},{first},{by}", "Hakija"),
        ("ID,Entry", "{card},{n}", "Entry"),
        ("ID,Entry", "{card},E-{n}", "Entry"),
        ("ID,Hakija", "{card},{first} {last}", "Hakija"),
        ("ID,Contact", "{card},{first}@x.org", "Contact"),
    ],
)
def test_it_asks_if_another_column_could_be_the_candidates(headings, row, candidates):
    with pytest.raises(Refusal, match="id_column: It is not evident"):
        read(cards(headings, row))
    assert read(cards(headings, row), id_column=candidates).scores == [4.5, 1.5, 3]


@pytest.mark.parametrize(
    "table",
    [
        "Name,Last name,Score|Jo,Ng,5|Jo,Roy,1|Al,Ng,3",
        "Vorname,Name,Score|Jo,Ng,5|Jo,Ng,4|Al,Ng,1|Al,Roy,2",
        "Name,Apellido,Juez,Score|Jo,Paz,x,5|Jo,Paz,y,4|Jo,Rey,x,1|Jo,Rey,y,2|Al,Gil,x,3",
        "Candidate,Contact,Score|Jo Ng,j@x.org,5|Jo Ng,j@x.org,4|Jo Ng,n@x.org,1|Jo Ng,n@x.org,2",
    ],
)
def test_it_asks_if_another_column_tells_namesakes_apart(table):
    with pytest.raises(Refusal, match="id_column: It is not evident"):
        read(table)


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("Candidate,Interviewer", "{first} {last},{by}"),
        ("Candidate,Interviewer name,Interviewer email", "{first},{by},{by}@x.org"),
        ("Name,Judge", "{first},{by}"),
        ("Name,Surname,Interviewer", "{first},{last},{by}"),
        ("Name,Interview,Date", "{first} {last},i-{card},2030-01-0{card}"),
        ("Email,Interviewer", "{first}@x.org,{by}"),
        ("Name,Email,Submitted by", "{first},{first}@x.org,{by}"),
        ("Email,Applicant name,Panel", "{first}@x.org,{first},{by}"),
        ("Email,Taken", "{first}@x.org,2030-01-0{card}"),
        ("Email,Stage name", "{first}@x.org,{by}"),
        ("ID,Team,Judge", "{n},Ops,{by}"),
        ("Candidate ID,Email", "{n},{by}@x.org"),
    ],
)
def test_evident_candidates_are_combined(headings, row):
    assert read(cards(headings, row)).scores == [4.5, 1.5, 3]


@pytest.mark.parametrize(
    "table",
    [
        "Name,Team,Interviewer,Score|Ada,Ops,Kim,5|Ben,Ops,Lu,2|Cy,Field Sales,Kim,3",
        "ID,Name,Job,Score|1,Ada,Account Executive,5|2,Ben,Account Executive,2|3,Cy,Head Chef,3",
        "Email,Team,Interviewer,Score|a@x.org,Ops,Kim,5|b@x.org,Ops,Lu,2|c@x.org,IT,Kim,3",
        "ID,Job,Score|1,Head Chef,5|2,Head Chef,2|3,Night Porter,3",
        "ID,Email,Judge,Score|1,a@x.org,Kim Ho,5|2,b@x.org,Kim Ho,2|3,c@x.org,Lu Wei,3",
        "ID,Team,Age,Score|1,Ops,30,5|2,Ops,41,2|3,Sales,30,3",
        "ID,Interviewer,Score|1,Kim Ho,5|2,Kim Ho,2|3,Lu Wei,3",
        "candidate_id,Team,Site,Score|1,Ops,N,5|2,Ops,S,2|3,Sales,N,3",
    ],
)
def test_one_row_for_each_person_stays_as_it_is(table):
    found = read(table)
    assert found.scores == [5, 2, 3]
    assert found.notes[-1].endswith("so nothing was combined.")


def test_an_address_is_one_person_in_any_letter_case():
    found = read("candidate_id,Score|Ada@x.org,5|aB,1|ada@X.org,4|Ab,2")
    assert [each[1:3] for each in found.entries] == [("Ada@x.org", 4.5), ("aB", 1), ("Ab", 2)]
    assert found.repeated_ids == 1


@pytest.mark.parametrize(
    ("rows", "scores"),
    [
        ("a,Kim Ho,1|b,Kim Ho,2|a,Lu,4|a,kim  ho,5", [4.5, 2]),
        ("a,u1,1|a,U1,2", [1.5]),
        ("a,Kim,1|a,Lu,4|a,Kim,", [2.5]),
        ("a,Kim,1|a,Lu,4|a,Kim,pass|b,Kim,3|b,Kim,pass", [4]),
        ("a,Kim,pass|a,Kim,2", [2]),
    ],
)
def test_only_an_interviewers_last_rating_counts(rows, scores):
    found = read(f"Candidate,Judge,Score|{rows}", interviewer_column="judge", words=["pass:"])
    assert found.scores == scores


def test_the_interviewers_are_neither_ids_nor_scores():
    table = "Email,Name,Mark out of five|k@x.org,Ada,5|l@x.org,Ada,4|k@x.org,Ben,2"
    assert read(table, interviewer_column="Email").scores == [4.5, 2]
    table = "Candidate,Judge,Mark out of five|Ada,7,5|Ada,9,4|Ben,7,2"
    assert read(table, interviewer_column="Judge").scores == [4.5, 2]


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ("a,x,1|a,,2", {"interviewer_column": "By"}, "Row 3: The interviewer is missing"),
        ("a,x,1", {"interviewer_column": "Who"}, "interviewer_column: No column"),
        ("a,x,1", {"interviewer_column": "By", "id_column": "2"}, "the candidates' ids"),
        ("a,x,1|a,x,no", {"interviewer_column": "By", "words": ["no:"]}, "an abstention"),
        ("a,x,1|b,y,2", {"where": ["By:z"]}, "where: .* 'By' has 'x', 'y'"),
        ("", {"where": ["By:z"]}, "holds no scores"),
        ("a,x,1", {"where": ["Stage:z"]}, "where: No column"),
        ("a,x,1|Ng, Jo,x,2", {"where": ["By:x"]}, "Row 3 has more cells"),
    ],
)
def test_faults_of_the_options(rows, options, words):
    with pytest.raises(Refusal, match=words):
        read(f"Name,By,Score|{rows}", **options)


def test_rows_that_where_leaves_out_are_not_read_or_counted(sqlite_api):
    rows = "a,x,Sent,2\na,x,SENT,5\na,y,Draft,oops\na,z,Late,4\nb,x,Draft,\nb,y,sent,3"

    def post(*where):
        query = {"combine": "mean", "interviewer_column": "By", "where": where}
        table = f"Candidate,By,State,Score\n{rows}"
        return sqlite_api.post("/v1/distributions", params=query, content=table)

    found = ok(post("state:sent", "State:Late", ""))
    assert (found["distribution"]["scores"], found["skipped"]) == ([4.5, 3], 0)
    refused(post("State"), 422, "invalid-request", "#/where")
