"""Deciding on several candidates together: all of them, or none."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.requests import Batch, Candidate
from app.errors import Refusal
from app.service import stored_replies
from app.service.answering import Named, answer
from app.service.ids import generated_id
from app.service.records import decision_replies
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import candidacies
from app.storage.database import Database
from app.storage.decisions import Decision
from app.storage.receipts import Receipt


class DecidedTogether(NamedTuple):
    reply: replies.BatchDecisions
    made: list[Decision]  # by this request


def decide_batch(
    database: Database,
    session_id: str,
    batch: Batch,
    key: str | None = None,
    options: Options = PLAIN,
) -> DecidedTogether:
    return perform(database, _DECIDE, batch, session_id, key, options)


def _decide(write: Write, batch: Batch) -> Done[DecidedTogether]:
    session = write.session
    ids = [each.candidate_id or generated_id("candidate") for each in batch.candidates]
    people = candidacies.load(write.tx, session, ids, write.through_job)
    if session.rules.kind.by_rank and not all(person.decided for person in people):
        detail = "A rank session takes no batches. Post its candidates one at a time."
        raise Refusal.at("candidates", detail=detail)

    named = [
        Named(
            person, Candidate.model_construct(**dict(sent)), ("candidates", index, "candidate_id")
        )
        for index, (person, sent) in enumerate(zip(people, batch.candidates, strict=True))
    ]
    _, decisions, made = answer(write, named)
    reply = replies.BatchDecisions(decisions=decision_replies(decisions))
    receipt = stored_replies.of_decisions(session.key, decisions)
    return Done(DecidedTogether(reply, made), receipt, is_repeat=not made)


def _replay(tx: Connection, receipt: Receipt) -> DecidedTogether:
    decisions, _ = stored_replies.replay_decisions(tx, receipt)
    return DecidedTogether(replies.BatchDecisions(decisions=decision_replies(decisions)), made=[])


_DECIDE = UseCase("batch", _decide, _replay)
