"""Ratings in words, and the numbers beside them. In these tables a | ends a row."""

import pytest

from app.contract.files import FileQuery
from app.errors import Refusal
from app.files.scores import read_scores
from tests.support.client import ok, refused
from tests.support.files import FORMATS, workbook

WORDS = ["no:2", "yes:3", "strong yes:4", "no decision:"]


def read(table, **options):
    return read_scores(table.replace("|", "\n").encode(), **options)


@pytest.mark.parametrize("heading", ["Overall Recommendation", "Score", "Verdict", "Empfehlung"])
def test_numbers_beside_ratings_in_words_are_not_taken(heading):
    table = f"Name,{heading},Years|Ada,Strong Yes,3|Ben,No,12|Cy,STRONG_YES,7|Di,,1"
    with pytest.raises(Refusal, match=rf"2 \({heading}\), 3 \(Years\)") as refusal:
        read(table)
    assert refusal.value.columns == [heading, "Years"]
    assert refusal.value.words == ["Strong Yes", "No"]
    assert read(table, words=WORDS).scores == [4, 2, 4]
    assert read(table, column="Years").scores == [3, 12, 7, 1]


@pytest.mark.parametrize("heading", ["Rating", "Score", "Evaluation"])
def test_numbers_beside_a_nearly_empty_column_of_scores_are_not_taken(heading):
    with pytest.raises(Refusal, match=rf"2 \({heading}\), 3 \(Days\)"):
        read(f"Name,{heading},Days|a,4,3|b,,12|c,,7|d,,9|e,,5")


def test_a_column_that_was_taken_only_for_its_numbers_is_noted():
    table = "Name,Evaluator,Days|a,Kim,3|b,Lu,12"
    assert "'Days' was taken only because it holds numbers" in read(table).notes[0]
    assert read(table, column="Days").notes == []
    assert read("Name,Recommendation,Score|a,Yes,3|b,No,12").notes == []


@pytest.mark.parametrize(
    "cells",
    [
        ("4 - Strong Yes", "2 - No"),
        ("4-Good", "2-No"),
        ("4 \u2013 Très bien", "2: faible"),
        ("4. Good", "2) Poor"),
        ("4 (Strong Yes)", "(2) No"),
        ("Strong Yes (4)", "No - 2"),
        ("4 stars", "2 stars"),
    ],
)
def test_a_rating_may_bring_its_number(cells):
    table = "Name,Days,Rating|a,31,{}|b,12,{}|c,9,0 - Not rated".format(*cells)
    assert read(table).scores == [4, 2]


def test_numbered_ratings_win_under_a_vague_heading_and_are_rivals_under_any_other():
    table = "Name,Days,{}|a,31,4 - Yes|b,12,2 - No"
    assert read(table.format("Recommendation")).scores == [4, 2]
    with pytest.raises(Refusal, match="Several columns"):
        read(table.format("Stage"))


@pytest.mark.parametrize("cell", ["7-Oct", "7. Oktober", "Oct-07", "3 - 4", "45 min"])
def test_a_date_or_a_range_is_no_rating(cell):
    with pytest.raises(Refusal, match="Row 3"):
        read(f"Name,Rating|a,4 - Yes|b,{cell}")


@pytest.mark.parametrize(
    ("table", "words", "scores"),
    [
        ("No,Name,Rating|7,Ada,strong-yes|9,Ben,No|4,Cy,No Decision", WORDS, [4, 2]),
        ("Name,Relocates,Verdict|Ada,No,Yes|Ben,Yes,No", WORDS, [3, 2]),
        ("Hakija,Ikä,Arvio|Ada,31,Yes|Ben,44,No", WORDS, [3, 2]),
        ("Ada,Yes|Ben,No|Cy,Yes", WORDS, [3, 2, 3]),
        ("Ada,3 - Yes|Ben,2 - No", [], [3, 2]),
        ("Name,Grade|Ada,A+|Ben,A-|Cy,a", ["A+:4,3", " a- : 3.7", "A:4"], [4.3, 3.7, 4]),
        ("Name,Score|Ada,4 - Yes|Ben,7|Cy,absent", ["4 - yes:9", "Absent:0"], [9, 7, 0]),
        ("Name,Score|Ada,Fit: good|Ben,--", ["fit: good:1", "--:-2"], [1, -2]),
    ],
)
def test_each_word_gets_its_score(table, words, scores):
    assert read(table, words=words).scores == scores


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_an_abstention_is_left_out_of_a_mean(make):
    rows = [["Name", "Kim", "Lu"], ["Ada", "Yes", "Strong Yes"], ["Ben", "No", "No decision"]]
    assert read_scores(make(rows), column=["Kim", "Lu"], words=WORDS).scores == [3.5, 2]


def test_a_sheet_of_words_is_not_passed_over_for_one_of_numbers():
    cards, settings = [("Name", "Rating"), ("Ada", "Yes")], [("Item", "Value"), ("Openings", 3)]
    data = workbook(settings=settings, cards=cards)
    with pytest.raises(Refusal, match="Several sheets"):
        read_scores(data)
    assert read_scores(data, words=WORDS).scores == [3]


def test_words_beside_a_column_of_scores_raise_the_question_which_is_meant():
    with pytest.raises(Refusal, match=r"2 \(Test score\), 3 \(Verdict\)"):
        read("Name,Test score,Verdict|a,61,Yes|b,74,No", words=WORDS)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["yes"], "a colon"),
        ([":3"], "a colon"),
        (["yes:high"], "'high' is not a number"),
        (["yes:3", "YES:4"], "another score"),
    ],
)
def test_a_faulty_option_is_named(words, said):
    with pytest.raises(Refusal, match=f"word: .*{said}"):
        read("Name,Score|a,1", words=words)


def test_a_program_may_pass_on_a_whole_query():
    assert read("Score|yes|2", **dict(FileQuery(word="yes:3"))).scores == [3, 2]


def test_the_route_lists_the_words_that_still_lack_a_score(sqlite_api):
    def post(*words):
        data = "Name,Rating\nAda,Yes\nBen,No\nCy,Maybe\nDi,no"
        return sqlite_api.post("/v1/distributions", params={"word": words}, content=data)

    refused(post("yes:3", ""), 422, "invalid-request", "#/word")
    assert post("yes:3").json()["words"] == ["No", "Maybe"]
    assert ok(post("yes:3", "no:1", "maybe:"))["distribution"]["scores"] == [3, 1, 1]


@pytest.mark.parametrize(
    ("cell", "scores"),
    [
        ("1 - No interview", [3, 1]),
        ("1 - Not demonstrated", [3, 1]),
        ("2 - Needs more review", [3, 2]),
        ("Incomplete (1)", [3, 1]),
        ("0 - Unsatisfactory response", [3, 0]),
        ("0 - Absent", [3]),
        ("9 - N/A", [3]),
        ("5 - Not observed", [3]),
        ("Under review", [3]),
    ],
)
def test_a_low_rating_is_no_abstention(cell, scores):
    assert read(f"Name,Rating|a,3 - Good|b,{cell}").scores == scores


@pytest.mark.parametrize("word", ["Unsatisfactory interview", "★★", "👎"])
def test_a_rating_without_a_number_is_asked_for_and_not_skipped(word):
    table = f"Name,Rating|a,3|b,{word}"
    with pytest.raises(Refusal) as refusal:
        read(table)
    assert refusal.value.words == [word]
    assert read(table, words=[f"{word}:1"]).scores == [3, 1]


@pytest.mark.parametrize("headings", ["Recommendation,Total", "Decision,Punkte"])
def test_numbered_words_do_not_displace_a_column_of_results(headings):
    with pytest.raises(Refusal, match="Several columns") as refusal:
        read(f"Name,{headings}|a,1 - Offer,91|b,2 - Reject,40")
    assert refusal.value.columns == headings.split(",")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("0 - Recused|b,4 - Good|c,0 - Knows them", ["0 - Recused", "0 - Knows them"]),
        ("Poor (1)|b,4|c,Cannot say (1)", ["Poor (1)", "Cannot say (1)"]),
        ("-1: Recused|b,4|c,-1: Away", ["-1: Recused", "-1: Away"]),
    ],
)
def test_one_number_with_several_labels_is_asked_about(cells, words):
    table = f"Name,Rating|a,{cells}"
    with pytest.raises(Refusal, match=r"word: .* several labels") as refusal:
        read(table)
    assert refusal.value.words == words
    assert read(table, words=[f"{word}:" for word in words]).scores == [4]


def test_labels_that_are_no_rivals():
    assert read("Name,Rating|a,4 - Good|b,4. GOOD!|c,4|d,Good (4)").scores == [4] * 4
    assert read("Name,Rating|a,0 - Poor|b,0 - Absent|c,4").scores == [0, 4]
    assert read("Name,x,y|a,4 - Good,4 - Fluent", column=["x", "y"]).scores == [4]
    with pytest.raises(Refusal, match="several labels"):
        read("Name,x,y|a,0 - Recused,4|b,3,0 - Away", column=["x", "y"])


def test_a_labelled_zero_is_noted():
    found = read("Name,Rating|a,0 - Recused|b,4 - Good")
    assert found.notes[0].startswith("'0 - Recused' counts as 0.")


@pytest.mark.parametrize(
    ("headings", "cell"),
    [("Total,My rating", "6{}"), ("Result,Score", "6{}"), ("Recommendation,My rating", "Yes")],
)
def test_a_nearly_empty_rating_does_not_displace_a_full_column(headings, cell):
    rows = [f"p{i},{cell.format(i * i % 7)},{'2' * (i == 1)}" for i in range(5)]
    with pytest.raises(Refusal, match="mostly empty") as refusal:
        read("|".join([f"Name,{headings}", *rows]))
    assert refusal.value.columns == headings.split(",")


@pytest.mark.parametrize(("heading", "cell"), [("Max score", 100), ("Decision", "Reject")])
def test_few_scores_are_read_if_nothing_else_could_be_meant(heading, cell):
    rows = [f"p{i},{cell},{'2' * (i == 1)}" for i in range(5)]
    assert read("|".join([f"Name,{heading},Score", *rows])).scores == [2]
