"""Deciding on several candidates together: all of them, or none."""

import json
from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.requests import Batch
from app.contract.sessions import check_score
from app.errors import Code, Refusal
from app.service import interviews
from app.service.candidates import check_new, check_repeat
from app.service.ids import generated_id
from app.service.interviews import Newcomer
from app.service.records import decision_reply
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import decisions, members, plans
from app.storage.database import Database
from app.storage.decisions import Decision, Earlier
from app.storage.receipts import Receipt
from app.storage.sessions import Session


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
    tx, session = write.tx, write.session
    ids = [each.candidate_id or generated_id("candidate") for each in batch.candidates]
    earlier = decisions.by_candidate(tx, session, ids, write.through_job)
    if session.rules.kind.by_rank and len(earlier) < len(ids):
        detail = "A rank session takes no batches. Post its candidates one at a time."
        raise Refusal.at("candidates", detail=detail)

    made = []
    if newcomers := _newcomers(tx, session, batch, ids, earlier):
        made = interviews.decide(write, newcomers, plans.cells_after(tx, session, len(newcomers)))
    return answer_together(session, ids, earlier, made)


def answer_together(
    session: Session, ids: list[str], earlier: dict[str, Earlier], made: list[Decision]
) -> Done[DecidedTogether]:
    """The decisions on `ids`, in that order: those just `made`, and the `earlier` ones."""
    by_id = earlier | {each.candidate_id: Earlier(session.key, session.id, each) for each in made}
    in_order = [by_id[candidate_id] for candidate_id in ids]
    places = [(each.session_key, each.decision.sequence) for each in in_order]
    receipt = Receipt(session.key, reply=json.dumps(places))
    return Done(DecidedTogether(_reply(in_order), made), receipt, is_repeat=not made)


def replay_together(tx: Connection, receipt: Receipt) -> DecidedTogether:
    places = json.loads(receipt.reply or "")
    sequences = defaultdict(list)  # through a job, some may be of earlier rounds
    for session_key, sequence in places:
        sequences[session_key].append(sequence)
    found = {
        (session_key, each.decision.sequence): each
        for session_key in sequences
        for each in decisions.numbered(tx, session_key, sequences[session_key])
    }
    if len(found) < len(places):
        raise Refusal(Code.NOT_FOUND, "A round that decided on some of this batch was deleted.")
    return DecidedTogether(_reply([found[tuple(place)] for place in places]), [])


_DECIDE = UseCase("batch", _decide, replay_together)


def _newcomers(
    tx: Connection, session: Session, batch: Batch, ids: list[str], earlier: dict[str, Earlier]
) -> list[Newcomer]:
    newcomers: list[Newcomer] = []
    in_session = members.among(tx, session.key, ids)
    for index, (person, candidate) in enumerate(zip(ids, batch.candidates, strict=True)):
        path = "candidates", index
        if person in earlier:
            check_repeat(tx, earlier[person], candidate, *path)
            continue
        interviews.check_running(session)
        check_new(person, person in in_session, *path)
        check_score(candidate.score, session.score_range, *path, "score")
        interviews.check_room(session, len(newcomers) + 1, *path)
        newcomers.append(Newcomer(person, candidate.score, None, candidate.metadata))
    return newcomers


def _reply(found: list[Earlier]) -> replies.BatchDecisions:
    return replies.BatchDecisions(
        decisions=[decision_reply(e.session_id, e.decision) for e in found]
    )
