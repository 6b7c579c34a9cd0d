"""The stored ladder, against counting every score."""

import json
import random
from contextlib import closing

import pytest

from app.contract.requests import Candidate, ScoreCorrected
from app.contract.sessions import NewSession
from app.service.candidates import decide_candidate
from app.service.events import record_event
from app.service.sessions import create_session
from app.settings import Settings
from app.storage import ladders, sessions
from app.storage.database import Database


@pytest.mark.parametrize(
    ("engine", "objective", "replace"),
    [("sqlite", "maximize", True), ("sqlite", "minimize", False), ("postgres", "minimize", True)],
)
def test_ranks_and_ties_among_hundreds(server, engine, objective, replace):
    rng, sign = random.Random(objective), 1 if objective == "maximize" else -1
    marks = [tenths / 10 for tenths in range(-300, 301)]
    staff = {f"e-{i}": rng.choice(marks) for i in range(200)}
    scores = dict(staff) if replace else {}

    def by_counting(score):
        others = list(scores.values())
        return sum(sign * other > sign * score for other in others), others.count(score)

    def interview(count):
        for _ in range(count):
            name, score = f"c-{len(scores)}", rng.choice(marks)
            made = decide_candidate(database, session_id, Candidate(candidate_id=name, score=score))
            assert made.reply.rank == 1 + by_counting(score)[0]
            scores[name] = score

    def check(probes):
        def work(tx):
            session = sessions.get(tx, session_id)
            return session.ranked_until, [ladders.count(tx, session, each) for each in probes]

        ranked_until, counts = database.read(work)
        assert counts == [by_counting(each) for each in probes]
        return ranked_until

    with closing(Database(Settings(server.database_url))) as database:
        request = NewSession(
            b=201,
            n=600,
            objective=objective,
            replace=replace,
            distribution={"type": "rank", "rule": "relative"},
            preselection=[{"id": name, "score": score} for name, score in staff.items()],
        )
        session_id = json.loads(create_session(database, request).json)["id"]
        everywhere = [-99, *marks, *(mark + 0.05 for mark in marks[::7]), 99]

        interview(530)
        assert len(set(scores.values())) > 2 * 160  # three blocks
        assert check(everywhere) == 513

        for name, score in {"c-300": 0.0, f"c-{len(scores) - 1}": 30.0, "e-7": -30.0}.items():
            event = ScoreCorrected(type="score_corrected", id=name, score=score, note="Mistyped")
            record_event(database, session_id, event)
            scores |= {name: score} if name in scores else {}
        assert check([-30.0, 0.0, 30.0]) is None
        interview(5)
        assert check(everywhere) == 531
