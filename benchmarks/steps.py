"""Where one decision's time goes, with nothing else running and without HTTP."""

import json
import random
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

from app.contract.requests import Candidate
from app.contract.sessions import NewSession
from app.service.candidates import decide_candidate
from app.service.sessions import create_session
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from benchmarks import bare
from benchmarks.common import databases
from tests.support.client import UNIFORM

TURNS, EACH = 10, 300
STEPS = {  # none of which calls another
    "lock and read the session": ["app.storage.sessions.lock"],
    "read the cell, and look for the id": ["app.storage.candidacies.arrival"],
    "decide, explain and build the reply": [
        "app.service.deciding.debrief",
        "app.service.deciding.as_decision",
        "app.service.candidates.decision_reply",
    ],
    "write the decision and the state": ["app.storage.decisions.append"],
    "commit": [
        "app.storage.engines.sqlite.Sqlite.commit",
        "app.storage.engines.postgres.Postgres.commit",
    ],
}


def run() -> None:
    for engine, new_database in databases():
        with (
            closing(Database(Settings(new_database()))) as ours,
            closing(Database(Settings(new_database()))) as theirs,
        ):
            print(f"  {engine}")
            for step, seconds in measure(ours, theirs).items():
                print(f"    {step:<40}{1000 * seconds / (TURNS * EACH):6.2f} ms", flush=True)


def measure(ours: Database, theirs: Database) -> dict[str, float]:
    schema.upgrade(ours)
    theirs.write(bare.decisions.create)
    request = NewSession.model_validate({"b": 10, "n": 100_000, "distribution": UNIFORM})
    session_id = json.loads(create_session(ours, request).json)["id"]
    spent, rng = Counter[str](), random.Random(0)

    def timed(step: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            started = time.perf_counter()
            result = function(*arguments)
            spent[step] += time.perf_counter() - started
            return result

        return wrapper

    def insert(candidate: Candidate) -> None:
        values = {"candidate_id": candidate.candidate_id, "score": candidate.score}
        theirs.write(lambda tx: tx.execute(bare.INSERT, values))

    for turn in range(TURNS):
        people = [Candidate(candidate_id=f"{turn}-{j}", score=rng.random()) for j in range(EACH)]
        with ExitStack() as patches:
            for step, names in STEPS.items():
                for name in names:
                    patches.enter_context(patch(name, timed(step, resolve_name(name))))
            for person in people:
                timed("a decision in all", decide_candidate)(ours, session_id, person)
        for person in people:
            timed("the bare insert in all", insert)(person)
    steps = {step: spent.pop(step) for step in STEPS}
    rest = spent["a decision in all"] - sum(steps.values())
    return {**steps, "a connection, the turn and the checks": rest, **spent}
