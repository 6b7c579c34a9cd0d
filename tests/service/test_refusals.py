"""Each refusal has its code, blames the right field, and names the cause or the way out."""

import pytest

from app.contract import limits
from app.service import records
from tests.support.service import TIMED, Session, create, refusal

NOTE = {"note": "Agreed"}
RANKS = {"type": "rank", "input": "rank"}
WIDE = {"type": "uniform", "low": 0, "high": 10}
HIGH = {"type": "uniform", "low": 0.5, "high": 1}


def test_a_candidate_who_cannot_be_decided(database):
    session = create(database, b=2, r=1, preselection=[{"id": "eve", "score": 0.5}])
    session.decide(0.1, "ann")
    with refusal("invalid-request", "rank", saying="takes a score, not a rank"):
        session.decide(rank=1)
    with refusal("invalid-request", "score", saying="required"):
        session.decide(None, "bob")
    with refusal("invalid-request", "candidate_id", saying="from_scorecards"):
        session.decide(from_scorecards=True)
    with refusal("invalid-state", "from_scorecards", saying="no rating"):
        session.decide(None, "bob", from_scorecards=True)
    with refusal("candidate-conflict", "candidate_id", saying="incumbents"):
        session.decide(0.5, "eve")
    with refusal("out-of-sequence", "sequence", saying="number 2, not 3. Send the earlier"):
        session.decide(0.5, sequence=3)
    with refusal("out-of-sequence", "sequence", saying="number 2, not 1. It is taken."):
        session.decide(0.5, sequence=1)
    with refusal("stale", saying=f"version is {session.get().version}, not 99. Read it again"):
        Session(database, session.id, version=99).decide(0.5)
    for sequence in (0, 2):
        with refusal("not-found", saying="has made 1"):
            records.get_decision(database, session.id, sequence)
    assert records.get_decision(database, session.id, 1) == session.decide(0.1, "ann")


def test_another_score_for_somebody_who_was_decided(database):
    session, conflict = create(database), ("candidate-conflict", "candidate_id")
    session.decide(0.1, "ann")
    with refusal(*conflict, saying="number 1 with the score 0.1"):
        session.decide(0.2, "ann")
    with refusal("candidate-conflict", "candidates", 1, "candidate_id", saying=". A mistyped"):
        session.batch(("bob", 0.3), ("ann", 0.2))
    session.event("score_corrected", candidate_id="ann", score=0.2, **NOTE)
    with refusal(*conflict, saying=". Their score has been corrected"):
        session.decide(0.2, "ann")
    session.event("closed")
    with refusal(*conflict, saying=". Their round is closed"):
        session.decide(0.3, "ann")


def test_a_round_that_is_over_or_not_yet(database):
    session = create(database, n=1, reference="job-1")
    with refusal("invalid-state", saying="still open"):
        session.next_round()
    with refusal("invalid-state", saying="is open"):
        session.delete()
    with refusal("session-ended", "candidates", 1, saying="only 1 more. Answer fewer, or raise n"):
        session.batch(("ann", 0.5), ("bob", 0.5))
    session.decide(0.5, "ann")
    with refusal("session-ended", saying='Raise n with the event "candidates_changed"'):
        session.decide(0.5)
    with refusal("invalid-request", "resigned", 1):
        session.next_round(resigned=["ann", "nobody"])
    second = session.next_round()
    with refusal("session-ended", saying="next round"):
        session.decide(0.5)
    with refusal("session-ended", saying="closed for good"):
        session.event("candidates_changed", n=3)
    for person in ("ann", "nobody"):
        with refusal("session-ended", saying="good. If it has a next round"):
            session.event("resigned", id=person)
    with refusal("invalid-state", saying=second.id):
        session.next_round(n=3)
    with refusal("reference-taken", "reference", saying="job:job-1, delete all its rounds"):
        create(database, reference="job-1")
    second.event("closed")
    second.delete()
    with refusal("invalid-state", saying="Create a new session. It needs another reference"):
        session.next_round()


def test_with_a_deadline_the_room_is_the_limit_of_a_session(database, monkeypatch):
    session = create(database, **TIMED)
    session.decide(0.1)
    monkeypatch.setattr(limits, "CANDIDATES", 2)
    with refusal("session-ended", "candidates", 1, saying="only 1 more. Answer fewer."):
        session.batch(("ann", 0.1), ("bob", 0.1))
    session.decide(0.1)
    with refusal("limit-exceeded", saying="takes 2 candidates"):
        session.decide(0.1)


def test_an_event_about_the_wrong_person(database):
    session = create(database, panel={"size": 1})
    session.decide(0.99, "ann")
    with refusal("invalid-state", "id", saying="in this round. Letter case counts"):
        session.event("resigned", id="Ann")
    with refusal("invalid-state", "candidate_id", saying="waiting for a panel"):
        session.event("dropped_out", candidate_id="bob")
    with refusal("invalid-state", "candidate_id", saying='"offer_declined"'):
        session.event("dropped_out", candidate_id="ann")
    with refusal("invalid-state", "candidate_id", saying="on record"):
        session.event("retracted", candidate_id="ann", **NOTE)
    with refusal("score-out-of-range", "score"):
        session.event("score_corrected", candidate_id="ann", score=2, **NOTE)


def test_a_session_of_ranks_takes_no_scores(database):
    session = create(database, distribution=RANKS, b=2, r=1, preselection=[{"id": "eve"}])
    session.decide(None, "ann", rank=2)
    with refusal("invalid-request", "score", saying="takes a rank, not a score"):
        session.decide(0.5)
    with refusal("candidate-conflict", "candidate_id", saying="with the rank 2"):
        session.decide(None, "ann", rank=1)
    with refusal("invalid-request", "score", saying="no scores to correct"):
        session.event("score_corrected", candidate_id="ann", score=1, **NOTE)
    with refusal("invalid-request", "candidates", saying="one at a time"):
        session.batch(("bob", 0.5))
    with refusal("invalid-request", saying="no debriefs"):
        session.debrief()
    with refusal("invalid-request", "distribution", saying="next round"):
        session.event("settings_changed", distribution=WIDE, **NOTE)
    with refusal("invalid-request", "replace", saying="whole round"):
        session.event("settings_changed", replace=False, **NOTE)
    session.event("closed")
    with refusal("invalid-request", "distribution", saying="Set replace to false"):
        session.next_round(distribution=WIDE)


def test_incumbents_without_scores_cannot_become_replaceable(database):
    staff = {"b": 2, "r": 1, "preselection": [{"id": "eve"}], "replace": False}
    scored, ranked = create(database, **staff), create(database, distribution=RANKS, **staff)
    with refusal("invalid-request", "replace", saying="'eve' has no score"):
        scored.event("settings_changed", replace=True, **NOTE)
    for session, cause in ((scored, "Not all of the team"), (ranked, "not ranked")):
        session.event("closed")
        with refusal("invalid-request", "replace", saying=cause):
            session.next_round(replace=True)


@pytest.mark.parametrize("holder", ["incumbent", "rating", "learned"])
def test_a_new_distribution_must_hold_the_scores_still_in_use(database, holder):
    staff = [{"id": "eve", "score": 0.25 if holder == "incumbent" else 0.75}]
    session = create(database, b=2, r=1, preselection=staff, panel={"size": 2})
    session.decide(0.25, "ann")
    session.rate("bob", "ida", 0.25 if holder == "rating" else 0.75)
    new = {"distribution": HIGH}
    if holder == "learned":
        session.event("settings_changed", **new, **NOTE)  # a rejected score is of no further use
        session.event("settings_changed", distribution=WIDE, **NOTE)
        session.decide(0, "cy")
        new = {"distribution": {"type": "learned", "family": "exponential"}}
        session.event("settings_changed", distribution={"type": "learned"}, **NOTE)
        session.event("score_corrected", candidate_id="ann", score=-0.25, **NOTE)
    with refusal("score-out-of-range", "distribution", saying="0.25. Check the unit"):
        session.event("settings_changed", **new, **NOTE)


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"b": 1000}, "b", "6,000 candidates would be expected. With 1,000 positions, n is"),
        ({"b": 100, "n": 50_001}, "n", "limited to 50,000. Send a lower n"),
        (TIMED, "deadline", "10 positions and a deadline, n is limited to 5,000"),
    ],
)
def test_settings_that_would_make_the_table_too_large(database, change, field, cause):
    session = create(database, b=10, n=6000, distribution={"type": "learned"})
    with refusal("limit-exceeded", field, saying=cause):
        session.event("settings_changed", **change, **NOTE)


def test_what_cannot_carry_over_to_the_next_round(database):
    session = create(database, **TIMED)
    session.decide(0.99, "ann")
    session.event("closed")
    with refusal("invalid-request", "deadline", saying="list it in unset"):
        session.next_round()
    with refusal("invalid-request", "deadline", saying="must lie ahead"):
        session.next_round(deadline="2020-01-01")
    with refusal("invalid-request", "objective", saying="min_score of 0.3 into a limit"):
        session.next_round(unset=["deadline"], objective="minimize")
    with refusal("score-out-of-range", "distribution", saying="the team has one of 0.99. With"):
        session.next_round(unset=["deadline"], distribution=HIGH | {"low": 0, "high": 0.9})


def test_a_panel_that_cannot_rate_or_answer(database, monkeypatch):
    session = create(database, b=2, r=1, n=2, preselection=[{"id": "eve", "score": 0.5}])
    with refusal("invalid-state", saying="no panel. Give it one"):
        session.rate("ann", "ida", 0.5)
    with refusal("invalid-state", saying="no panel. Give it one"):
        session.debrief()
    session.event("settings_changed", panel={"size": 1, "debrief": True}, **NOTE)
    for name in ("ann", "bob", "cy", "dee"):
        session.rate(name, "ida", 0.5)
    session.event("dropped_out", candidate_id="dee")

    with refusal("score-out-of-range", "rating"):
        session.rate("ann", "joe", 2)
    with refusal("candidate-conflict", "candidate_id"):
        session.rate("eve", "joe", 0.5)
    with refusal("invalid-request", "candidate_ids", 2, saying="Candidate 0 has this id"):
        session.debrief("ann", "bob", "ann")
    with refusal("invalid-state", "candidate_ids", 1, saying="no rating"):
        session.debrief("ann", "nobody")
    with refusal("invalid-state", "candidate_ids", 0, saying="dropped out"):
        session.debrief("dee")
    with refusal("invalid-state", "candidate_id", saying="before their round closes"):
        session.decide(0.5, "dee")
    with refusal("invalid-state", "candidates", 0, "candidate_id", saying="dropped out"):
        session.batch(("dee", 0.5))
    session.event("settings_changed", panel={"size": 1}, **NOTE)  # with a debrief, n would grow
    with refusal("session-ended", "candidate_ids", saying="only 2 more"):
        session.debrief()
    session.event("settings_changed", panel={"size": 1, "debrief": True}, **NOTE)

    for limit, value in {"BATCH": 2, "WAITING": 3, "INTERVIEWERS": 2, "SCORECARDS": 2}.items():
        monkeypatch.setattr(limits, limit, value)
    with refusal("limit-exceeded", "candidate_ids", saying="at most 2. Name those"):
        session.debrief()
    with refusal("limit-exceeded", "candidate_id", saying="limit. Decide on some"):
        session.rate("fay", "ida", 0.5)
    with refusal("limit-exceeded", "candidate_id", saying="3 candidates are waiting"):
        session.event("retracted", candidate_id="dee", **NOTE)
    session.rate("ann", "joe", 0.5)
    session.rate("ann", "ida", 0.6)
    for interviewer in ("kim", "ida"):
        with refusal("limit-exceeded", "interviewer", saying="2 scorecards from each"):
            session.rate("ann", interviewer, 0.7)


def test_an_id_that_is_listed_twice_or_was_never_filled_in(database):
    twins = [{"id": f"ann{space}lee", "score": 0.5} for space in " \N{NO-BREAK SPACE}"]
    with refusal("invalid-request", "preselection", 1, "id", saying="twice"):
        create(database, b=2, r=0, preselection=twins)
    with refusal("invalid-request", "preselection", 0, "id"):
        create(database, r=0, preselection=[{"id": "undefined", "score": 0.5}])
    session = create(database, panel={"size": 2})
    with refusal("invalid-request", "candidates", 1, "candidate_id", saying="List each once"):
        session.batch(("ann", 0.5), ("ann", 0.5))
    with refusal("invalid-request", "candidates", 0, "candidate_id"):
        session.batch(("undefined", 0.5))
    with refusal("invalid-request", "interviewer"):
        session.rate("ann", "undefined", 0.5)


def test_a_closed_round_holds_no_debrief_and_keeps_its_distribution_within_a_new_scale(database):
    session = create(
        database, panel={"size": 1}, distribution={"type": "empirical", "scores": [1, 9]}
    )
    session.event("closed")
    with refusal("session-ended", saying="is closed"):
        session.debrief()
    with refusal("score-out-of-range", "scale", saying="does not fit it. Give a new one"):
        session.next_round(scale={"min": 1, "max": 5})
