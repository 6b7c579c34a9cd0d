"""Nothing later in the file changes an earlier answer.

The exceptions are b, n, and knowing that a rating was somebody's last. So these tests keep the
openings, the candidates, and whether each of them has a rating still to come.
"""

import random

import pytest

from tests.support.backtests import OPTIONS, Row, as_csv, backtested, made_up


def with_another_future(rows, day, rng):
    """Every rating after that day is drawn afresh, is put off, and may be followed by others."""
    begun = {row.candidate_id for row in rows if row.date <= day}
    past, future = [row for row in rows if row.date <= day], []
    seen = {(row.candidate_id, row.interviewer) for row in past}
    for row in rows[len(past) :]:
        row = row._replace(rating=rng.choice([1.1, 2.1, 4.9]), date=row.date + rng.randint(0, 30))
        if row.candidate_id not in begun:
            row = row._replace(outcome=rng.choice(["left", "rejected", "hired"]))
        future.append(row)
        if (row.candidate_id, row.interviewer) not in seen and rng.random() < 0.3:
            future.append(row._replace(interviewer=f"another-{row.interviewer}", rating=5))
    future += [Row("later", f"d-{n}", "i-1", 5, day + 1, "hired") for n in range(30)]
    return past + sorted(future, key=lambda row: row.date)


def without_repeats(rows):
    """A row that only repeats its interviewer's rating is none, so it is nobody's last either."""
    kept, latest = [], {}
    for row in {(r.date, r.candidate_id, r.interviewer): r for r in rows}.values():
        if latest.get(pair := (row.candidate_id, row.interviewer)) != row.rating:
            kept.append(row)
        latest[pair] = row.rating
    return kept


def answers_until(day, rows, folder):
    came = {row.candidate_id: row.date for row in reversed(rows)}
    report = backtested(folder, as_csv(rows), *OPTIONS, "--b", 2)
    return [
        (job["reference"], name, answer)
        for job in report["jobs"]
        for name, way in job["ways"].items()
        for answer in way["answers"]
        if came[answer["candidate_id"]] + answer["days"] <= day
    ]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("day", [60, 105])
def test_another_future_changes_no_answer_and_no_explanation(tmp_path, seed, day):
    rows = without_repeats(made_up(seed, untidy=seed % 2))
    before = answers_until(day, rows, tmp_path)
    changed = with_another_future(rows, day, random.Random(seed))
    assert len(before) >= 8
    assert answers_until(day, changed, tmp_path) == before


def test_a_change_of_mind_does_not_reach_back(tmp_path):
    rows = [Row("J", "a", f"i-{n}", 5, 0) for n in range(4)] + [Row("J", "b", "i-1", 3, 9)]
    regrets = [Row("J", "a", f"i-{n}", 1, 5) for n in range(4)]
    [job] = backtested(tmp_path, as_csv(rows + regrets), *OPTIONS, "--b", 1)["jobs"]
    assert [way["hired"] for way in job["ways"].values()] == [["a"], ["a"]]


def test_the_history_is_the_latest_500_who_were_complete_before_the_job_began(tmp_path):
    rows = [Row("old", f"o-{n}", "i-1", 1 + n / 1000, n / 64) for n in range(510)]
    rows += [Row("other", "done", "i-1", 4, 8), Row("other", "done", "i-2", 5, 9)]
    rows += [Row("other", "same-day", "i-1", 5, 10), Row("other", "unrated", "i-1", "abstain", 9)]
    rows += [Row("other", "pending", "i-1", 5, 9), Row("other", "pending", "i-2", 5, 11)]
    rows += [Row("new", "a", "i-1", 3, 10, "hired")]
    [job] = backtested(tmp_path, as_csv(rows), *OPTIONS)["jobs"]
    for way in job["ways"].values():
        expected = [1 + n / 1000 for n in range(11, 510)] + [4.5]
        assert way["session"]["distribution"]["history"] == expected
