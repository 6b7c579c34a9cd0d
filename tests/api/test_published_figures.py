"""Figures from the paper, and from a separate solver that integrates numerically."""

import pytest

# The paper's Table I by (X, Y), with its misprints corrected as docs/method.md lists them.
TABLE_I = {
    (1, 0): "893 886 879 871 861 850 836 820 800 775 741 695 625 500",
    (2, 0): "1719 1702 1683 1661 1636 1606 1571 1529 1476 1409 1320 1195 1000 -",
    (0, 1): "907 902 897 891 885 877 869 859 847 833 816 795 768 733",
    (1, 1): "1756 1742 1729 1712 1694 1673 1650 1621 1588 1547 1495 1428 1333 1182",
    (2, 1): "2547 2523 2496 2465 2431 2391 2345 2290 2224 2142 2036 1894 1682 -",
}


def test_the_papers_example(api):
    given = api.create().play([0.498, 0.858, 0.749])
    assert [each["decision"] for each in given] == ["reject", "hire", "reject"]
    assert [round(each["threshold"], 4) for each in given] == [0.7805, 0.7677, 0.8210]
    assert given[2]["state"] == {"interviewed": 3, "remaining": 11, "vacancies": 1, "incumbents": 1}


@pytest.mark.parametrize(("x", "y"), TABLE_I)
def test_the_papers_table(api, x, y):
    # With an incumbent, Y = 0 comes only after X = 0. Those rows belong to a team without one.
    table = (api.create() if y else api.create(b=2, preselection=[])).get("/thresholds")
    column = table["states"].index({"vacancies": x, "incumbents": y})
    printed = [None if cell == "-" else int(cell) / 1000 for cell in TABLE_I[x, y].split()]
    assert [row["values"][column] for row in table["items"]] == pytest.approx(printed, abs=1e-3)


def case(b, n, preselection, distribution, total, thresholds, **options):
    request = {"b": b, "n": n, "preselection": preselection, "distribution": distribution}
    name = "-".join([distribution["type"], *options])
    return pytest.param(request | options, total, thresholds, id=name)


CASES = [
    case(
        3,
        14,
        [0.682],
        {"type": "uniform", "low": 0, "high": 1},
        2.547296505,
        {1: 0.780459156, 6: 0.695450728, 12: 0.348440742, 13: None},
    ),
    case(
        1,
        10,
        [],
        {"type": "uniform", "low": 0, "high": 1},
        0.861098212,
        {1: 0.849821407, 5: 0.775081501, 9: 0.5, 10: None},
    ),
    case(
        4,
        5,
        [99, 45],
        {"type": "uniform", "low": 40, "high": 100},
        333.770006111,
        {1: 65.467016334, 2: 58.638778529, 3: 44.600332755, 4: None},
    ),
    case(
        3,
        12,
        [-1.0],
        {"type": "normal", "mean": -2, "std": 1.5},
        -0.877913559,
        {1: -0.827496308, 5: -1.23594243, 10: -2.71857321, 11: None},
    ),
    case(
        5,
        30,
        [6.1, 2.2, 0.3],
        {"type": "exponential", "rate": 0.5},
        28.338574838,
        {1: 4.1145199, 14: 3.14167308, 28: 0.260052123, 29: None},
    ),
    case(
        2,
        15,
        [3.5, 2.0],
        {"type": "lognormal", "mu": 1, "sigma": 0.6},
        13.162906045,
        {1: 5.713460256, 8: 4.661377985, 15: 2.0},
    ),
    case(
        3,
        20,
        [80],
        {"type": "beta", "alpha": 5, "beta": 2, "low": 0, "high": 100},
        271.284195121,
        {1: 87.795056855, 9: 84.057017395, 18: 63.385306971, 19: None},
    ),
    case(
        3,
        12,
        [3],
        {"type": "discrete", "values": [1, 2, 3, 4, 5], "weights": [1, 3, 4, 2, 1]},
        12.381596861,
        {1: 3.731971002, 5: 3.308857863, 10: 2.256198347, 11: None},
    ),
    case(
        2,
        9,
        [72],
        {"type": "empirical", "scores": [52, 61, 61, 70, 74, 88, 93]},
        175.908470264,
        {1: 84.91583543, 4: 79.543999524, 8: 65.714285714, 9: None},
    ),
    case(
        3,
        12,
        [0.4],
        {"type": "exponential", "rate": 1},
        0.601532069,
        {1: 0.310087689, 5: 0.456230974, 10: 1.413218803, 11: None},
        objective="minimize",
    ),
    case(
        3,
        14,
        [0.682],
        {"type": "uniform", "low": 0, "high": 1},
        2.560481185,
        {1: 0.792028309, 7: 0.711302104, 13: 0.6},
        min_score=0.6,
    ),
    case(
        3,
        14,
        [0.682, 0.3],
        {"type": "uniform", "low": 0, "high": 1},
        2.585996423,
        {1: 0.797267941, 7: 0.700358691, 13: 0.32, 14: None},
        replacement_margin=0.1,
    ),
    case(
        3,
        14,
        [0.682],
        {"type": "uniform", "low": 0, "high": 1},
        2.420659178,
        {1: 0.721990984, 7: 0.611529044, 13: 0.4},
        min_score=0.4,
        acceptance_rate=0.7,
    ),
]


@pytest.mark.parametrize(("body", "total", "thresholds"), CASES)
def test_totals_and_thresholds_while_nobody_is_hired(api, body, total, thresholds):
    session = api.create(body)
    assert session["expected_total"] == pytest.approx(total, abs=1e-7)
    first_state = {row["sequence"]: row["thresholds"][0] for row in session.thresholds()}
    assert {j: first_state[j] for j in thresholds} == pytest.approx(thresholds, abs=1e-7)
