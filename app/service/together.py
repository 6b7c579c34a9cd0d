"""What a batch and a debrief share: one reply with several decisions, some of them earlier ones."""

import json
from collections import defaultdict

from sqlalchemy import Connection

from app.contract import replies
from app.errors import Code, Refusal
from app.service.records import decision_reply
from app.storage import decisions
from app.storage.decisions import Decision, Earlier
from app.storage.receipts import Receipt
from app.storage.sessions import Session


def check_each_once(ids: list[str], field: str, *rest_of_path: str) -> None:
    first: dict[str, int] = {}
    for index, candidate_id in enumerate(ids):
        if first.setdefault(candidate_id, index) != index:
            detail = f"Candidate {first[candidate_id]} has this id too. List each once."
            raise Refusal.at(field, index, *rest_of_path, detail=detail)


def reply_for(
    session: Session, ids: list[str], earlier: dict[str, Earlier], made: list[Decision]
) -> tuple[replies.BatchDecisions, Receipt]:
    """The decisions on `ids`, in that order."""
    by_id = earlier | {each.candidate_id: Earlier(session.key, session.id, each) for each in made}
    in_order = [by_id[candidate_id] for candidate_id in ids]
    places = [(each.session_key, each.decision.sequence) for each in in_order]
    return _reply(in_order), Receipt(session.key, reply=json.dumps(places))


def replay(tx: Connection, receipt: Receipt) -> replies.BatchDecisions:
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
    return _reply([found[tuple(place)] for place in places])


def _reply(found: list[Earlier]) -> replies.BatchDecisions:
    return replies.BatchDecisions(
        decisions=[decision_reply(each.session_id, each.decision) for each in found]
    )
