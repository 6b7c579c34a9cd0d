"""The comparison on ratings that Hirebar never saw."""

import statistics

import pytest
from scipy import stats

from app.backtest.held_out import Comparison, Estimate, HeldOut, compare
from app.backtest.settings import Way
from tests.support.backtests import OPTIONS, Row, as_csv, backtested, made_up, run

GAINS = [0.5, 1.25, -0.25, 0.75, 2.0, 0.0]
OTHERS = [0.25, 1.5, -1.0, 0.75, 1.0, 0.5]


def people(gains, job="J", replays=1):
    return {(job, str(number)): [gain] * replays for number, gain in enumerate(gains)}


@pytest.mark.parametrize("replays", [1, 6])
def test_hiring_the_same_person_again_makes_nothing_more_certain(replays):
    gains, _ = compare(dict.fromkeys(Way, people(GAINS, replays=replays)))
    assert gains[Way.ADVICE] == pytest.approx((statistics.mean(GAINS), stats.sem(GAINS)))


@pytest.mark.parametrize(
    ("job", "test"),
    [("J", stats.ttest_rel), ("other", lambda a, b: stats.ttest_ind(a, b, equal_var=False))],
)
def test_the_lead_is_paired_where_the_ways_hire_the_same_people(job, test):
    _, lead = compare({Way.ADVICE: people(GAINS), Way.AT_ONCE: people(OTHERS, job)})
    assert lead.value / lead.standard_error == pytest.approx(test(GAINS, OTHERS).statistic)


def test_interviewers_who_agree_give_the_whole_lead(tmp_path):
    """In each job, a 5 is hired from among four 1s. The average is 1.8."""
    rows = [
        Row(f"J-{job}", f"c-{job}-{n}", f"i-{i}", 5 if n == 2 else 1, 10 * job + n)
        for job in range(5)
        for n in range(5)
        for i in range(3)
    ]
    held_out = backtested(tmp_path, as_csv(rows), *OPTIONS, "--b", 1)["held_out"]
    values = [held_out[each]["value"] for each in ("at_once", "advice", "difference")]
    assert values == pytest.approx([3.2, 3.2, 0])
    said = " ".join(run(tmp_path / "export.csv", *OPTIONS, "--b", 1).stdout.split())
    assert "In both ways its hires were rated above the average candidate" in said
    assert "two ways could be luck: it is within two standard errors" in said


def test_ratings_that_are_pure_noise_show_no_gain(tmp_path):
    """The hires' own mean rating is far above the average here. Their hidden ratings are not."""
    report = backtested(tmp_path, as_csv(made_up(0, jobs=20, spread=0)), *OPTIONS)
    for way in Way:
        answers = (each for job in report["jobs"] for each in job["ways"][way]["answers"])
        hires = [statistics.mean(each["ratings"]) for each in answers if each["decision"] == "hire"]
        gain = report["held_out"][way]
        assert statistics.mean(hires) > 3.25
        assert abs(gain["value"]) < 2 * gain["standard_error"] < 0.25


def test_two_ratings_each_are_too_few(tmp_path):
    rows = [Row("J", f"c-{n}", f"i-{i}", 1 + n * i % 5, n) for n in range(30) for i in (1, 2)]
    assert backtested(tmp_path, as_csv(rows), *OPTIONS, "--b", 6)["held_out"] is None
    assert "too few ratings for this" in run(tmp_path / "export.csv", *OPTIONS, "--b", 6).stdout


@pytest.mark.parametrize(
    ("lead", "verdict", "follows_advice"),
    [
        (0.21, "Following the advice did better", True),
        (-0.19, "this file does not show which is better", True),
        (-0.21, "Answering at once did better", False),
    ],
)
def test_only_a_clear_difference_is_claimed(tmp_path, monkeypatch, lead, verdict, follows_advice):
    gains = {Way.AT_ONCE: Estimate(0.5, 0.1), Way.ADVICE: Estimate(0.5 + lead, 0.4)}
    monkeypatch.setattr(HeldOut, "comparison", lambda _: Comparison(30, gains, Estimate(lead, 0.1)))
    report = backtested(tmp_path, as_csv(made_up(0, jobs=1)), *OPTIONS)
    assert report["start_from"]["panel"].get("debrief", False) is follows_advice
    said = " ".join(run(tmp_path / "export.csv", *OPTIONS).stdout.split())
    assert verdict in said
    assert "Only those who were hired at once were rated clearly above" in said
