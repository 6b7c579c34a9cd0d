import io
import json
from datetime import UTC, date, datetime

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from app.contract.base import validated
from app.contract.imports import ImportQuery
from app.contract.scorecards import Panel
from app.errors import Code, Refusal
from app.files.ratings import Row, read_export
from tests.support.files import FORMATS, Formula, Shown, workbook, xlsx, xlsx_of


def read(data, by_job=False, also=(), **options):
    """In text, | ends a line. Lists and objects are sent as JSON."""
    if not isinstance(data, bytes):
        data = (data.replace("|", "\n") if isinstance(data, str) else json.dumps(data)).encode()
    return read_export(data, validated(ImportQuery, options), by_job=by_job, also=also)


def refusal(data, **options):
    with pytest.raises(Refusal) as caught:
        read(data, **options)
    return caught.value


def ids(data, **options):
    return [row.candidate_id for row in read(data, **options).rows]


def one(by_job=False, **fields):
    [row] = read({"candidate_id": "a", "rating": 3, **fields}, by_job).rows
    return row


def times(*written, **options):
    rows = [{"candidate_id": "a", "score": 1, "at": each} for each in written]
    found = read(rows, time_column="at", **options).rows
    return [row.time or row.fault for row in sorted(found)]


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


TABLE = [
    ["Scorecards of the spring"],
    [],
    ["Req", "Person", "By", "Verdict", "On", "Outcome"],
    [41, 7, "Zoë", "Strong Yes", Shown(date(2030, 3, 9), "yyyy-mm-dd"), "Hired"],
    [],
    [42, "c-2", "Kim", 2.5, Shown(date(2030, 3, 8), "dd/mm/yyyy"), ""],
]
TEXT = (
    "Scorecards of the spring\n\nReq,Person,By,Verdict,On,Outcome\n"
    "41,7,Zoë,Strong Yes,2030-03-09,Hired\n,,\n42,c-2,Kim,2.5,2030-03-08\n"
)
SAVED = {
    **{name: save(TABLE) for name, save in FORMATS.items()},
    **{name: TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16")},
    "tabs": TEXT.replace(",", "\t").encode(),
    "guarded": TEXT.replace(",7,", ',="7",').replace("41,", "41.0,").encode(),
}
NAMED = {
    "job_column": "req",
    "id_column": " PERSON ",
    "interviewer_column": "By",
    "column": "Verdict",
    "time_column": "On",
}


@pytest.mark.parametrize("name", SAVED)
def test_every_format_gives_the_same_rows_in_order_of_time(name):
    found = read(SAVED[name], by_job=True, also=["Outcome"], **NAMED)
    assert found.rows == [
        Row(6, "42", "c-2", "Kim", "2.5", 2.5, utc(2030, 3, 8), None, ("",)),
        Row(4, "41", "7", "Zoë", "Strong Yes", None, utc(2030, 3, 9), None, ("Hired",)),
    ]
    assert (found.has_interviewers, found.notes) == (True, [])


def test_one_object_is_a_row_of_final_scores():
    body = {"_id": 9, "_model": "hr.applicant", "id": 9, "job_id": 2, "priority": "1"}
    found = read(body, by_job=True, id_column="id", column="priority", job_column="job_id")
    assert found == ([Row(1, "2", "9", None, "1", 1, None, None, ())], False, [])


def test_dots_reach_into_objects_and_a_lacking_field_is_empty():
    items = [
        {"candidate_id": 7.0, "by": {"id": 3}, "rating": "yes"},
        {},
        {"candidate_id": "b", "by": None},
    ]
    first, last = read(
        {"data": {"items": items}}, rows="data.items", interviewer_column="by.id"
    ).rows
    assert first == Row(1, None, "7", "3", "yes", None, None, None, ())
    assert (last.number, last.text, last.fault) == (3, "", "by.id: It is empty.")


@pytest.mark.parametrize("data", [[], "candidate_id,score"])
def test_an_export_may_have_no_rows(data):
    assert read(data) == ([], False, [])


def test_the_default_columns():
    assert read("candidate_id,score,Rating|a,1,2").rows[0].value == 2
    assert read("candidate_id,score,Interviewer|a,1,x").rows[0].interviewer == "x"
    assert read("candidate_id,score,reference|a,1,x", by_job=True).rows[0].job == "x"
    assert read("candidate_id,score|a,1", job_column="none").rows[0].job is None


@pytest.mark.parametrize(
    ("options", "option"),
    [
        ({"id_column": "candidate id"}, "id_column"),
        ({"id_column": "1"}, "id_column"),
        ({"column": "rating"}, "column"),
        ({"interviewer_column": "interviewer"}, "interviewer_column"),
        ({"by_job": True}, "job_column"),
        ({"time_column": "at"}, "time_column"),
        ({"where": ["Stage:x"]}, "where"),
    ],
)
@pytest.mark.parametrize("data", ["Title|candidate_id,score|a,1", {"candidate_id": 1, "score": 1}])
def test_a_missing_column_is_refused_with_those_that_exist(data, options, option):
    refused = refusal(data, **options)
    assert (refused.code, refused.faults[0].path) == (Code.INVALID_REQUEST, (option,))
    assert refused.columns == ["candidate_id", "score"]


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ("", {}, "empty"),
        ("Export|Who,Mark,Note|a,1,x", {}, "The columns are 'Who', 'Mark', 'Note'."),
        ("candidate_id,Score,score|a,1,2", {}, "Several columns"),
        ("candidate_id,score|a,1", {"also": ["Outcome"]}, "'Outcome'"),
        ("candidate_id,score|a,1|b,2,5", {}, "Row 3 has more cells"),
        ("candidate_id,score|a,1", {"where": ["score"]}, "a colon"),
        ("candidate_id,score|a,1", {"since": "2030-01-01"}, "time_column"),
        ({"results": [{"candidate_id": 1}]}, {}, "'results', give that as rows"),
        ({"results": [{"candidate_id": 1}]}, {"rows": "items"}, "'results'"),
        ([{"candidate_id": 1}], {"rows": "items"}, "itself the list"),
        ([{"candidate_id": 1}, 5], {}, "Row 2 is not an object"),
        ('{"score": 1}|{"score": 2}', {}, "one list"),
        ('[{"score": 1, "score": 2}]', {}, "twice"),
        ({"a.b": 1, "a": {"b": 2}}, {}, "twice"),
        ('[{"score": 1}', {}, "not valid JSON"),
        pytest.param("[" * 100_000, {}, "too deeply", id="deep"),
        ("<html><table>", {}, "HTML"),
    ],
)
def test_an_export_that_cannot_be_read(data, options, words):
    assert words in str(refusal(data, **options))


def test_the_limits():
    assert len(read("candidate_id,score" + "|a,1" * 100_000).rows) == 100_000
    for data in ("candidate_id,score" + "|a,1" * 100_001, [{}] * 100_001):
        refused = refusal(data)
        assert (refused.code, "100,000 rows" in str(refused)) == (Code.LIMIT_EXCEEDED, True)
    assert refusal(b" " * (4 * 2**20 + 1)).code == Code.TOO_LARGE


@pytest.mark.parametrize(
    ("rating", "text", "value"),
    [
        (4.0, "4", 4),
        (" 3,5 ", "3,5", 3.5),
        ("4 - Good", "4 - Good", 4),
        ("Good (4)", "Good (4)", 4),
        ("9 - N/A", "9 - N/A", None),
        ("85%", "85%", None),
        (None, "", None),
    ],
)
def test_a_rating_has_its_text_and_perhaps_a_number(rating, text, value):
    row = one(rating=rating)
    assert (row.text, row.value, row.fault) == (text, value, None)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"candidate_id": " "}, "candidate_id: It is empty."),
        ({"candidate_id": "x" * 256}, "255 characters"),
        ({"candidate_id": 7.5}, "a decimal number"),
        ({"candidate_id": False}, "got false"),
        ({"candidate_id": "a\0"}, "Expected text"),
        ({"candidate_id": "{{id}}"}, "template"),
        ({"candidate_id": "9.00154E+15"}, "rounded"),
        ({"interviewer": {"id": 1}}, "interviewer: Expected text or a whole number, but got {…}."),
        ({"interviewer": "#N/A"}, "missing value"),
        ({"rating": True}, "got true"),
        ({"rating": [4]}, "got […]"),
        ({"rating": float("nan")}, "finite"),
        ({"rating": 1e13}, "limit"),
        ({"rating": "#DIV/0!"}, "error"),
        ({"rating": "1,250"}, "decimal"),
        ({"by_job": True, "reference": "Head of Sales"}, "only the letters"),
        ({"by_job": True, "reference": None}, "reference: It is empty."),
    ],
)
def test_a_rows_own_fault_is_returned(fields, words):
    row = one(**fields)
    assert words in row.fault
    assert row.text  # or the row would be skipped as unrated


def test_ids_are_spelt_as_the_api_spells_them():
    row = one(candidate_id=" Zoe\u0308\u00a0Li\u200b", interviewer="007")
    assert (row.candidate_id, row.interviewer) == ("Zoë Li", "007")
    assert one(candidate_id="7.0").candidate_id == "7.0"


def test_a_total_is_not_decided_on():
    faults = [row.fault for row in read("candidate_id,score|Max,1|b,2|Total,3").rows]
    assert faults == [None, None, "candidate_id: 'Total' is not a person. Remove such rows."]


def test_decimal_marks_and_code_pages():
    assert read("candidate_id;score|a;1,250").rows[0].value == 1.25
    assert read("candidate_id;score|a;1.250", decimal=".").rows[0].value == 1.25
    data = "\n".join(["candidate_id,score", "Иван,1"]).encode("cp1251")
    assert "encoding" in read(data).rows[0].fault
    assert "cp1252" in read(data).notes[0]
    assert ids(data, encoding="cp1251") == ["Иван"]


@pytest.mark.parametrize("save", FORMATS.values(), ids=FORMATS)
def test_what_only_a_workbook_has(save):
    rows = [
        ["candidate_id", "score"],
        ["a", Shown(0.85, "0%")],
        ["", Shown(date(2030, 7, 10), "d-mmm")],
        ["hidden", 1],
    ]
    found = read(save(rows, hidden_rows=[4], merged=[(2, 3, 1)]))
    percentage, day = found.rows
    assert (percentage.text, percentage.value) == ("85%", None)
    assert (day.candidate_id, "is a date" in day.fault) == ("a", True)
    assert found.notes == ["Left out 1 as hidden: row 4."]


def test_formulas():
    rows = [["candidate_id", "score"], ["a", Formula("1+1", 2)], ["b", "=1+2"]]
    saved, unsaved = read(xlsx(rows)).rows
    assert (saved.value, "no saved value" in unsaved.fault) == (2, True)
    heading = '<c t="inlineStr"><is><t>{}</t></is></c>'.format
    empty = '<c t="str"><f>""</f><v></v></c>'
    rows = heading("candidate_id") + heading("score"), f"<c><v>7</v></c>{empty}", empty * 2
    [row] = read(xlsx_of("".join(f"<row>{row}</row>" for row in rows))).rows
    assert (row.candidate_id, row.text, row.fault) == ("7", "", None)


def test_the_sheet_is_the_one_with_the_columns():
    a, b = ([("candidate_id", "score"), (name, 1)] for name in "ab")
    assert ids(workbook(summary=[("score", 3)], cards=a)) == ["a"]
    assert refusal(workbook(one=a, two=b)).faults[0].path == ("sheet",)
    assert ids(workbook(one=a, two=b), sheet="Two") == ["b"]


STAGES = "candidate_id,score,Stage,Q: when|a,1,Onsite,9:30|b,1,Phone,9:30|c,1,FINAL,|d,1,onsite,"


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        (["stage:ONSITE"], "ad"),
        (["Stage:Onsite", "stage: final"], "acd"),
        (["Stage:Onsite", "Q: when:9:30"], "a"),
        (["Q: when:"], "cd"),
        ([""], "abcd"),
    ],
)
def test_where(where, kept):
    assert ids(STAGES, where=where) == list(kept)


def test_where_takes_numbers_and_booleans():
    rows = [{"candidate_id": i, "score": 1, "job": i / 1, "sent": i > 1} for i in (1, 2, 3)]
    assert ids(rows, where=["job:1", "job:2", "sent:True"]) == ["2"]


def test_a_note_lists_the_values_if_where_leaves_nothing():
    found = read(STAGES, where=["Stage:Panel", "score:1"])
    assert found.rows == []
    assert found.notes[0].endswith("The column 'Stage' has 'Onsite', 'Phone', 'FINAL', 'onsite'.")


def test_a_note_names_values_that_where_nearly_matches():
    found = read(f"{STAGES}|e,1,On-site,", where=["Stage:Onsite"])
    assert len(found.rows) == 2
    assert found.notes == ["Left out rows that only nearly match: 'Stage' has 'On-site'."]


def test_since_keeps_its_day_and_rows_whose_time_is_unknown():
    rows = "|a,1,|b,1,2030-03-02|c,1,2030-03-01 23:59|d,1,2030-03-03|e,1,2030-03-02"
    found = read(f"candidate_id,score,at{rows}", time_column="at", since="2030-03-02").rows
    assert [row.candidate_id for row in found] == list("beda")
    assert found[-1].fault == "at: It is empty."


@pytest.mark.parametrize(
    ("written", "clock"),
    [
        *((each, ()) for each in ("2025-08-17", "20250817", "2025/8/17", "08/17/2025", "8/17/25")),
        *((each, ()) for each in ("17-08-2025", "Aug 17, 2025", "17-Aug-25", "17. August 2025")),
        ("2025-08-17T14:05:09.250Z", (14, 5, 9, 250_000)),
        ("2025-08-17T16:05:00+02:00", (14, 5)),
        ("2025-08-17 07:05:00 -0700", (14, 5)),
        ("2025-08-17 14:05:00 UTC", (14, 5)),
        ("2025-08-17 2:05 pm", (14, 5)),
        ("17.08.2025 14:05", (14, 5)),
        ("17.8.2025, 14.05", (14, 5)),
        ("8/17/2025 12:05:09 AM", (0, 5, 9)),
        ("8/17/2025 12:05\u202fPM", (12, 5)),
        ("August 17th, 2025 at 2 p.m.", (14,)),
        ("Aug 18, 2025 1:35 AM GMT+5:30", (20, 5)),
        ("Sun, 17 Aug 2025 14:05:00 GMT", (14, 5)),
        (1755439500, (14, 5)),
        ("1755439500", (14, 5)),
        (1755439500.5, (14, 5, 0, 500_000)),
        (1755439500250, (14, 5, 0, 250_000)),
    ],
)
def test_the_forms_of_a_time(written, clock):
    assert times(written) == [utc(2025, 8, 17, *clock)]


@pytest.mark.parametrize(
    "written",
    [
        *("soon", "02/30/2025", "45/08/2025", "17/08", "Foo 17, 2025", "14:05", "0001-01-01"),
        *("8/17/2025 14:05 PM", "8/17/2025 25:00", "8/17/2025 2:05 PM CST", 45886, 0, True),
    ],
)
def test_what_is_no_time_is_the_rows_fault(written):
    assert "is not a date" in times(written)[0]


def test_any_date_settles_the_order_of_day_and_month():
    assert times("03/04/2030", "13/04/2030")[0] == utc(2030, 4, 3)
    assert times("03/04/2030", "04/13/2030")[0] == utc(2030, 3, 4)
    table = "candidate_id,score,at|a,1,03/04/2030|b,1,04/13/2030"
    found = read(table, time_column="at", where=["candidate_id:a"], dates="dmy")
    assert found.rows[0].time == utc(2030, 3, 4)
    assert found.notes == ["Dates were read as mdy, because of '04/13/2030'."]


def test_otherwise_the_option_does():
    assert times("03/04/2030", dates="DMY") == [utc(2030, 4, 3)]
    assert times("03.04.2030", dates="mdy") == [utc(2030, 3, 4)]
    assert times("04/04/2030", "2030-03-04") == [utc(2030, 4, 4), utc(2030, 3, 4)]
    for written in (["03/04/2030"], ["03/04/2030", "13/04/2030", "04/13/2030"]):
        with pytest.raises(Refusal, match=r"^dates: '03/04/2030'"):
            times(*written)
    assert "in the order dmy" in times("13/04/2030", "04/13/2030", dates="dmy")[1]


def test_workbooks_that_count_from_1904():
    headings, moment = ["candidate_id", "score", "at"], utc(2030, 3, 4, 14, 5)
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.epoch, old.dates_1904 = CALENDAR_MAC_1904, True
    sheet = old.add_sheet("Sheet")
    for index, row in enumerate([headings, ["a", 1, moment.replace(tzinfo=None)]]):
        new.active.append(row)
        for column, value in enumerate(row):
            shown = "m/d/yy h:mm" if column == 2 else "General"
            sheet.write(index, column, value, xlwt.easyxf(num_format_str=shown))
    for book in (new, old):
        book.save(saved := io.BytesIO())
        assert read(saved.getvalue(), time_column="at").rows[0].time == moment


def test_a_panels_word_comes_before_a_rows_number():
    panel = Panel(size=2, ratings={"0 - conflict_of interest": None})
    cells = ["0 - Conflict of interest", "4 - Good", "Great"]
    data = "\n".join(["candidate_id,rating", *(f"c-{j},{cell}" for j, cell in enumerate(cells))])
    rows = read_export(data.encode(), ImportQuery(), by_job=False).rows
    assert [row.rating(panel) for row in rows] == ["0 - Conflict of interest", 4, "Great"]
