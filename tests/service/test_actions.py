"""A candidate's `actions` are exactly the requests that would change something."""

import random
from contextlib import suppress

import pytest

from app.contract.requests import CandidateQuery
from app.errors import Refusal
from app.service.standings import list_candidates
from tests.support.service import NOTE, Session, erase, panel_round

ROUNDS = [
    {"b": 2, "preselection": [2]},
    {"b": 1, "n": 3},
    {"b": 2, "n": 4, "panel": {"size": 2}},
    {"b": 2, "panel": {"size": 2}, "distribution": {"type": "rank"}, "min_score": None},
]
REQUESTS = [
    *[(type, {}) for type in ("debrief", "offer_declined", "dropped_out", "retracted", "resigned")],
    *[("overridden", {"decision": each}) for each in ("hire", "reject")],
    ("score_corrected", {"score": 1.23}),
    ("rating_corrected", {"interviewer": "i-0", "rating": 1.23}),
]


def changes_something(session, name, type, fields):
    before = session.get().version, session.get().state.interviewed
    with suppress(Refusal):
        if type == "debrief":
            return session.debrief(name)[0].sequence > before[1]
        subject = "id" if type == "resigned" else "candidate_id"
        return session.event(type, **{subject: name}, **fields, **NOTE)["version"] > before[0]
    return False


@pytest.mark.parametrize("seed", range(16))
def test_they_agree_with_dry_runs(database, seed):
    rng, session = random.Random(seed), panel_round(database, **ROUNDS[seed % len(ROUNDS)])
    for step in range(8):
        with suppress(Refusal):
            session.rated(**{f"c-{step}": [rng.choice([2, 5]) for _ in range(rng.randint(1, 2))]})
            if rng.random() < 0.2:
                session.decide(5, f"c-{step}")
        for _ in range(2):
            name = rng.choice(session.candidates()).candidate_id
            changes_something(session, name, *rng.choice(REQUESTS[:-2]))
        if rng.random() < 0.2:
            erase(database, name)

    preview = Session(database, session.id, dry_run=True)
    for each in session.candidates():
        name = each.candidate_id
        possible = {
            type for type, fields in REQUESTS if changes_something(preview, name, type, fields)
        }
        assert set(each.actions) == possible, each
        assert each.erased == name.startswith("erased-")


def test_they_follow_the_role_and_end_with_the_round(database):
    session = panel_round(database)
    session.rated(waits=[3], abstained=[None])
    session.decide(5, "hired")

    def actions(role):
        listed = list_candidates(database, session.id, CandidateQuery(), role).items
        return [each.actions for each in listed]

    assert actions("read") == [[], [], []]
    assert actions("decide") == [
        ["offer_declined", "resigned"],
        ["debrief", "dropped_out"],
        ["dropped_out"],
    ]
    assert actions("review") == actions("admin") != actions("decide")
    session.event("closed")
    assert actions("admin") == [[], [], []]
