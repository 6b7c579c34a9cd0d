import json
from datetime import UTC, datetime

import pytest
from rich.cells import cell_len

from app.audit.document import as_json
from app.audit.page import as_html
from app.audit.records import Period
from app.audit.report import make_report
from app.cli.audit.text import as_text
from app.errors import HirebarError
from tests.support.audits import SOURCE, groups_of, report_on, round_of


def audited(groups, *rounds):
    return json.loads(as_json(make_report(SOURCE, groups, rounds)))


def counts(table):
    return {name: (c["selected"], c["candidates"]) for name, c in table["categories"].items()}


def test_case_and_spaces_make_no_new_category():
    cells = ["non binary", "Non  Binary", "NONBINARY. ", "Non  Binary", "A+", "A-"]
    found = groups_of(["g"], *((str(i), cell) for i, cell in enumerate(cells))).tables["g"]
    assert list(found.values()) == [*["Non Binary"] * 4, "A+", "A-"]


@pytest.mark.parametrize(
    "cell",
    [
        *("", " ", "-", "?", "N/A", "#N/A", "NULL", "unknown", "Not specified", "Undisclosed"),
        *("Prefer not to say", "prefer_not_to_answer", "I'd rather not say", "Declined"),
        *("Decline To Self Identify", "I don\u2019t wish to answer", "keine angabe"),
        *("nan", "NaN", "<NA>", "(blank)", "\\N", "#REF!", "Undefined", "-- Select --", "k. A."),
        *("I_DONT_WISH_TO_ANSWER", "I do not wish to provide this information", "Opted out"),
        *("I decline to self-identify for veteran status", "Information refused", "Did not say"),
        *("Choose not to provide", "Not recorded", "No Selection", "Unknown / Not reported"),
        *("Prefiero no decirlo", "Non renseigné", "Não informado", "PreferNotToSay", "未回答"),
    ],
)
def test_no_answer_is_no_category(cell):
    found = groups_of(["g"], ("a", cell), unknown=["Keine Angabe"])
    assert (found.tables, found.unanswered) == ({"g": {}}, [cell] if cell.strip() else [])


@pytest.mark.parametrize(
    "cell",
    [
        *("None", "NA", "No", "0", "X", "Other", "Not Hispanic", "Prefer to self-describe", "女"),
        *("I am not a protected veteran", "No, I don't have a disability", "Not listed", "+"),
        *("Non-binary", "No religion", "Refugee", "Other / Unknown", "Unemployed", "Nanai"),
    ],
)
def test_what_may_be_an_answer_is_a_category(cell):
    assert groups_of(["g"], ("a", cell)).tables == {"g": {"a": cell}}


def test_an_id_may_be_listed_again_unless_the_rows_disagree():
    assert groups_of(["sex"], ("a", ""), ("a", "f"), ("a", "F")).tables == {"sex": {"a": "f"}}
    with pytest.raises(
        HirebarError, match="Rows 2 and 4 give 'a' both 'f' and 'm' in column 'sex'"
    ):
        groups_of(["sex"], ("a", "f"), ("b", "f"), ("a", "m"))


def test_the_combination_knows_only_those_who_answered_everything():
    groups = groups_of(["sex", "age"], ("a", "f", "40+"), ("b", "f", ""), ("c", "m", "40+"))
    tables = audited(groups, round_of(["a"], ["b", "c", "d"]))["decisions"]
    both = "sex \u00d7 age"
    assert {name: table["unknown"] for name, table in tables.items()} == {
        "sex": 1,
        "age": 2,
        both: 2,
    }
    assert counts(tables[both]) == {"f \u00d7 40+": (1, 1), "m \u00d7 40+": (0, 1)}


def test_everyone_who_is_left_out_or_counted_twice_is_accounted_for():
    groups = groups_of(["sex"], ("a", "f"), ("b c", "m"), ("7", "m"), ("D", "f"), ("z", "f"))
    first = round_of(["b\u00a0c"], ["a", "007", "d", "erased-0123456789abcdef"])
    found = audited(groups, first, round_of(["a"], id="s-2")._replace(previous_id="s-0"))
    assert counts(found["decisions"]["sex"]) == {"m": (1, 1), "f": (1, 2)}
    expected = {
        "candidates": 6,
        "not_in_file": 3,
        "erased": 1,
        "in_several_sessions": 1,
        "unmatched_ids": 3,
        "nearly_matched_ids": 2,
        "earlier_rounds_left_out": 1,
    }
    assert {name: found[name] for name in expected} == expected
    assert (found["decisions"]["sex"]["unknown"], len(found["notes"])) == (3, 6)


@pytest.mark.parametrize(
    "few",
    [
        {"f": (1, 5), "m": (1, 5)},
        {"f": (1, 10), "m": (3, 20)},
        {"f": (0, 500), "m": (0, 500)},
        {"f": (250, 500)},
        {"f": (0, 500), "m": (1, 1)},
        {str(i): (1, 1) for i in range(51)},
        {"": (1, 5)},
    ],
)
def test_too_few_people_are_never_cleared(few):
    report = report_on(few)
    found = json.loads(as_json(report))
    assert all(each["too_few"] for each in found["outcomes"]["sex"]["categories"].values())
    assert "too few to tell" in found["summary"][0]
    assert "no finding" not in found["summary"][0]
    assert "  none\n" not in as_text(report)
    assert "<td>none" not in as_html(report)


def test_enough_people_with_equal_rates_are_no_finding():
    report = report_on({"f": (49, 100), "m": (50, 100)})
    assert 'By sex: There is no finding for "f" (49 of 100)' in as_text(report)
    assert "  none\n" in as_text(report)
    assert "<td>none" in as_html(report)


@pytest.mark.parametrize(
    ("rounds", "said"), [([], "there are no decisions"), ([round_of(["b"])], "Check --id-column")]
)
def test_with_nothing_to_count_it_says_why(rounds, said):
    report = make_report(SOURCE, groups_of(["sex"], ("a", "f")), rounds)
    assert all(said in render(report) for render in (as_text, as_json, as_html))


def test_the_summary_says_where_overrides_change_a_finding():
    groups = groups_of(["sex"], *((f"{sex}{i}", sex) for sex in "fm" for i in range(100)))
    hired, rejected = ([f"{sex}{i}" for sex in "fm" for i in range(k, k + 50)] for k in (0, 50))
    fair = round_of(hired, rejected)
    assert audited(groups, fair)["summary"][1] == "After overrides, the same holds."
    withdrawn = [each._replace(selected=each.hired and each.id[0] == "m") for each in fair.decided]
    assert audited(groups, fair._replace(decided=withdrawn))["summary"] == [
        'By sex: There is no finding for "m" (50 of 100): the rate is close to that of '
        '"f" (50 of 100).',
        'After overrides, by sex: The result is adverse for "f" (0 of 100): selected much less '
        'often than "m" (50 of 100), and chance is unlikely to explain it.',
    ]


def test_a_gap_that_the_highest_rate_hides_is_told():
    text = " ".join(as_text(report_on({"f": (6, 60), "m": (27, 60), "x": (2, 4)})).split())
    assert 'Against "m", which has more candidates, it would be adverse.' in text
    assert 'By sex: The result is adverse for "f" (6 of 60) when compared with a larger' in text


def test_the_headline_names_each_category_once():
    assert json.loads(as_json(report_on({"F": (1, 10), "M": (3, 10)})))["summary"][0] == (
        'By sex: The rate of "F" (1 of 10) is well below that of "M" (3 of 10), but there are too '
        "few to tell whether that is chance."
    )


def test_a_finding_that_rests_on_a_small_reference_says_so():
    report = report_on({"f": (3, 18), "m": (3, 18), "zz": (4, 4)})
    found, said = json.loads(as_json(report)), "a small share (10%) of the people"
    women = found["decisions"]["sex"]["categories"]["f"]
    assert women["finding"] == "adverse"
    for text in (found["summary"][0], women["explanation"], as_text(report), as_html(report)):
        assert said in " ".join(text.split())
        assert "--unknown" in text
    assert "--unknown" not in as_json(report_on({"f": (1, 20), "m": (15, 20)}))


def test_every_form_names_the_column_of_ids():
    report = report_on({"f": (1, 5)})
    assert all("Login ID" in render(report) for render in (as_text, as_json, as_html))


@pytest.mark.parametrize(
    ("categories", "pairs"),
    [
        (["M", "Male", "F", "Woman"], ['"F" and "Woman"', '"M" and "Male"']),
        (["Non-binary", "Nonbinary", "Male", "Female"], ['"Non-binary" and "Nonbinary"']),
        (["W", "White", "Black", "B"], ['"B" and "Black"', '"W" and "White"']),
        (["Asian", "Asians", "Métis", "Metis"], ['"Asian" and "Asians"', '"Metis" and "Métis"']),
        (["A+", "A-", "AB", "A", "<40", ">40", "1", "10", "1.5", "15"], []),
    ],
)
def test_categories_that_are_probably_one_are_noted(categories, pairs):
    notes = json.loads(as_json(report_on(dict.fromkeys(categories, (1, 5)))))["notes"]
    assert [note.removeprefix("By sex, ").partition(" may be one")[0] for note in notes] == pairs


@pytest.mark.parametrize(("values", "advised"), [(range(20, 50), True), (range(1, 6), False)])
def test_bands_are_advised_for_measures_but_not_for_codes(values, advised):
    report = report_on({str(value): (1, 2) for value in values}, column="age")
    assert ("into bands" in as_json(report)) == advised


def test_somebody_who_waits_or_dropped_out_counts_once_and_as_they_stand_now():
    def round_with(id, number, previous, **statuses):
        return round_of([], id=id)._replace(round=number, previous_id=previous, statuses=statuses)

    found = audited(
        groups_of(["sex"], ("a", "f")),
        round_with("s-1", 1, None, a="waiting", b="waiting", c="waiting", d="waiting"),
        round_with("s-2", 2, "s-1", a="waiting", b="hired", c="dropped_out"),
        round_with("s-3", 3, "s-2", a="waiting", c="dropped_out"),
        round_with("other job", 1, None, d="rejected"),
    )
    assert (found["waiting"], found["dropped_out"], found["candidates"]) == (2, 1, 0)


def test_rounding_carries_no_ratio_across_the_line():
    assert " 0.799 " in as_text(report_on({"f": (1999, 5000), "m": (500, 1000)}))


def test_the_terminal_gets_aligned_columns_and_no_escape_sequences():
    text = as_text(report_on({"女性": (1, 5), "\x1b[2J[red]": (2, 5)}, column="\x07"))
    assert text.replace("\n", "").isprintable()
    rows = [line for line in text.splitlines() if ".0%" in line]
    assert [row.split()[0] for row in rows] == ["\\x1b[2J[red]", "女性"]
    assert len({cell_len(row.partition("%")[0]) for row in rows}) == 1


@pytest.mark.parametrize(
    ("since", "until", "held"),
    [
        ("2030-03-31", " 2030-03-31 ", [1, 2]),
        ("2030-03-31T14:00+02:00", None, [2, 3]),
        (None, "2030-03-31 00:00:00 utc", [0, 1]),
    ],
)
def test_a_period_holds_both_its_ends_and_days_are_whole(since, until, held):
    moments = [(3, 30, 23, 59, 59), (3, 31), (3, 31, 23, 59, 59, 999_000), (4, 1)]
    holds = Period.parse(since, until).holds
    assert [i for i, at in enumerate(moments) if holds(datetime(2030, *at, tzinfo=UTC))] == held


@pytest.mark.parametrize(
    ("since", "until", "said"),
    [
        ("01/02/2030", None, "--since: '01/02/2030' is not a date"),
        (None, "2030-02-30", "--until: '2030-02-30' is not a date"),
        ("", None, "--since: '' is not a date"),
        ("2030-02-02", "2030-02-01", "--since is later"),
    ],
)
def test_a_period_that_cannot_be_meant_is_refused(since, until, said):
    with pytest.raises(HirebarError, match=said):
        Period.parse(since, until)
