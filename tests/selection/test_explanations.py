"""What candidates are told, and what is said of the next one, word for word."""

import math

import pytest

from app.selection.decision import Reason, Verdict
from app.selection.explanation import Occasion, announce, explain
from app.selection.interviews import Applicant, Bars, after_rejecting, interview, next_bar
from app.selection.pacing import Schedule
from app.selection.round import Round
from app.selection.rules import Kind, Rules, State
from app.selection.team import Member, Standing

KNOWN = Rules(Kind.KNOWN, 3, 1)
LEARNER = Rules(Kind.LEARNED, 3, 1, scale_min=1, scale_max=5)
RANKS = Rules(Kind.RANKED_SCORES, 3, 1)
RANKS_ONLY = Rules(Kind.RANKS_ONLY, 3, 1)
INCUMBENT = Member(1, "e", 2.5, place=1)
EARLY, FULL, LAST, FILLED = (3, 6, 2, 1), (3, 2, 0, 1), (3, 1, 0, 1), (3, 6, 0, 0)
FILLS, REPLACES = (
    "so the candidate fills a vacancy.",
    "so the candidate replaces the weakest incumbent.",
)
TOO_FEW = "too few scores are known yet to set a threshold"


def facing(rules, state, cell, schedule=None):
    """The incumbent is third of those seen."""
    incumbent = INCUMBENT._replace(score=None) if rules.kind is Kind.RANKS_ONLY else INCUMBENT
    bars = Bars(None if cell is None else [cell], [incumbent], {incumbent: 3}.__getitem__)
    return Round(rules, State(*state), schedule), bars


def told(rules, state, cell, *mark):
    round, bars = facing(rules, state, cell)
    [step] = interview(round, [Applicant("c", *mark)], bars)
    return step.explanation


def announced(*arguments):
    return next_bar(*facing(*arguments))


def test_a_score_and_its_threshold():
    assert (
        told(KNOWN, EARLY, 3.25, 4)
        == f"Hired: the score of 4 is above the threshold of 3.25, {FILLS}"
    )
    assert told(KNOWN, FULL, 3.25, 4).endswith(f"of 3.25, {REPLACES}")
    assert told(KNOWN, EARLY, 3.25, 3) == (
        "Rejected: the score of 3 is not above the threshold of 3.25, "
        "with 2 vacancies and 5 candidates to come."
    )
    assert told(KNOWN._replace(minimize=True), FULL, -2.25, 3) == (
        "Rejected: the score of 3 is not below the threshold of 2.25, "
        "with no vacancy and 1 candidate to come."
    )
    assert told(KNOWN._replace(min_score=3), (3, 1, 1, 1), 3, 3) == (
        "Rejected: the score of 3 is not above the threshold of 3, the limit set for any hire."
    )
    assert (
        told(KNOWN, LAST, 2.5, 4)
        == f"Hired: the score of 4 is above the threshold of 2.5, {REPLACES}"
    )
    assert announced(KNOWN, (3, 1201, 1, 1), 3.14159) == (
        3.14159,
        "The next candidate needs a score above 3.142, "
        "with 1 vacancy and 1,200 candidates to come.",
    )
    assert announced(KNOWN._replace(min_score=3), (3, 1, 1, 1), 3)[1] == (
        "The next candidate needs a score above 3, the limit set for any hire."
    )


def test_where_the_score_does_not_matter():
    forced = "2 vacancies must be filled with only 2 candidates left, this one included."
    assert told(KNOWN, (3, 2, 2, 1), -math.inf, 1) == f"Hired: {forced}"
    assert announced(KNOWN, (3, 1, 1, 1), -math.inf) == (
        Reason.MUST_FILL,
        "The next candidate is hired: "
        "1 vacancy must be filled with only 1 candidate left, this one included.",
    )
    gone = "every position has already gone to a hire of this round."
    assert told(KNOWN, FILLED, None, 5) == f"Rejected: {gone}"
    assert announced(KNOWN, FILLED, None)[1] == f"The next candidate is rejected: {gone}"
    assert told(KNOWN._replace(replace=False), FILLED, None, 5) == (
        "Rejected: no position is empty, and nobody is replaced in this round."
    )


def test_while_learning():
    only_top = f"{TOO_FEW}, so only the scale's best score, 5, is hired for now."
    assert told(Rules(Kind.LEARNED, 3, 1), EARLY, None, 9) == f"Rejected: {TOO_FEW}."
    assert told(LEARNER, EARLY, None, 4) == f"Rejected: {only_top}"
    assert "best score, 1, is" in told(LEARNER._replace(minimize=True), EARLY, None, 4)
    assert announced(LEARNER, FULL, None) == (
        math.nextafter(5, 0),
        f"The next candidate needs the scale's best score, 5: {TOO_FEW}.",
    )
    assert told(LEARNER, EARLY, None, 5) == (
        f"Hired: the score of 5 is the best that the scale allows, {FILLS}"
    )
    at_the_end = "2.5, which the weakest incumbent sets as the round ends"
    assert told(LEARNER, LAST, None, 3) == (
        f"Hired: the score of 3 is above the threshold of {at_the_end}, {REPLACES}"
    )
    assert announced(LEARNER, LAST, None) == (
        2.5,
        f"The next candidate needs a score above {at_the_end}.",
    )
    with_minimum = LEARNER._replace(min_score=2)
    assert announced(with_minimum, (3, 2, 2, 1), None)[0] == 2
    round, bars = facing(LEARNER, LAST, None)
    assert next_bar(round, bars._replace(weakest=[]))[0] is Reason.LEARNING


def test_a_bar_at_the_top_of_the_scale_is_not_shown_as_out_of_reach():
    assert "above just under 5, with" in announced(LEARNER, EARLY, 4.9996)[1]
    assert "above 4.999, with" in announced(LEARNER, EARLY, 4.9994)[1]
    by_rank = LEARNER._replace(kind=Kind.RANKED_SCORES)  # where the scale says nothing of the bar
    assert "a rank better than 5, with" in announced(by_rank, EARLY, -10.0002)[1]
    assert "above 5, with" in announced(LEARNER, FULL, 5)[1]
    assert (
        "below just over 1, with" in announced(LEARNER._replace(minimize=True), EARLY, -1.0004)[1]
    )


def test_by_rank():
    # Five of ten people have been seen, so an absolute rank of 7 is a relative one of 3.5.
    state = (3, 6, 0, 1)
    assert told(RANKS, state, -7, 9, 1) == (
        f"Hired: rank 1 of 5 so far is better than the threshold of 3.5, {REPLACES}"
    )
    assert told(RANKS, state, -7, 2.5, 3) == (
        "Rejected: rank 3 of 5 so far is better than the threshold of 3.5, "
        "but not better than the weakest incumbent, who would have to leave."
    )
    assert told(RANKS._replace(relative=True), state, -5.5, 9, 2, 3) == (
        "Rejected: rank 3.5 of 5 so far (ties count half) is not better than the threshold of 3, "
        "with no vacancy and 5 candidates to come."
    )
    assert "rank 3 of 5 so far (ties count half)" in told(
        RANKS._replace(relative=True), state, -5.5, 9, 1, 4
    )
    assert "ties" not in told(RANKS._replace(relative=True), state, -5.5, 9, 3)
    assert "ties" not in told(RANKS, state, -5.5, 9, 3, 1)
    assert told(RANKS, LAST, -2, 9, 3) == (
        "Hired: rank 3 of 5 so far is better than the threshold of 4 and than the weakest "
        f"incumbent, with nobody else to come, {REPLACES}"
    )
    assert announced(RANKS, LAST, -2) == (
        4,
        "The next candidate needs a rank better than 4, with no vacancy and 0 candidates to come.",
    )


def test_with_ranks_alone_a_newcomer_goes_ahead_of_whoever_had_their_rank():
    assert told(RANKS_ONLY, (3, 6, 0, 1), -9, None, 3).startswith("Hired")
    assert told(RANKS_ONLY, (3, 6, 0, 1), -9, None, 4).endswith("who would have to leave.")


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (1, "1 second"),
        (119, "119 seconds"),
        (120, "2 minutes"),
        (7199, "120 minutes"),
        (7200, "2 hours"),
        (2 * 86_400, "2 days"),
        (1500.4 * 86_400, "1,500 days"),
    ],
)
def test_the_time_that_is_left(seconds, words):
    schedule = Schedule(seconds, 6 / seconds, 9, 0)
    assert announced(KNOWN._replace(min_score=1), EARLY, 3, schedule)[1] == (
        "The next candidate needs a score above 3, "
        f"with 2 vacancies and {words} left, time for about 6 more candidates."
    )


def test_a_batch_by_a_deadline_uses_up_no_time_and_replaces_the_weakest_first():
    stronger = Member(2, "f", 3.0, place=1)
    rules, schedule = Rules(Kind.KNOWN, 2, 2, min_score=1), Schedule(50, 0.02, 4, 0)
    round = Round(rules, State(3, 1, 0, 2), schedule)
    applicants = [Applicant("c", 4), Applicant("d", 5), Applicant("x", 0.0)]
    steps = interview(round, applicants, Bars([2.75, 3.5], [INCUMBENT, stronger], None))
    assert [(step.hire, step.leaver) for step in steps] == [
        (Member(6, "d", 5, None), INCUMBENT._replace(standing=Standing.REPLACED, replaced_by=6)),
        (Member(7, "c", 4, None), stronger._replace(standing=Standing.REPLACED, replaced_by=7)),
        (None, None),
    ]
    assert (steps[0].met, steps[-1].round.state) == ((5, 1, 0, 2), (6, 1, 0, 0))
    assert steps[0].explanation == (
        "Hired: the score of 5 is above the threshold of 2.75, with no vacancy and 50 seconds "
        f"left, time for about 1 more candidate after this batch of 3, {REPLACES}"
    )
    assert after_rejecting(round, 3) == round._replace(state=(6, 1, 0, 2))
    assert after_rejecting(Round(rules, State(3, 7, 1, 2)), 3).state == (6, 4, 1, 2)


def test_a_batch_that_ends_a_learners_round():
    verdict, occasion = Verdict(Reason.MISSES_THRESHOLD, 2.5), Occasion(learning=True, batch=2)
    assert explain(LEARNER, State(*LAST), 2, verdict, occasion).endswith(
        "which the weakest incumbent sets as the round ends after this batch of 2."
    )
    assert "1 vacancy must be filled with nobody to come after this batch of 2, and" in explain(
        KNOWN, State(3, 1, 1, 0), 2, Verdict(Reason.MUST_FILL), Occasion(batch=2)
    )
    assert explain(KNOWN, State(3, 3, 3, 0), 2, Verdict(Reason.MUST_FILL), Occasion(batch=2)) == (
        "Hired: 3 vacancies must be filled with only 2 candidates to come after this batch of 2, "
        "and nobody left in it is better."
    )


@pytest.mark.parametrize(
    ("score", "threshold", "words"),
    [
        (1 / 3, 1 / 3, "0.333333333333333 is not above the threshold of 0.333333333333333,"),
        (1, math.nextafter(1, 2), "1 is not above the threshold of just over 1,"),
        (1, 1.0000000001, "1 is not above the threshold of 1.0000000001,"),
        (1, 1.00000000001, "1 is not above the threshold of just over 1,"),
        (1, 9999.4, "1 is not above the threshold of 9999,"),
        (-1e6, -12345.6, "-1000000 is not above the threshold of -12346,"),
    ],
)
def test_numbers_are_as_short_as_the_comparison_allows(score, threshold, words):
    verdict = Verdict(Reason.MISSES_THRESHOLD, threshold)
    assert f"the score of {words}" in explain(KNOWN, State(*EARLY), score, verdict)


def test_a_large_threshold_keeps_its_whole_part():
    assert "above 1234568," in announce(KNOWN, State(*EARLY), 1234567.8, Occasion())


def test_the_incumbents_rank_is_not_looked_up_before_the_last_candidate():
    round, bars = facing(RANKS, (3, 6, 0, 1), -7)
    assert next_bar(round, bars._replace(rank_of=None))[0] == 3.5
