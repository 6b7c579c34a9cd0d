import pytest

from app.cli.audit.groups_file import GroupsFile
from app.errors import Refusal
from tests.support.files import FORMATS

PEOPLE = [["Survey"], ["Sex", "Candidate ID", "Origin"], ["F", 17, "N/A"], ["", "a\u00a0b", 2]]


def rows_of(data, columns, decided=(), **options):
    return GroupsFile(data, columns, **options).read(decided)[1]


@pytest.mark.parametrize("format", ["csv", *FORMATS])
def test_each_id_gets_its_text(format):
    text = "\n".join(";".join(map(str, row)) for row in PEOPLE)
    data = text.encode() if format == "csv" else FORMATS[format](PEOPLE)
    assert rows_of(data, ["origin", "SEX"]) == [(3, "17", ("N/A", "F")), (4, "a b", ("2", ""))]


def test_it_needs_evident_ids_and_columns():
    assert rows_of(b'Wer,Sex\n="007",M', ["Sex"]) == [(2, "007", ("M",))]
    with pytest.raises(Refusal, match="id_column: No column of ids"):
        rows_of(b"Wer,Ort,Sex\na,b,M", ["Sex"])
    with pytest.raises(Refusal, match="group: No column is headed 'Age'"):
        rows_of(b"id,Sex\na,M", ["Age"])
    with pytest.raises(Refusal, match=r"Row 2: .*encoding"):
        rows_of("id,Sex\nЮлия,F".encode("cp1251"), ["Sex"])


def test_a_value_in_another_code_page_is_not_guessed():
    data = "id,sex\nc-1,женский\nc-2,мужской\n".encode("cp1251")
    with pytest.raises(Refusal, match=r"Row 2: --encoding"):
        rows_of(data, ["sex"])
    assert rows_of(data, ["sex"], encoding="cp1251")[0][2] == ("женский",)
    assert rows_of("id,sex\nc-1,männlich\n".encode("cp1252"), ["sex"])[0][2] == ("männlich",)


@pytest.mark.parametrize("value", ["I don\u2019t wish to answer", "I\u2019d rather not say"])
def test_an_apostrophe_in_windows_1252_raises_no_question(value):
    assert rows_of(f"id,sex\nc-1,{value}".encode("cp1252"), ["sex"])[0][2] == (value,)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("Candidate ID,Application ID,Sex|c-1,31,f|c-2,32,m", "Application ID"),
        ("ID,Nummer,Sex|1,31,f|2,32,m", "Nummer"),
        ("Age,ID,Sex|32,31,f|50,32,m", "ID"),
        ("Copy,ID,Sex|31,31,f|32,32,m", "ID"),
        ("Name,ID,Sex|Ada,31.0,f|Ben,32.0,m", "ID"),
    ],
)
def test_the_ids_are_those_that_match_the_decisions(table, column):
    found = GroupsFile(table.replace("|", "\n").encode(), ["Sex"]).read({"31", "32"})
    assert found == (column, [(2, "31", ("f",)), (3, "32", ("m",))])


def test_where_several_columns_match_it_asks():
    data = b"Candidate ID,Application ID,Sex\n33,31,f\n31,32,m"
    with pytest.raises(Refusal, match=r"1 \(Candidate ID\), 2 \(Application ID\)"):
        rows_of(data, ["Sex"], {"31", "32"})
    assert rows_of(data, ["Sex"], {"31", "32"}, id_column="2")[0] == (2, "31", ("f",))


def test_a_whole_number_is_one_value_with_or_without_its_point():
    assert [row[2] for row in rows_of(b"id,g\na,1\nb,1.0", ["g"])] == [("1",), ("1",)]


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_a_group_that_is_merged_downwards_holds_for_all_its_rows(make):
    data = make([["sex", "id"], ["M", "a"], ["", "b"], ["", "c"]], merged=[(2, 3, 1)])
    assert [row[2] for row in rows_of(data, ["sex"])] == [("M",), ("M",), ("",)]
