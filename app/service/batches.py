"""Deciding on several candidates together: all of them, or none."""

import json
from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import addresses, replies
from app.contract.requests import Batch
from app.contract.sessions import check_score
from app.errors import Code, Refusal
from app.service import interviews, writes
from app.service.candidates import check_new, check_same
from app.service.ids import generated_id
from app.service.interviews import Newcomer
from app.service.records import decision_reply
from app.service.writes import PLAIN, Intent, Options, Stored
from app.storage import decisions, members, plans
from app.storage.database import Database
from app.storage.decisions import Decision, Earlier
from app.storage.receipts import Receipt
from app.storage.sessions import Session


class DecidedTogether(NamedTuple):
    reply: replies.BatchDecisions
    made: list[Decision]  # by this request


def _again(tx: Connection, receipt: Receipt) -> DecidedTogether:
    places = [tuple(place) for place in json.loads(receipt.reply or "")]
    sequences = defaultdict(list)  # through a job, some may be of earlier rounds
    for session_key, sequence in places:
        sequences[session_key].append(sequence)
    found = {
        (key, each.decision.sequence): each
        for key in sequences
        for each in decisions.numbered(tx, key, sequences[key])
    }
    if len(found) < len(places):
        raise Refusal(Code.NOT_FOUND, "A round that decided on some of this batch was deleted.")
    return DecidedTogether(_reply([found[key, sequence] for key, sequence in places]), [])


_BATCH = writes.Action("batch", _again)


def decide_batch(
    database: Database,
    session_id: str,
    batch: Batch,
    key: str | None = None,
    options: Options = PLAIN,
) -> DecidedTogether:
    ids = [each.candidate_id or generated_id("candidate") for each in batch.candidates]

    def prepare(tx: Connection, session: Session) -> Intent[DecidedTogether]:
        earlier = decisions.by_candidate(tx, session, ids, addresses.is_job(session_id))
        if session.rules.kind.by_rank and len(earlier) < len(ids):
            detail = "A rank session takes no batches. Post its candidates one at a time."
            raise Refusal.at("candidates", detail=detail)

        def answer(made: list[Decision]) -> Stored[DecidedTogether]:
            new = {each.candidate_id: Earlier(session.key, session.id, each) for each in made}
            in_order = [new.get(person) or earlier[person] for person in ids]
            places = [(each.session_key, each.decision.sequence) for each in in_order]
            decided = DecidedTogether(_reply(in_order), made)
            return Stored(decided, lambda: Receipt(session.key, reply=json.dumps(places)))

        if not (newcomers := _newcomers(tx, session, batch, ids, earlier)):
            return writes.repeat(answer([]))
        cells = plans.cells_after(tx, session, len(newcomers))
        return interviews.prepare(tx, session, newcomers, cells, options.by, answer)

    return writes.to_session(database, _BATCH, session_id, batch, key, options, prepare)


def _newcomers(
    tx: Connection, session: Session, batch: Batch, ids: list[str], earlier: dict[str, Earlier]
) -> list[Newcomer]:
    newcomers: list[Newcomer] = []
    in_session, room = members.among(tx, session.key, ids), interviews.room(session)
    for index, (person, candidate) in enumerate(zip(ids, batch.candidates, strict=True)):
        path = "candidates", index
        if person in earlier:
            check_same(earlier[person].decision, candidate, *path)
            continue
        interviews.check_running(session)
        check_new(person, person in in_session, *path)
        check_score(candidate.score, session.score_range, *path, "score")
        if len(newcomers) == room:
            detail = (
                f"The session has room for {room:,} more, and this is one too many. "
                'Shorten the batch, or raise n with the event "candidates_changed".'
            )
            raise Refusal.at(*path, code=Code.SESSION_ENDED, detail=detail)
        newcomers.append(Newcomer(person, candidate.score, None, candidate.metadata))
    return newcomers


def _reply(found: list[Earlier]) -> replies.BatchDecisions:
    return replies.BatchDecisions(
        decisions=[decision_reply(e.session_id, e.decision) for e in found]
    )
