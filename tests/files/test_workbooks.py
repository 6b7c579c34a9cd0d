import io
import re
import zipfile
from datetime import date

import pytest

from app.errors import Refusal
from app.files.scores import read_scores
from tests.support.files import (
    FORMATS,
    Formula,
    Shown,
    ods,
    ods_cell,
    rewritten,
    xlsx,
    zipped,
)

ROWS = [["Name", "Score"], ["Zoë", 52.5], [17, 67], ["Cleo", 91]]
every_format = pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)


def beside_tries(heading, cells):
    return [["Name", "Tries", heading], *([f"p{i}", 5 - i, cell] for i, cell in enumerate(cells))]


@every_format
def test_each_format_reads_alike(make):
    found = read_scores(make([["Title"], [], *(["", *row] for row in ROWS)]))
    assert [e[:3] for e in found.entries] == [(4, "Zoë", 52.5), (5, "17", 67), (6, "Cleo", 91)]


@every_format
def test_hidden_rows_are_skipped_and_reported(make):
    found = read_scores(make(ROWS, hidden_rows=[3]))
    assert (found.scores, found.notes) == ([52.5, 91], ["Skipped 1 as hidden: row 3."])
    with pytest.raises(Refusal, match="hidden"):
        read_scores(make(ROWS, hidden_rows=[2, 3, 4]))


@every_format
def test_a_hidden_column_is_not_preferred(make):
    rows = beside_tries("Score", [52, 67])
    with pytest.raises(Refusal, match="'Score' is hidden"):
        read_scores(make(rows, hidden_columns=[3]))
    assert read_scores(make(rows, hidden_columns=[2])).scores == [52, 67]


@every_format
def test_percentages_are_told_by_their_format(make):
    data = make(beside_tries("Score", [Shown(0.07, "0%"), Shown(0.57, "0%")]))
    assert read_scores(data).scores == [0.07, 0.57]
    assert read_scores(data, percent="points").scores == [7, 57]
    assert read_scores(make(beside_tries("Score", [Shown(85, '0"%"'), 70]))).scores == [85, 70]
    with pytest.raises(Refusal, match="Row 3 holds a percentage"):
        read_scores(make(beside_tries("Score", [52, Shown(0.4, "0%"), 67])))


@every_format
def test_scores_that_became_dates_are_rivals_and_real_dates_are_not(make):
    def dates(*days):
        return make(beside_tries("Quiz", [Shown(date(2026, *day), "yyyy-mm-dd") for day in days]))

    with pytest.raises(Refusal, match="turned 'Quiz' into dates"):
        read_scores(dates((7, 10), (9, 10)))
    with pytest.raises(Refusal, match="Row 2: '2026-07-10' is a date"):
        read_scores(dates((7, 10), (9, 10)), column="Quiz")
    assert read_scores(dates((3, 4), (3, 19))).column == "Tries"


@pytest.mark.parametrize("make", [xlsx, ods])
def test_a_saved_zero_is_a_placeholder_unless_others_were_calculated(make):
    def saved(*results):
        formulas = [Formula(f"B{i}-5", result) for i, result in enumerate(results, 2)]
        return make(beside_tries("Score", formulas))

    assert read_scores(saved(0, -1)).scores == [0, -1]
    with pytest.raises(Refusal, match="Row 2: the formula has no saved value"):
        read_scores(saved(0, 0))


def test_one_zero_is_believed_if_the_workbook_was_calculated():
    data = xlsx(beside_tries("Score", [Formula("B2-5", 0), 7]))
    assert read_scores(rewritten(data, {' fullCalcOnLoad="1"': ""})).scores == [0, 7]
    with pytest.raises(Refusal, match="formula"):
        read_scores(data)


def test_a_formula_of_an_ods_may_give_the_empty_text():
    def second_row(content):
        cell = f'<table:table-cell table:formula="of:=A9">{content}</table:table-cell>'
        return rewritten(ods([["Score"], [7], [8]]), {ods_cell(7): cell})

    assert read_scores(second_row("<text:p/>")).scores == [8]
    with pytest.raises(Refusal, match="Row 2: the formula"):
        read_scores(second_row(""))


@every_format
def test_cells_that_are_merged_downwards_are_filled(make):
    rows = [["Hakija", "Score", ""], ["", "Oral", "Test"]]
    rows += [["Ada", 4, 1], ["", 3, 1], ["", 2, 1], ["Ben", 5, 2], ["", 4, 2]]
    data = make(rows, merged=[(1, 2, 1), (3, 5, 1), (6, 7, 1)])
    found = read_scores(data, column="Oral", id_column="Hakija", combine="mean")
    assert [entry[:3] for entry in found.entries] == [(3, "Ada", 3), (6, "Ben", 4.5)]


@every_format
def test_a_merged_score_counts_once_for_each_person(make):
    rows = [["Name", "By", "Score"], ["Ada", "x", 4], ["", "y", ""], ["Ben", "x", 2], ["Cy", "x"]]
    found = read_scores(make(rows, merged=[(2, 3, 1), (2, 3, 3), (4, 5, 3)]))
    assert [entry[1:3] for entry in found.entries] == [("Ada", 4), ("Ben", 2), ("Cy", 2)]


def with_error(error):
    rows = [["Name", "Score"], ["Ada", 52], ["Ben", error], ["Cleo", 91]]
    saved_as = (
        'table:formula="of:=A9" office:value-type="float" office:value="0"',
        'office:value-type="float" office:value="0"',
        'table:formula="of:=A9" office:value-type="string" office:string-value=""',
        'table:formula="of:=A9"',
    )
    for attributes in saved_as:
        cell = f"<table:table-cell {attributes}><text:p>{error}</text:p></table:table-cell>"
        yield rewritten(ods(rows), {ods_cell(error): cell})
    yield from (make(rows) for make in FORMATS.values())
    yield "\n".join(f"{name},{score}" for name, score in rows).encode()


@pytest.mark.parametrize("error", ["#DIV/0!", "#NAME?", "#WERT!", "Err:502"])
def test_an_error_is_refused_in_every_format(error):
    for data in with_error(error):
        with pytest.raises(Refusal, match=re.escape(f"Row 3: '{error}' is an error")):
            read_scores(data)


def test_a_value_that_is_not_available_is_no_score_in_every_format():
    assert {tuple(read_scores(data).scores) for data in with_error("#N/A")} == {(52, 91)}


def test_a_comment_in_an_ods_is_no_error():
    comment = "<office:annotation><text:p>#why?</text:p></office:annotation>"
    data = rewritten(ods([["Score"], [7], [8]]), {"<text:p>7<": f"{comment}<text:p>7<"})
    assert read_scores(data).scores == [7, 8]


@pytest.mark.parametrize("make", [xlsx, ods])
@pytest.mark.parametrize(
    "rename",
    [str.upper, str.title, lambda name: name.replace("/", "\\"), lambda n: n.replace("mime", "")],
    ids=["capitals", "mixed case", "backslashes", "no mimetype"],
)
def test_the_spelling_of_a_part_does_not_matter(make, rename):
    with zipfile.ZipFile(io.BytesIO(make(ROWS))) as archive:
        parts = {rename(name): archive.read(name) for name in archive.namelist()}
    assert read_scores(zipped(parts)).scores == [52.5, 67, 91]


@pytest.mark.parametrize(
    ("saved", "typed"), [("E\u0301te\u0301", "été"), ("Été", "e\u0301te\u0301")]
)
def test_a_sheet_is_found_however_its_accents_are_made(saved, typed):
    data = rewritten(xlsx(ROWS), {'name="Sheet"': f'name="{saved}"'})
    assert read_scores(data, sheet=typed).scores == [52.5, 67, 91]


def test_faulty_styles_do_not_matter():
    data = rewritten(xlsx(ROWS), {"<fill><patternFill /></fill>": "<fill/>", '"minor"': '"odd"'})
    assert read_scores(data).scores == [52.5, 67, 91]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("\ufeff <TABLE border=1><tr><td>1</td></tr></TABLE>", "HTML"),
        ('<?xml version="1.0"?>\n<!DOCTYPE html><html><body>', "HTML"),
        ("MIME-Version: 1.0\nX-Document-Type: Workbook", "HTML"),
        ('<?xml version="1.0"?><Workbook><Worksheet><Table><Row>', "XML"),
    ],
)
def test_what_only_poses_as_a_workbook_is_named(text, name):
    with pytest.raises(Refusal, match=f"This is {name}"):
        read_scores(text.encode("utf-16"))


@every_format
def test_a_workbook_that_was_cut_short_is_called_damaged(make):
    with pytest.raises(Refusal, match="damaged"):
        read_scores(make(ROWS)[:600])
