"""Answers to those who wait that a manager could defend."""

import itertools
import random
import statistics

import pytest

from app.contract.scorecards import Debrief
from app.service.debriefs import hold_debrief
from app.service.forecasts import forecast_session
from app.service.ids import is_erased
from tests.support.service import NOTE, Session, erase, panel_round, refusal


def outcomes(decisions):
    return {each.candidate_id: each.decision for each in decisions}


def debrief(session, *names, key=None):
    request = Debrief(candidate_ids=list(names) or None)
    return hold_debrief(session.database, session.id, request, key).reply


def test_equal_ratings_are_equal_scores_however_far_apart_they_came(database):
    session = panel_round(database, b=2, min_score=3.1)
    session.rated(A=[4, 3])
    for _ in range(6):
        session.decide(1)
    session.rated(B=[4, 3])
    # The prior counts as four scores of 3, so the average is 1.8. Two ratings have a trust of 3/4.
    expected = pytest.approx(1.8 + 0.75 * (3.5 - 1.8))
    assert session.candidates(candidate_id="A")[0].score == expected
    decisions = session.debrief("A", "B")
    assert [(each.score, each.decision) for each in decisions] == [(expected, "reject")] * 2


@pytest.mark.parametrize("between", ["scores", "distribution", "round"])
def test_the_better_ratings_win_whatever_happened_between(database, between):
    session = panel_round(database, n=8)
    assert session.rated(worse=[5, 5, 4.9]).ready
    if between == "distribution":
        session.event(
            "settings_changed", distribution={"type": "discrete", "values": [1, 2]}, **NOTE
        )
    else:
        for _ in range(6):
            session.decide(1)
    if between == "round":
        session.event("closed")
        session = session.next_round()
    session.rated(better=[5, 5, 5])
    session.event("candidates_changed", n=session.get().state.interviewed + 2)
    assert outcomes(session.debrief("worse", "better")) == {"better": "hire", "worse": "reject"}


@pytest.mark.parametrize("seed", range(40))
def test_of_two_with_equally_many_ratings_the_higher_mean_never_does_worse(database, seed):
    rng, sign = random.Random(seed), (1, -1)[seed % 2]
    incumbents = [rng.uniform(2, 4) for _ in range(rng.randint(0, 1))]
    objective = "maximize" if sign > 0 else "minimize"
    session = panel_round(database, b=3, n=9, objective=objective, preselection=incumbents)
    ratings = {}
    for step in range(14):
        name = f"c-{step}"
        match rng.choices(["rated", "score", "distribution", "round"], [6, 3, 1, 1]):
            case ["rated"]:
                ratings[name] = [3 + sign * rng.choice([0, 0.5, 1, 1.9, 2]) for _ in range(2)]
                session.rated(**{name: ratings[name]})
            case ["score"] if session.get().state.remaining > 1:
                session.decide(3 - sign * rng.uniform(0, 2))
            case ["distribution"]:
                history = [rng.uniform(1, 5)] * 9
                learner = {"type": "learned", "history": history}
                session.event("settings_changed", distribution=learner, **NOTE)
            case ["round"]:
                session.event("closed")
                session = session.next_round(n=9)
    names = [each.candidate_id for each in session.candidates(status="waiting")]
    for one, other in itertools.permutations(session.debrief(*names) if names else [], 2):
        lead = statistics.fmean(ratings[one.candidate_id]) - statistics.fmean(
            ratings[other.candidate_id]
        )
        if sign * lead > 1e-9:
            assert sign * one.score > sign * other.score
            assert (one.decision, other.decision) != ("reject", "hire")


@pytest.mark.parametrize(("objective", "sign"), [("maximize", 1), ("minimize", -1)])
def test_shrinking_lifts_nobody_over_min_score(database, objective, sign):
    session = panel_round(database, n=4, objective=objective)
    assert session.decide(3 + 0.9 * sign).decision == "reject"
    session.rated(A=[3, 3], B=[3 - sign] * 2, C=[3 - sign] * 2)
    first, *_ = decisions = session.debrief()
    assert {each.decision for each in decisions} == {"reject"}
    assert (first.candidate_id, first.score) == ("A", pytest.approx(3 + 0.045 * sign))
    side = "above" if sign > 0 else "below"
    assert first.explanation.startswith(
        f"Rejected: the mean of the ratings, 3, is not {side} 3, the limit set for any hire."
    )


HIGH = {"type": "uniform", "low": 4, "high": 5}  # two ratings of 3 count as 3.375


@pytest.mark.parametrize("debriefs", [True, False])
def test_shrinking_replaces_no_incumbent(database, debriefs):
    panel = {"size": 4, "min_size": 2, "debrief": debriefs}
    session = panel_round(database, n=1, distribution=HIGH, preselection=[3.2], panel=panel)
    session.rated(A=[3.1, 3.1])
    made = session.decide(None, "A", from_scorecards=True)
    assert (made.score, made.threshold, made.decision) == (pytest.approx(3.45), 3.2, "reject")
    assert "3.1, is not good enough to replace the incumbent" in made.explanation


def test_somebody_whose_mean_is_too_low_goes_before_nobody(database):
    session = panel_round(database, n=2, distribution=HIGH)
    session.rated(lifted=[3, 3], steady=[3, 3, 3, 4])
    hired, lifted = session.debrief("steady") + session.debrief("lifted")
    assert (hired.score, hired.decision, lifted.score) == (3.25, "hire", 3.375)


def test_who_is_beaten_by_a_lower_score_is_told_that_their_mean_is_why(database):
    session = panel_round(database, n=2, distribution=HIGH)
    session.rated(lifted=[3, 3], steady=[3, 3, 3, 4])
    steady, lifted = session.debrief("steady", "lifted")
    assert (steady.decision, lifted.reason) == ("hire", "positions_filled")
    assert "the mean of the ratings, 3, is not above 3" in lifted.explanation


def test_who_fails_on_their_mean_leaves_the_position_to_the_next(database):
    session = panel_round(database, b=2, n=3, distribution=HIGH, preselection=[3.5])
    session.rated(best=[5] * 4, lifted=[3.5, 3.5], third=[3.6] * 4)
    assert outcomes(session.debrief("third")) == {"third": "hire"}


@pytest.mark.parametrize("route", ["debrief", "from_scorecards", "score", "batch"])
def test_the_best_candidate_is_not_stranded_by_n(database, route):
    session = panel_round(database, n=3)
    session.rated(A=[3] * 4, B=[3.2] * 4, C=[3.4] * 4, best=[5] * 4, slow=[2])
    assert {each.reason for each in session.debrief("A", "B", "C")} == {"others_are_better"}
    assert session.get().status == "finished"
    assert "leaves them out" in forecast_session(database, session.id).explanation
    with refusal("session-ended"):
        session.rate("new", "ida", 5)

    assert session.rate("slow", "another", 1).ready
    made = {
        "debrief": lambda: session.debrief("best")[0],
        "from_scorecards": lambda: session.decide(None, "best", from_scorecards=True),
        "score": lambda: session.decide(5, "best"),
        "batch": lambda: session.batch(("best", 5))[0],
    }[route]()
    assert (made.decision, made.threshold, made.state.remaining) == ("hire", 3, 0)
    assert outcomes(session.debrief()) == {"slow": "reject"}
    assert (session.get().n, session.get().status) == (5, "finished")


def test_a_debrief_of_more_than_are_left_lets_n_grow(database):
    session = panel_round(database, n=2)
    session.rated(**{name: [rating] * 4 for name, rating in zip("ABCD", (2, 3, 5, 4), strict=True)})
    decisions = session.debrief()
    assert [(each.candidate_id, each.state.remaining) for each in decisions] == [
        *zip("CDBA", (3, 2, 1, 0), strict=True)
    ]
    assert (session.get().n, session.get().outcome.regret) == (4, 0)


def test_a_debrief_says_whom_it_passed_over(database):
    session = panel_round(database)
    session.rated(close=[5, 5], one=[4.5], equal=[4], left=[5], gone=[5])
    session.event("dropped_out", candidate_id="left")
    erase(database, "gone")
    session.event("candidates_changed", n=1)
    session.rated(hire=[4, 4, 4])
    assert debrief(session, "equal").passed_over == []  # it hired nobody

    first = debrief(session, key="k")
    assert (outcomes(first.decisions), first.passed_over) == ({"hire": "hire"}, ["close", "one"])
    session.debrief("close")
    assert debrief(session, key="k") == first
    erase(database, "close")
    assert is_erased(debrief(session, key="k").passed_over[0])


def test_a_debrief_says_that_the_learner_has_fitted_again_and_a_batch_does_not(database):
    session, other = panel_round(database), panel_round(database)
    session.rated(A=[5, 5, 4, 3.4])
    [preview] = Session(database, session.id, dry_run=True).debrief()
    session.rated(B=[5, 5, 4, 3.4])
    real, _ = session.debrief()
    assert (preview.decision, real.decision) == ("hire", "reject")
    assert "fitted the threshold again, so it can be stricter" in real.explanation
    in_batch, _ = other.batch(("A", 4.35), ("B", 4.35))
    assert in_batch.threshold == real.threshold
    assert in_batch.explanation.endswith("after this batch of 2.")


def test_nobody_who_was_erased_is_given_a_position(database):
    session = panel_round(database, b=3, preselection=[{"id": "eve", "score": 1}])
    session.decide(1, "rejected")
    for name in ("declined", "stays", "replacer"):
        session.decide(5, name)
    session.event("offer_declined", candidate_id="declined")
    session.rated(waits=[5] * 4)
    for name in ("rejected", "declined", "waits", "eve"):
        erase(database, name)
    rejected, declined, _, _, waits = (each.candidate_id for each in session.candidates())
    before = session.get()

    for path, send in [
        (["candidate_ids", 0], lambda: session.debrief(waits)),
        (["from_scorecards"], lambda: session.decide(None, waits, from_scorecards=True)),
        (["candidate_id"], lambda: session.decide(5, waits)),
        (["candidates", 0, "candidate_id"], lambda: session.batch((waits, 5))),
        (["candidate_id"], lambda: session.rate(waits, "new", 5)),
        (["candidate_id"], lambda: session.override(waits, "hire")),
        (["candidate_id"], lambda: session.override(rejected, "hire")),
        (["candidate_id"], lambda: session.event("retracted", candidate_id=declined, **NOTE)),
        (["id"], lambda: session.event("reinstated", id=before.replaced[0].id, **NOTE)),
    ]:
        with refusal("invalid-state", *path, saying="has been erased"):
            send()
    assert (session.get(), session.debrief()) == (before, [])
    assert "reinstated" not in before.next_explanation
    assert session.event("dropped_out", candidate_id=waits)["waiting"] == 0
