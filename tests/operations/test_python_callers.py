"""A program that calls the service's functions, as it could be written against release 1.0."""

import json
from contextlib import closing

import pytest

from app.contract.requests import Candidate, Erasure
from app.contract.sessions import NewSession, NextRound
from app.files.export import decisions_csv
from app.selection.rules import State
from app.selection.team import preselect
from app.service import candidates, erasure, events, planning, records, rounds, sessions
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from tests.support.client import PAPER


def test_it_still_runs(database_url):
    request = NewSession.model_validate(PAPER)
    with closing(Database(Settings(database_url))) as database:
        schema.upgrade(database)
        session = planning.write(
            database, "any", lambda tx, solver: sessions.open_round(tx, solver, request)
        )
        reply, replayed = candidates.decide_candidate(
            database, session.id, Candidate(score=0.9), "k"
        )
        assert (reply.threshold, replayed) == (pytest.approx(0.7805, abs=1e-4), False)
        assert ",hire," in "".join(decisions_csv(records.all_decisions(database, session.id)))

        def replan_and_close(tx, solver):
            people = preselect(request.rules(), [("e", 0.682)])
            plan = planning.solved(
                solver, request.distribution.policy(), request.rules(), State(0, 14, 2, 1), people
            )
            assert plan.table[0].sum() == pytest.approx(2.547, abs=1e-3)
            return events.close(tx, planning.replan(tx, solver, other))

        other = planning.write(
            database, "any", lambda tx, solver: sessions.open_round(tx, solver, request)
        )
        closed = planning.write(database, other.id, replan_and_close)
        assert (closed.status, closed.closed, closed.ended, closed.plan) == (
            "closed",
            True,
            True,
            2,
        )
        text, replayed = rounds.start_next_round(database, other.id, NextRound())
        assert (json.loads(text)["round"], replayed) == (2, False)
        assert (
            erasure.erase_person(database, Erasure(id=reply.candidate_id)).json == '{"sessions":1}'
        )
        sessions.delete_session(database, other.id)
