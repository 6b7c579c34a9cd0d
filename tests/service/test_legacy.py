"""Names that only programs written against the releases use do what today's do."""

import pytest

from app.contract.requests import Request
from app.contract.sessions import NewSession
from app.selection.rules import State
from app.selection.thresholds import solve
from app.service import interviews, planning, sessions, writes
from app.storage.receipts import Receipt
from tests.support.service import SMALL, TIMED, Session, create, refusal

ACTION = writes.Action("own", lambda tx, receipt: f"again {receipt.reply}")


def test_a_round_can_be_opened_after_another(database):
    first, request = create(database), NewSession.model_validate(SMALL | TIMED)
    second = database.write(sessions.open_round, solve, request, first.get())
    third = database.write(
        lambda tx: sessions.prepare_round(tx, request, second.id, "ats")[1](solve)
    )
    opened = [Session(database, each.id).get() for each in (second, third)]
    assert [(each.round, each.previous_id, each.by) for each in opened] == [
        (2, first.id, None),
        (3, second.id, "ats"),
    ]


def test_a_write_to_the_service_keeps_its_key_and_its_options(database):
    def send(reply, key, action=ACTION, **options):
        def prepare(tx):
            stored = writes.Stored(reply, lambda: Receipt(None, reply=reply))
            return writes.Intent(lambda solver: stored)

        chosen = writes.Options(**options)
        return writes.to_service(database, action, Request(), key, chosen, prepare)

    assert [send("a", "k", dry_run=True), send("b", "k"), send("c", "k")] == ["a", "b", "again b"]
    with refusal("idempotency-key-reused"):
        send("d", "k", ACTION._replace(name="other"))


def test_a_prepared_decision_of_a_learner_names_its_key_and_refits(database):
    learner = {"type": "learned", "history": [0.2, 0.4, 0.6]}
    old, new = (create(database, distribution=learner) for _ in range(2))
    newcomers = [interviews.Newcomer(name, 0.1, None, None) for name in ("ann", "bob")]

    def prepare(tx, session):
        return interviews.prepare(tx, session, newcomers, None, "ats", writes.Stored)

    made = writes.to_session(database, ACTION, old.id, Request(), None, writes.PLAIN, prepare)
    assert [(each.threshold, each.made_by) for each in made] == [
        (each.threshold, "ats") for each in new.batch(("ann", 0.1), ("bob", 0.1))
    ]


def test_a_learners_plan_counts_the_scores_seen():
    request = NewSession.model_validate(SMALL | {"distribution": {"type": "learned"}})
    policy, rules = request.distribution.policy(), request.rules()
    solved = planning.solved(solve, policy, rules, State(3, 1, 1, 0), [], [0.2, 0.3, 0.7])
    assert solved.table[0, 0] == pytest.approx(0.4)  # the last candidate is worth the mean
