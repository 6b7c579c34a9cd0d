"""Whole rounds of every kind, without a server. tests/api/test_any_history.py adds the events."""

import random

import pytest

from app.contract.sessions import NewSession
from app.simulation.rounds import play
from tests.support.model_requests import KINDS, Requests


@pytest.mark.parametrize("objective", ["maximize", "minimize"])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "ranks_only"])
def test_each_threshold_and_reason_is_the_models(kind, objective):
    requests = Requests(random.Random(kind + objective))
    for _ in range(8):
        round = requests.first_round(kind, objective)
        incumbents = [person.score or 0.0 for person in round.preselection]
        scores = [requests.score() for _ in range(round.remaining)]
        session = NewSession.model_validate(round.settings | {"preselection": incumbents})
        verdicts = play(session.distribution.policy(), session.rules(), incumbents, scores)
        for (reason, threshold), score in zip(verdicts, scores, strict=False):
            assert threshold == pytest.approx(round.threshold(round.remaining - 1), abs=1e-9)
            assert reason in round.reasons(score, round.remaining - 1)
            round.record("", score, reason.hires)
            round.learn()
        assert round.status != "open"
