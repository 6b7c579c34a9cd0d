"""Rows that are not people. In these tables a | ends a row."""

import pytest

from app.errors import Refusal
from app.files.scores import read_scores

SCORES = [52, 67, 91]
TWO = "Ada Moss,52|Ben Oka,67|Cleo Diaz,91"
THREE = "Ada Moss,ada@x.org,52|Ben Oka,ben@x.org,67|Cleo Diaz,cleo@x.org,91"
SINGLE = "Ada,52|Ben,67|Cleo,91"
GROUPS = "{},,119|Ada Moss,Ops,52|Ben Oka,Ops,67|{},,91|Cleo Diaz,Ops,91"


def read(table, **options):
    return read_scores(table.replace("|", "\n").encode(), **options)


@pytest.mark.parametrize(
    ("table", "skipped"),
    [
        (f"Name,Score|Maximum,100|{TWO}", [2]),
        (f"Name,Score|Out of,120|Weight,0.4|{TWO}", [2, 3]),
        (f"Name,Score|Max. points,100|{SINGLE}", [2]),
        (f"Name,Score|,100|{TWO}", [2]),
        (f"Name,Mail,Score|Best possible outcome,,95|{THREE}", [2]),
        (
            "Opiskelija,ID,Ryhmä,Score|Pisteet enintään,,,100|"
            "Ada Moss,7,A,52|Ben Oka,4,A,67|Cleo Diaz,9,B,91",
            [2],
        ),
        (f"Name,Score|,(0 to 100)|{TWO}", [2]),
        (f"Name,Score|Nom,Points|{TWO}", [2]),
        (f"Name,Mail,Score|Nimi,Posti,Pisteet|{THREE}", [2]),
        (f"Name,Score|{TWO}|Durchschnitt,70", [5]),
        (f"Name,Score|{SINGLE}|Moyenne générale,70", [5]),
        (f"Name,Score|{SINGLE}|平均,70", [5]),
        (f"Name,Score|{TWO}|Media,70", [5]),
        (f"Name,Score|{TWO}|Average of spring intake,70", [5]),
        (f"Name,Score|{TWO}|Jumla,210", [5]),
        (f"Name,Score|Jumla,210|{TWO}", [2]),
        (f"Name,Score|{TWO}|Spring Total,210", [5]),
        (f"Name,Mail,Score|{THREE}|Total,3 people,210", [5]),
        (f"Name,Score|{TWO}|Total,see above", [5]),
        (f"Name,Score|{TWO}|Average,70|Max,91|Min,52|Std. dev.,19.67|,3", [5, 6, 7, 8, 9]),
        (f"Name,Score|{TWO}||Pass mark,55|Applicants,3", [6, 7]),
        ("Name,Job,Score|" + GROUPS.format("Screening (2)", "Offer (1)"), [2, 5]),
        ("Name,Job,Score|" + GROUPS.format("North Region", "South Region"), [2, 5]),
        ("Name,Score|New (2),59.5|Ada Moss,52|Ben Oka,67|Offer (1),91|Cleo Diaz,91", [2, 5]),
        ("Name,Score|North,|Ada Moss,52|Ben Oka,67|South,|Cleo Diaz,91", [2, 5]),
        ("Name,Score|Ada Moss,52|Ben Oka,67|North,119|Cleo Diaz,91|South,91|Kaikki,210", [4, 6, 7]),
        (
            "Team,Name,Score|A,Ada Moss,52|A,Ben Oka,67|A average,,59.5|"
            "B,Cleo Diaz,91|B average,,91",
            [4, 6],
        ),
    ],
)
def test_they_are_skipped_and_reported(table, skipped):
    found = read(table)
    assert (found.scores, found.skipped_rows) == (SCORES, skipped)
    assert all(any(str(row) in note for note in found.notes) for row in skipped)


def test_a_mean_between_the_steps_of_the_scale_needs_no_known_word():
    assert read("Name,Score|Ada Moss,52|Ben Oka,67|Cleo Diaz,90|Wastani,69.67").skipped_rows == [5]


@pytest.mark.parametrize(
    ("table", "row"),
    [
        (f"Name,Score|{TWO}|Wastani,70", 5),
        (f"Name,Score|{SINGLE}|Jumla,210", 5),
        (f"Name,Score|{TWO}|Joe Average,70", 5),
        (f"Name,Score|{SINGLE}|Media,70", 5),
        (f"Name,Mail,Score|{THREE}|Total,total@x.org,64", 5),
        (f"Name,Score|Max,100|{SINGLE}", 2),
        (f"Name,Score|Enintään,100|{TWO}", 2),
        (f"Name,Score|Painotus,0.4|{TWO}", 2),
        (f"Name,Score|{TWO}||Paikkoja,2|Raja,55", 6),
        (f"Name,Mail,Score|{THREE}||Open Positions,,2", 6),
        (f"Name,Score|{SINGLE}||Band,Share|Top,20|Rest,80", 6),
        (f"Name,Score|{TWO}||Summary|0 to 49,0|50 to 59,1|60 to 69,1|70 to 79,0|80 up,1", 7),
        ("Name,Score|Ada Moss,52|Ben Oka,67|Cleo Diaz,90|Wastani,70", 5),
        (f"Name,Score|Full marks,96|{TWO}", 2),
        (f"Name,Score|{TWO}|Paras,91|Heikoin,52", 5),
        (f"Name,Score|{TWO}|Hakijoiden määrä,3", 5),
        (f"Name,Score|{TWO}|All Candidates,70", 5),
        (f"Name,Score|{SINGLE}||Paikkoja,2|Kierroksia,3", 6),
        ("Name,Job,Score|First Round,,0|Ada Moss,x,52|Last Round,,0|Ben Oka,x,67|Eli Roth,y,5", 2),
        ("Name,Score|North,2|Ada Moss,52|Ben Oka,67|South,1|Cleo Diaz,91", 2),
        ("Name,By,Score|Ada,x,3|Ada,y,4|Ada,Total,7|Ben,x,2|Ben,y,3|Ben,Total,5", 7),
        ("Score|52|67|91|210", 5),
        ("Score|52|67|91||70", 6),
        ("Name,Score|Ada Moss,52|Ben Oka,68|North,60|Cleo Diaz,91|Dev Shah,71|South,81", 4),
    ],
)
def test_where_it_could_be_a_person_the_row_is_named(table, row):
    with pytest.raises(Refusal, match=rf"Row {row}\b.* could be a candidate"):
        read(table)


def test_a_row_can_be_vouched_for():
    assert read(f"Name,Score|{TWO}|Cher,70", keep_row=[5]).scores == [*SCORES, 70]
    assert read(f"Name,Score|{TWO}|Total,12", keep_row=[5]).scores == [*SCORES, 12]


@pytest.mark.parametrize(
    "table",
    [
        f"Name,Score|{TWO}|Dev Shah,70",
        f"Name,Score|Dev Shah,70|{TWO}",
        f"Name,Score|{SINGLE}|Dev,70",
        f"Name,Mail,Score|{THREE}|Cher,cher@x.org,70",
        f"Name,Mail,Score|{THREE}|Dev Shah,,64",
        "Age,Verdict,Score|31,Good,80|44,Average,55|29,Poor,40",
        f"Name,Email,Score|Dev Shah,,64|{THREE}|Eli Roth,,58",
        f"Name,Score|Max Weber,100|{TWO}",
        f"Name,Score|{SINGLE}|Max,91|Min,52|Suma,40|Mark,77",
        f"Name,Score|{TWO}||Dev Shah,60|Eli Roth,3",
        f"Name,Score|{TWO}|Cher,64",
        "Name,Score|Ada Moss,10|Ben Oka,15|Cleo Diaz,20|Dev Shah,45",
        "ID,Team,Score|c-1,Ops,2|c-2,Ops,4|c-3,,3",
        "Verdict,Name,Score|Good,Ada Moss,80|Poor,Ben Oka,40|Average,Cleo Diaz,60",
        "Score|1|2|3|6|3",
        f"Name,Mail,Score|{THREE}|Dev Shah,,70",
        f"Name,Mail,Score|{THREE}|Raja,,55",
        f"Name,Mail,Score|{THREE}|Mean,mean@x.org,64",
        f"Name,Mail,Score|Dev Shah,,100|{THREE}",
        "ID,Name,Score|c-1,Ada Moss,1|c-2,Ben Oka,2|c-3,Eli Roth,1|,Cleo Diaz,4",
        "ID,Level,Score|c-1,Average,52|,Average,40|c-3,Good,91|c-4,Good,80",
    ],
)
def test_one_sign_alone_drops_nobody_and_asks_nothing(table):
    rows = [row for row in table.split("|")[1:] if row]
    assert read(table).scores == [float(row.split(",")[-1]) for row in rows]


@pytest.mark.parametrize(
    "name",
    ["Min Du", "Soma De", "Suma Dev", "Max Marks", "SD", "AVG", "Sum", "Mean", "Max Weight", "Nan"],
)
@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("others", [TWO, SINGLE])
def test_a_word_that_can_be_a_name_drops_nobody(name, place, others):
    rows, scores = others.split("|"), list(SCORES)
    rows.insert(place, f"{name},64")
    scores.insert(place, 64)
    assert read("|".join(["Name,Score", *rows])).scores == scores


@pytest.mark.parametrize(
    "footer", ["Sum,210", "SD,19.67", "Count,3", "|Mean,70|Max,91|Min,52", "Mean,70|SD,19.7"]
)
def test_such_a_word_is_skipped_where_its_number_proves_it(footer):
    assert read(f"Name,Score|{TWO}|{footer}").scores == SCORES


def test_a_last_row_that_is_named_like_a_figure_is_pointed_out():
    assert read(f"Name,Score|{TWO}|Max,64").notes == [
        "Row 5 ('Max') could be somebody's name, and was kept."
    ]


def test_a_note_names_each_skipped_row():
    found = read(f"Name,Score|Possible,100|{TWO}|Dev Shah,EX|Class average,70")
    assert found.notes == [
        "Skipped 2 as a total, a maximum or the like: row 2 ('Possible'), 7 ('Class average').",
        "Skipped 1 without a score: row 6 ('Dev Shah').",
    ]


def test_a_note_gives_the_name_beside_an_id_that_is_a_number():
    assert read("Student,ID,Score|Ada Moss,11,52|Ben Oka,12,EX").notes == [
        "Skipped 1 without a score: row 3 ('Ben Oka')."
    ]


def test_a_last_row_that_equals_the_mean_is_pointed_out():
    assert read(f"Name,Score|{SINGLE}|Dev,70").notes == [
        "Row 5 equals the mean of the others, but was kept."
    ]


@pytest.mark.parametrize(
    ("headings", "column"),
    [
        ("Name,1,2,Score", None),
        ("Hakija,1,2,Yhteispisteet", "4"),
        ("Hakija,2024,2025,2026", "2026"),
        ("Intake,2026|Name,10,20,Score", None),
        ("Name,Score,,|,Written,Oral,Both", "Both"),
        ("Who,Q1,Q2,SC0|Name,First,Second,Score|{a},{b},{c},{d}", "SC0"),
        (",Written,Written,Final|Name,A,B,Score", None),
    ],
)
def test_headings_may_be_numbers_and_take_several_rows(headings, column):
    found = read(f"{headings}|Ada Moss,2,50,52|Ben Oka,7,60,67|Cleo Diaz,1,90,91", column=column)
    assert found.scores == SCORES


def test_a_year_over_the_only_column_is_its_heading():
    assert read(f"Hakija,2026|{TWO}").scores == read("2026|52|67|91").scores == SCORES


def test_a_first_row_with_a_misspelt_score_is_no_heading():
    with pytest.raises(Refusal, match="Row 2: 'good' is not a number"):
        read(f"Name,Mail,Score|Dev Shah,dev@x.org,good|{THREE}")


def test_an_id_after_a_name_is_not_the_size_of_a_group():
    table = b"Name,Score\nAda (C10023),61\nBen (C10024),70\nCy (C10025),52\nDi (10026),61"
    assert read_scores(table).scores == [61, 70, 52, 61]
    with pytest.raises(Refusal, match="Di Wu"):
        read_scores(
            b"Name,Score\nA Li,3\nB Roy,4\nDi Wu (21345),7\nC Fox,5\nE Ho,4\nF Li (21399),9"
        )


def test_a_last_row_that_names_a_figure_is_skipped_or_noted():
    table = b"Name,Score\nAda Lee,61\nBen Roy,70\nCy Fox,88\nDi Wu,45\n"
    assert read_scores(table + b"Company Average,72").skipped_rows == [6]
    assert "'Record Count'" in read_scores(table + b"Record Count,4").notes[0]
