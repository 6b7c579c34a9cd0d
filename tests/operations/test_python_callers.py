"""Programs that call the service's functions, as they could be written against the releases."""

import ast
import importlib
import json
import re
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from app.api.http.route import router_for
from app.contract.requests import Candidate, Erasure
from app.contract.sessions import NewSession, NextRound
from app.errors import Refusal
from app.files.export import decisions_csv
from app.selection.distributions import Uniform
from app.selection.rules import State
from app.selection.team import preselect
from app.selection.thresholds import Problem
from app.service import (
    candidates,
    erasure,
    events,
    interviews,
    planning,
    records,
    rounds,
    sessions,
    writes,
)
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from app.storage.receipts import Receipt
from tests.support.client import PAPER

ROOT = Path(__file__).parents[2]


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
            erasure.erase_person(database, Erasure(id=reply.candidate_id)).json
            == '{"sessions":1,"remains":[],"erased":true}'
        )
        sessions.delete_session(database, other.id)


@pytest.fixture
def database(new_database):
    with closing(Database(Settings(new_database("sqlite")))) as database:
        schema.upgrade(database)
        yield database


def test_a_write_in_two_phases_as_release_1_1_had_it(database):
    request = NewSession.model_validate(PAPER)
    action = writes.Action("own", lambda tx, receipt: f"again {receipt.reply}")

    def open_it(tx):
        problem, store = sessions.prepare_round(tx, request, None, "a program")
        assert problem.candidates == 14
        return writes.Intent(lambda solver: writes.Stored(store(solver).id), problem)

    def decide(tx, session):
        def answer(made):
            return writes.Stored(made[0].reason, lambda: Receipt(session.key, reply="hired"))

        newcomer = interviews.Newcomer(f"c-{session.version}", 0.9, None, None)
        return interviews.prepare(tx, session, [newcomer], [0.78], None, answer)

    def only_repeat(tx, session):
        return writes.repeat(writes.Stored("as before"))

    session_id = writes.to_service(database, action, request, None, writes.PLAIN, open_it)

    def send(prepare, key=None, **options):
        chosen = writes.Options(**options)
        return writes.to_session(database, action, session_id, request, key, chosen, prepare)

    assert send(decide, "k", dry_run=True) == send(decide, "k") == "beats_threshold"
    assert send(decide, "k") == "again hired"
    assert send(only_repeat, version=99) == "as before"
    with pytest.raises(Refusal, match="has changed"):
        send(decide, version=99)
    session = sessions.get_session(database, session_id)
    assert (session.by, session.state.interviewed) == ("a program", 1)


def test_work_that_returns_its_problem_runs_again_with_the_table(database):
    problem = Problem(Uniform(0, 1), (0.0,), 1000)

    def work(tx, tables):
        return tables(problem)[-2, 0] if tables.can_give(problem) else problem

    assert planning.write(database, "any", work) == 0.5  # the mean of the last candidate


@pytest.mark.parametrize("release", ["5b50e19", "c005703"])
def test_every_released_name_can_be_imported(release):
    def git(*arguments):
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True).stdout

    if not (released := git("ls-tree", "-r", "--name-only", release, "app").split()):
        pytest.skip("This checkout does not have the release in its history.")
    checked = 0
    for module in promised_modules():
        if (path := f"app/{module.replace('.', '/')}.py") in released:
            names = public_names(git("show", f"{release}:{path}"))
            assert names <= set(dir(importlib.import_module(f"app.{module}"))), module
            checked += len(names)
    assert checked >= 200


def promised_modules():
    """As the contributors' page lists them."""
    table = (ROOT / "docs/contributing.md").read_text().partition("| Promised modules |")[2]
    for line in table.partition("\n\n")[0].splitlines()[2:]:
        package, *modules = re.findall("`(.+?)`", line)
        yield from (f"{package}.{module}".removeprefix("app.") for module in modules)


def public_names(source):
    names = set()
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = getattr(node, "targets", None) or [node.target]
            names |= {n.id for each in targets for n in ast.walk(each) if isinstance(n, ast.Name)}
    return {name for name in names if name[0] != "_" and len(name) > 1}  # not T


def test_a_route_without_a_role_fails_at_start_up():
    with pytest.raises(TypeError, match="has no role"):
        router_for("New").get("/new")(lambda: None)
