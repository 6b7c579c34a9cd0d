"""Formulas below the last person. In these tables a | ends a row."""

import pytest

from app.errors import Refusal
from app.files.scores import read_scores
from tests.support.files import FORMATS, Formula, ods, xlsx


def read(table, **options):
    return read_scores(table.replace("|", "\n").encode(), **options)


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_in_every_format(make):
    rows = [["Ada Moss", 5, 4, 9], ["Ben Oka", 1, 2, 3], *[["", "", "", 0]] * 30]
    if make in (xlsx, ods):
        rows = [[*row[:3], Formula(f"B{i}+C{i}", row[3])] for i, row in enumerate(rows, 2)]
    with pytest.raises(Refusal, match=r"keep_row: .* row 4, 5, .* formula"):
        read_scores(make([["Name", "Oral", "Test", "Score"], *rows]))


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("Name,Score|Ada,61|Ben,74|Cy,55|,0", [5]),
        ("Name,Score|Ada,61|Ben,74|Cy,55|,50|,50", [5, 6]),
        ("Name,Score|Ada,61|Ben,74|Cy,55|0,0|0,0", [5, 6]),
        ("Name,Score|Ada,61|Ben,74|Cy,55|,0|,0|Total,190", [5, 6]),
        ("Name,Score|Ada,61|,0|,0|Ben,74|Cy,55", [3, 4]),
        ("Name,Score|Ada,61|,74|Cy,55|,0|,0", [5, 6]),
        ("Name,Score,Verdict|Ada,61%,No|Ben,74%,Yes|Cy,55%,No|,0%,No|,0%,No", [5, 6]),
        ("ID,Name,Score|c1,Ada,61|c2,Ben,74|c3,Cy,55|c4,,0|c5,,0", [5, 6]),
        ("No,Oral,Test,Score|1,5,4,9|2,1,2,3|3,4,4,8|4,,,0|5,,,0", [5, 6]),
    ],
)
def test_rows_without_a_name_and_with_one_score_are_asked_about(table, rows):
    with pytest.raises(Refusal, match=f"without a name in row {', '.join(map(str, rows))}, as"):
        read(table)
    assert set(rows) <= {entry.row for entry in read(table, keep_row=rows).entries}


@pytest.mark.parametrize(
    ("table", "scores"),
    [
        ("Name,Email,Score|Ada,a@x.org,61|Ben,,0|Cy,,0", [61, 0, 0]),
        ("Name,Email,Score|Ada,a@x.org,61|Ben,b@x.org,74|,c@x.org,0", [61, 74, 0]),
        ("Name,Score|Ada,4|,3|Ben,2|,1|,1", [4, 3, 2, 1, 1]),
        ("Name,Score|Ada,4|,0|Ben,2", [4, 0, 2]),
        ("Score|4|2|0|0", [4, 2, 0, 0]),
    ],
)
def test_people_who_scored_nothing_or_lack_a_name_are_kept(table, scores):
    assert read(table).scores == scores
