import io
import zipfile

import pytest

from app.errors import Refusal
from app.files.scores import read_scores
from tests.support.client import ok, refused
from tests.support.files import workbook

CLEAN = "candidate_id,score\nzoë,13.75\nc-2,9\nc-3,1.125\n"
MEANT = [("zoë", 13.75), ("c-2", 9), ("c-3", 1.125)]
ROWS = [("candidate_id", "score"), *MEANT]


def rewritten(data, old, new):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                target.writestr(name, source.read(name).replace(old, new))
    return saved.getvalue()


def read(data, **options):
    return read_scores(data.encode() if isinstance(data, str) else data, **options)


WITH_FORMULA = workbook(a=[ROWS[0], ROWS[1], ("c-2", "=4+5"), ROWS[3]])
AS_SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": 'id,score\n"zoë" ,"13,75"\nc-2, "9"\nc-3,"1,125"\n',
    "title": "Scores, spring 2026\nExported,today\n\n" + CLEAN,
    "title of one word": "Scores\n" + CLEAN,
    "no headings": CLEAN.partition("\n")[2],
    "unknown headings": CLEAN.replace("candidate_id,score", "Bewerber,Punkte"),
    "empty rows": "\n" + CLEAN.replace("\nc-2", "\n\n,\n \nc-2") + ",\n",
    "letter case": CLEAN.replace("candidate_id,score", " Candidate ID , SCORE "),
    "more columns": "age,Final score,note,Email\n30,13.75,a;b,zoë\n41,9,c;d,c-2\n28,1.125,e;f,c-3",
    "a person called Mark": "First,Email,Final score\nAnn,zoë,13.75\nMark,c-2,9\nEve,c-3,1.125",
    "formatted far to the right": CLEAN.replace("\n", "," * 800 + "\n"),
    "xlsx formatted far to the right": rewritten(
        workbook(a=ROWS), b'</row><row r="2"', b'<c r="ZZ1" s="0"/></row><row r="2"'
    ),
    "pandas": CLEAN.replace("candidate_id", ""),
    "joined files": CLEAN.replace("c-3", "candidate_id,score\nc-3"),
    "xlsx": workbook(a=ROWS),
    "xlsx with notes": workbook(notes=[("Read me",)], a=[("Title",), (), *ROWS]),
    "xlsx with settings": workbook(settings=[("Item", "Value"), ("Openings", 3)], a=ROWS),
    "xlsx of text": workbook(a=[ROWS[0], ("zoë", "13,75"), ("c-2", " 9"), ROWS[3]]),
    "xlsx formula": rewritten(WITH_FORMULA, b"</f><v />", b"</f><v>9</v>"),
}


@pytest.mark.parametrize("name", AS_SAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(name):
    found = read(AS_SAVED[name])
    assert [(entry.id, entry.score) for entry in found.entries] == MEANT
    assert found.skipped_rows == []


@pytest.mark.parametrize(
    "text",
    [
        "score\n13,75\n9,5\n1,125",
        "13,75\n9,5\nN/A\n1,125\n2",
        "13.75\n9.5\n1.125",
        "Score (of 20, mean)\n13,75\n9,5\n1,125",
        "Note\n\nx\n13,75\n9,5\n1,125",
    ],
)
def test_one_column(text):
    assert read(text).scores[:3] == [13.75, 9.5, 1.125]


def test_whole_numbers_under_two_headings_are_not_decimals():
    assert [entry[1:3] for entry in read("id,score\n1,75\n2,80").entries] == [("1", 75), ("2", 80)]


def test_rows_without_a_score_are_skipped_and_reported():
    found = read("id,score\na,N/A\nb,1\nc,\nd,#N/A\ne,-\nf,n.a.\ng,2\nTotal,3\nExported today")
    assert (found.scores, found.skipped_rows) == ([1, 2], [2, 4, 5, 6, 7, 9, 10])
    assert read("ann,N/A\nbob,1\ncy,2").skipped_rows == [1]
    assert read("Exported,2026\nid,score\na,1").skipped_rows == [1]


@pytest.mark.parametrize(
    ("footer", "skipped"),
    [("Total,,116", [4]), (",Average score,58\n,Max,61", [4, 5]), ("\n,,116", [5])],
)
def test_a_summary_is_no_candidate_but_a_person_called_max_is(footer, skipped):
    found = read(f"No,Name,Score\n,Ann,61\n,Max,55\n{footer}")
    assert (found.scores, found.skipped_rows) == ([61, 55], skipped)


def test_what_is_not_evident_can_be_named():
    assert read("id,written,oral\na,1,2", column="Oral").scores == [2]
    assert read("7,1\n8,2", column="2", id_column="1").entries[1][:3] == (2, "8", 2)
    assert read(workbook(a=ROWS, b=ROWS[:2]), sheet="B").scores == [13.75]
    assert read("имя;итог\nЮля;5".encode("cp1251"), encoding="cp1251").entries[0].id == "Юля"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "no scores"),
        ("id,score\n", "no scores"),
        ("id,score\na,1\nb,good", "Row 3: 'good' is not a number"),
        ("c1,l3\nc2,14\nc3,15", "Row 1: 'l3' is not a number"),
        ('id,score\na,"1,234"\nb,2', "Row 2: '1,234' is ambiguous"),
        ("id;score\na;1,5\nb;1.234", "Row 3: '1.234' is ambiguous"),
        ("id,score\na,1\nb,13,75", "Row 3 has more cells"),
        ('id,score\na,1\n"b,2\nc,3', "Row 3"),
        ("id,score\na,1e13", "Row 2"),
        ("id;score\na;1.250\nb;980", "Row 2: '1.250' is ambiguous"),
        ("Name,Age,Rating\na,31,4/5\nb,52,3/5", "Row 2: '4/5' is not a number"),
        ("Name,Age,Rating\na,31,\nb,52,", "'Rating' is empty"),
        ("Name,Pay grade,Interview\na,3,61", "Several columns"),
        ("Name,Score\na,61\nName,Score,Notes\nb,70,x", "Row 3"),
        ('{"scores":[1,2,3]}', "JSON"),
        (workbook(a=[("Test score", "Oral score"), (1, 2)], b=[("Weight",), (3,)]), "Several col"),
        (workbook(a=MEANT, b=[("Item", "Value"), ("Openings", 3)]), "Several sheets"),
        ("1,75\n2,80", "decimal comma, or two columns"),
        ("id,written,oral\na,1,2", "2 (written), 3 (oral)"),
        (workbook(a=ROWS, b=ROWS), "Name one of: a, b"),
        (WITH_FORMULA, "Row 3: the formula has no saved value"),
        (workbook(a=ROWS)[:300], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), ".xls"),
        (b"%PDF-1.4\n\0\x9f\0\0\x01", "not a text file"),
        (rewritten(workbook(a=ROWS), b"<sheetData>", b"<sheetData>" + b" " * 2**23), "unpacks"),
        (rewritten(workbook(a=ROWS), b'<row r="4"', b'<row r="999999999"'), "unpacks"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_doubtful_file_is_refused_with_the_row_and_the_cause(data, words):
    with pytest.raises(Refusal) as refusal:
        read(data)
    assert words in str(refusal.value)


def test_the_limits_of_a_file_just_below_and_just_above():
    def unpacking_to(size):
        saved = io.BytesIO(workbook(a=ROWS))
        with zipfile.ZipFile(saved, "a") as archive:
            archive.writestr("padding", bytes(size - sum(p.file_size for p in archive.infolist())))
        return saved.getvalue()

    assert len(read(unpacking_to(48 * 2**20)).entries) == 3
    with pytest.raises(Refusal, match="unpacks"):
        read(unpacking_to(48 * 2**20 + 1))
    assert read("score" + ",note" * 499 + "\n1" + ",x" * 499).scores == [1]
    with pytest.raises(Refusal, match="over 500 columns"):
        read("score" + ",note" * 500 + "\n1" + ",x" * 500)


def test_an_uploaded_file_is_ready_to_paste_into_a_session(sqlite_api):
    data = workbook(a=[*ROWS, ("c-4", "N/A")])
    found = ok(sqlite_api.post("/v1/distributions", content=data))
    assert (found["count"], found["skipped"], found["skipped_rows"]) == (3, 1, [5])
    assert ok(sqlite_api.post("/v1/distributions", files={"file": ("a.xlsx", data)})) == found
    session = sqlite_api.create(distribution=found["distribution"])
    assert session["distribution"] == {"type": "empirical", "scores": [13.75, 9, 1.125]}
    response = sqlite_api.post("/v1/distributions?column=oral", content=data)
    refused(response, 422, "invalid-request", "#/column")
