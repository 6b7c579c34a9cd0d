"""Small jobs whose course can be worked out by hand."""

import pytest

from tests.support.backtests import OPTIONS, Row, as_csv, backtested


def rated(name, day, *ratings, outcome=""):
    return [Row("J", name, f"i-{n}", each, day, outcome) for n, each in enumerate(ratings)]


@pytest.fixture
def ways(tmp_path):
    def of(*people, options=()):
        text = as_csv(row for rows in people for row in rows)
        [job] = backtested(tmp_path, text, *OPTIONS, "--b", 1, *options)["jobs"]
        return job["ways"]["at_once"], job["ways"]["advice"]

    return of


def days(way):
    return {each["candidate_id"]: each["days"] for each in way["answers"]}


def weak(first_day, count=6):
    return [rated(f"w-{n}", first_day + n, 1, 1, 1, 1) for n in range(count)]


def test_a_clear_case_takes_two_ratings_and_a_filled_job_takes_none(ways):
    for way in ways(rated("low", 0, 1, 1, 5, 5), rated("top", 1, 5, 5, 5, 5), *weak(2)):
        assert way["answers"][0]["ratings"] == [1, 1]
        assert (way["hired"], list(days(way))) == (["top"], ["low", "top"])
        assert way["ratings"] == 2 + len(way["answers"][1]["ratings"])
        assert way["session"]["n"] == 8


def test_an_offer_to_somebody_who_left_is_declined(ways):
    people = rated("gone", 0, 5, 5, 5, 5, outcome="LEFT"), rated("next", 1, 5, 5, 5, 5), *weak(2)
    for way in ways(*people):
        assert (way["declined"], way["hired"]) == (["gone"], ["next"])


def test_a_contender_waits_and_is_hired_once_nobody_better_has_come(ways):
    at_once, advice = ways(rated("good", 0, 4, 4, 4, 4), *weak(1), options=("--min-score", 3))
    assert (at_once["hired"], advice["hired"]) == ([], ["good"])
    assert 0 < days(advice)["good"] <= 6


@pytest.mark.parametrize(("options", "waited"), [((), 14), (("--patience", 2.5), 2.5)])
def test_patience_runs_out_even_between_two_ratings(ways, options, waited):
    _, advice = ways(rated("good", 0, 4, 4, 4, 4), *weak(30), options=options)
    assert days(advice)["good"] == waited
    assert "good" not in advice["hired"]


def test_somebody_with_too_few_ratings_is_ready_at_their_last(ways):
    lone = [Row("J", "lone", "i-1", 1, 0), Row("J", "lone", "i-2", "abstain", 3)]
    for way in ways(lone, *weak(10)):
        assert days(way)["lone"] == 3


def test_too_few_ratings_do_not_keep_a_contender_from_waiting(ways):
    _, advice = ways(rated("good", 0, 4, 4, 4), *weak(1), options=("--min-score", 3))
    assert advice["hired"] == ["good"]


def test_nobody_is_awaited_who_has_only_abstentions(ways):
    for way in ways(rated("blank", 0, "abstain", "abstain"), rated("last", 1, 2, 2)):
        assert (way["hired"], days(way)) == (["last"], {"last": 0})
        assert (way["session"]["n"], way["ratings"]) == (2, 4)


def test_a_reserve_is_answered_when_the_job_is_filled(ways):
    _, advice = ways(rated("good", 0, 4, 4, 4, 4), rated("top", 2, 5, 5, 5, 5), *weak(3))
    assert (advice["hired"], days(advice)) == (["top"], {"top": 0, "good": 2})


def test_a_reserve_gets_the_offer_that_was_declined(ways):
    people = rated("good", 0, 4, 4, 4, 4), rated("top", 2, 5, 5, 5, 5, outcome="left"), *weak(3)
    assert ways(*people)[1]["hired"] == ["good"]


def test_an_interviewers_later_rating_replaces_their_earlier_one(ways):
    first = [Row("J", "a", "Pat Lee", 5, 0), Row("J", "a", "pat  lee", 1, 1)]
    for way in ways(first, [Row("J", "a", "i-2", 2, 2)], *weak(3)):
        assert (way["answers"][0]["ratings"], days(way)["a"]) == ([1, 2], 2)


def test_of_one_interviewers_rows_on_one_day_only_the_last_counts(ways):
    rows = [*rated("a", 0, 5, 1), Row("J", "a", "i-0", 2, 0)]
    for way in ways(rows, *weak(3), options=("--panel", 2, 2)):
        assert way["answers"][0]["ratings"] == [2, 1]
