import itertools
import math
from fractions import Fraction

import pytest

from app.audit.impact import Count, compare, fisher, mantel_haenszel, rate_interval
from tests.support.audits import BERKELEY, simulated_audits


def against(*sessions):
    """How "a" fares. Each session has its selected and its candidates, then those of "b"."""
    counts = [{"a": Count(*each[:2]), "b": Count(*each[2:])} for each in sessions]
    present = [{name: c for name, c in each.items() if c.candidates} for each in counts]
    return compare(present).categories["a"]


@pytest.mark.parametrize(
    ("counts", "ratio", "p_value", "finding"),
    [
        # The example of New York City's rules: women, Black applicants, and its smallest cell.
        ((555, 1181, 667, 1390), 0.9793, 0.634486, "none"),
        ((170, 390, 412, 797), 0.8432, 0.00943011, "significant"),
        ((7, 17, 215, 412), 0.7891, 0.460538, "unproven"),
        ((1, 10, 3, 20), 0.6667, 1, "unproven"),
        ((557, 1835, 1198, 2691), 0.6818, 4.8359e-22, "adverse"),  # Berkeley as one session
    ],
)
def test_known_figures(counts, ratio, p_value, finding):
    impact = against(counts)
    assert round(float(impact.ratio), 4) == ratio
    assert impact.p_value == pytest.approx(p_value, rel=1e-5, abs=0)
    assert (impact.finding, impact.stratified_p_value) == (finding, None)


def test_berkeley_by_department_is_what_r_gives():
    strata = [(w, w + no_w, m, m + no_m) for m, no_m, w, no_w in BERKELEY]
    found = mantel_haenszel(strata)
    assert (round(found.statistic, 4), round(found.p_value, 5)) == (1.4269, 0.23226)
    women = against(*strata)
    assert (women.finding, women.too_few, women.reversed) == ("unproven", False, False)


def test_fisher_is_the_sum_of_all_tables_that_are_no_likelier():
    for n, other_n in [(1, 1), (3, 7), (6, 6)]:
        for k, other_k in itertools.product(range(n + 1), range(other_n + 1)):
            chosen = k + other_k
            ways = [math.comb(n, i) * math.comb(other_n, chosen - i) for i in range(chosen + 1)]
            expected = sum(each for each in ways if each <= ways[k]) / sum(ways)
            assert fisher(Count(k, n), Count(other_k, other_n)) == pytest.approx(expected)


def test_wilson_intervals_are_newcombes():
    published = {(81, 263): (0.2553, 0.3662), (0, 20): (0, 0.1611), (1, 29): (0.0061, 0.1718)}
    for count, interval in published.items():
        assert rate_interval(Count(*count)) == pytest.approx(interval, abs=5e-5)


def test_exactly_four_fifths_is_not_under_it():
    assert 0.6 / 0.75 < 0.8
    assert against((600, 1000, 750, 1000)).finding == "significant"
    assert against((599, 1000, 750, 1000)).finding == "adverse"


def test_exactly_five_percent_is_not_significant():
    assert against((0, 19, 1, 1)).finding == "unproven"
    assert against((0, 20, 1, 1)).finding == "adverse"


@pytest.mark.parametrize(("positions", "candidates", "share"), [(2, 20, 0.47), (10, 100, 0.74)])
def test_chance_alone_often_breaks_four_fifths_and_seldom_is_adverse(positions, candidates, share):
    half, chances = candidates // 2, {"adverse": 0, "unproven": 0, "none": 0}
    for k in range(positions + 1):
        fewer, more = sorted((k, positions - k))
        ways = math.comb(half, k) * math.comb(half, positions - k)
        chances[against((fewer, half, more, half)).finding] += ways / math.comb(2 * half, positions)
    assert round(chances["adverse"] + chances["unproven"], 2) == share
    assert chances["adverse"] < 0.05


@pytest.mark.parametrize(
    ("sessions", "too_few"),
    [
        ([(1, 10, 1, 10)], True),
        ([(3, 3, 3, 3)], True),
        ([(2, 3, 650, 1000)], True),  # only 0 of 3 would be significant
        ([(20, 100, 20, 100)], True),  # 10 against 20 of 100 has p = 0.07
        ([(30, 100, 30, 100)], False),  # 15 against 30 has p = 0.02
        ([(100, 100, 100, 100)], False),
        ([(1, 10, 1, 10)] * 10, True),
        ([(1, 10, 1, 10)] * 40, False),
        ([(0, 6, 6, 6)], False),  # few, and yet enough to tell
        ([(100, 1000, 0, 0), (0, 0, 100, 1000)], True),  # many, who never met
        ([(100, 1000, 1, 2), (1, 2, 100, 1000)], True),
    ],
)
def test_too_few_is_when_half_the_rate_would_go_unnoticed(sessions, too_few):
    assert against(*sessions).too_few is too_few


def test_categories_that_never_met_prove_nothing():
    impact = against((10, 1000, 0, 0), (0, 0, 500, 1000))
    assert (impact.finding, impact.stratified_p_value) == ("unproven", None)


def test_a_session_of_others_does_not_displace_the_exact_test():
    sessions = [{"a": Count(0, 6), "b": Count(6, 6)}, {"c": Count(1, 9)}]
    assert compare(sessions).categories["a"].finding == "adverse"


def test_a_category_that_is_favoured_in_every_session_is_not_called_adverse():
    impact = against((90, 100, 700, 1000), (200, 1000, 10, 100))
    assert impact.ratio < 0.5
    assert impact.stratified_p_value < 0.001
    assert (impact.finding, impact.reversed) == ("unproven", True)


def test_the_continuity_correction_makes_no_difference_out_of_none():
    assert mantel_haenszel([(1, 2, 1, 2), (1, 2, 1, 2)]).p_value == 1


@pytest.mark.parametrize(("size", "highest"), [(19, "b"), (20, "c")])
def test_nobody_is_compared_against_a_category_under_two_percent(size, highest):
    found = compare([{"a": Count(100, 500), "b": Count(200, 500 - size), "c": Count(size, size)}])
    assert (found.highest, found.categories["c"].small) == (highest, size < 20)
    assert found.categories[highest].ratio == 1
    assert (found.categories["c"].ratio > 1) == (size < 20)


def test_a_lucky_handful_does_not_hide_a_gap_among_the_rest():
    found = compare([{"a": Count(6, 60), "b": Count(27, 60), "c": Count(2, 4)}]).categories
    assert (found["a"].finding, found["a"].adverse_against) == ("unproven", "b")
    assert found["b"].adverse_against is None


def test_of_equal_rates_the_larger_category_is_compared_against():
    found = compare([{"a": Count(1, 2), "b": Count(20, 40), "c": Count(2, 40)}])
    assert (found.highest, found.categories["c"].ratio) == ("b", Fraction(1, 10))


@pytest.mark.parametrize(
    "session",
    [{}, {"a": Count(0, 500), "b": Count(0, 500)}, {str(i): Count(1, 1) for i in range(51)}],
    ids=["nobody", "nobody selected", "all under 2%"],
)
def test_without_a_rate_to_compare_against_there_is_no_ratio(session):
    found = compare([session])
    assert (found.highest, len(found.categories)) == (None, len(session))
    assert all(each.ratio is None and each.too_few for each in found.categories.values())


def test_at_most_six_percent_of_fair_audits_find_anything_adverse():
    assert sum("adverse" in findings for findings in simulated_audits([1, 1], 1000)) <= 60


def test_most_audits_find_a_large_bias():
    assert sum("adverse" in findings for findings in simulated_audits([1, 5], 100)) >= 80
