"""Replies as receipts keep them, so that an idempotency key gets the same text again."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic_core import to_json
from sqlalchemy import Connection

from app.contract import replies
from app.errors import Code, Refusal
from app.selection.team import Member
from app.service.use_cases import Done
from app.service.views import describe
from app.storage import decisions, descriptions, events, members, scope
from app.storage.decisions import DecisionInRound
from app.storage.receipts import Receipt
from app.storage.sessions import Session

_PEOPLE = ("team", "preselection", "replaced")


class Answer(NamedTuple):
    json: str  # as first sent, whatever the reply's model has become since
    replayed: bool = False


def replay_whole(_: Connection, receipt: Receipt) -> Answer:
    """For an answer that holds no person's id, and so is kept whole."""
    return Answer(receipt.reply or "", replayed=True)


def of_session(tx: Connection, session: Session, *, replayed: bool = False) -> Done[Answer]:
    """The reply of a write that answers with the session."""
    reply = describe(tx, session)
    return Done(Answer(reply.model_dump_json(), replayed), _receipt(tx, session.key, reply))


def _receipt(tx: Connection, session_key: int, reply: replies.Session) -> Receipt:
    """Small however large the session, since it only points at the people and the distribution."""
    numbers = {member.id: member.number for member in members.everyone(tx, session_key)}
    fields = reply.model_dump(mode="json", exclude={"distribution", *_PEOPLE})
    for field in _PEOPLE:
        fields[field] = _runs([numbers[person.id] for person in getattr(reply, field)])
    fields["distribution"] = descriptions.distribution_number(tx, session_key)
    in_order = {name: fields[name] for name in replies.Session.model_fields}
    in_order["last_event"] = events.last_number(tx, session_key)
    return Receipt(session_key, reply=to_json(in_order).decode())


def replay_session(tx: Connection, receipt: Receipt) -> Answer:
    """The session as it was answered: with the scores of that time, and the ids of today."""
    assert receipt.session_key
    assert receipt.reply
    session_key, reply = receipt.session_key, json.loads(receipt.reply)
    people = {member.number: member for member in members.everyone(tx, session_key)}
    corrections = events.corrections_after(tx, session_key, reply.pop("last_event"))
    scores_then = {
        each.person_id: (each.values_before or {})["score"] for each in reversed(corrections)
    }
    for field in reply.keys() & _PEOPLE:
        numbers = (number for first, last in reply[field] for number in range(first, last + 1))
        reply[field] = [_person(people[number], scores_then, field) for number in numbers]
    reply["distribution"] = descriptions.stored_distribution(tx, session_key, reply["distribution"])
    for neighbour in ("previous_id", "next_id"):  # the API key's jobs may have changed
        if not scope.shows_id(tx, reply[neighbour]):
            reply[neighbour] = None
    return Answer(to_json(reply).decode(), replayed=True)


def _person(member: Member, scores_then: dict[str | None, float], field: str) -> dict[str, Any]:
    person = {"id": member.id, "score": scores_then.get(member.id, member.score)}
    if field == "team":
        person["origin"] = "preselection" if member.place else "hired"
    return person


def _runs(numbers: list[int]) -> list[list[int]]:
    """1, 2, 3, 7 as [1, 3], [7, 7]."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return runs


def of_decisions(
    session_key: int, given: Sequence[DecisionInRound], passed_over: Sequence[int] = ()
) -> Receipt:
    """For a batch or a debrief. Those `passed_over` are named by their first scorecards."""
    places = places_of(given)
    stored = {"decisions": places, "passed_over": passed_over} if passed_over else places
    return Receipt(session_key, reply=json.dumps(stored))


def replay_decisions(tx: Connection, receipt: Receipt) -> tuple[list[DecisionInRound], list[int]]:
    """What `of_decisions` was given."""
    places, passed_over = json.loads(receipt.reply or ""), []
    if isinstance(places, dict):
        places, passed_over = places["decisions"], places["passed_over"]
    return decisions_at(tx, places), passed_over


def places_of(given: Sequence[DecisionInRound]) -> list[tuple[int, int]]:
    return [(each.session_key, each.decision.sequence) for each in given]


def decisions_at(tx: Connection, places: Sequence[Sequence[int]]) -> list[DecisionInRound]:
    sequences = defaultdict(list)  # through a job, some may be of earlier rounds
    for session_key, sequence in places:
        sequences[session_key].append(sequence)
    found = {
        (session_key, each.decision.sequence): each
        for session_key in sequences
        if scope.shows_key(tx, session_key)
        for each in decisions.numbered(tx, session_key, sequences[session_key])
    }
    if len(found) < len(places):
        raise Refusal(Code.NOT_FOUND, "A round that decided on some of this batch was deleted.")
    return [found[session_key, sequence] for session_key, sequence in places]
