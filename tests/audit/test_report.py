import json
from datetime import UTC, datetime

import pytest
from rich.cells import cell_len

from app.cli.audit.page import as_html
from app.cli.audit.records import Period
from app.cli.audit.report import make_report
from app.cli.audit.text import as_json, as_text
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
    ],
)
def test_no_answer_is_no_category(cell):
    found = groups_of(["g"], ("a", cell), unknown=["Keine Angabe"])
    assert (found.tables, found.unanswered) == ({"g": {}}, [cell] if cell.strip() else [])


@pytest.mark.parametrize(
    "cell", ["None", "NA", "No", "0", "X", "Other", "Not Hispanic", "Prefer to self-describe", "女"]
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
    assert 'By sex: no finding for "f".' in as_text(report)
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
        'By sex: no finding for "m".',
        'After overrides, by sex: adverse for "f".',
    ]


def test_a_gap_that_the_highest_rate_hides_is_told():
    text = " ".join(as_text(report_on({"f": (6, 60), "m": (27, 60), "x": (2, 4)})).split())
    assert 'Against "m", which has more candidates, it would be adverse.' in text
    assert 'By sex: adverse against a category below the highest for "f"' in text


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
