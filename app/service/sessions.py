"""Creating, reading and deleting sessions."""

import uuid

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.requests import SessionQuery
from app.contract.sessions import NewSession
from app.errors import Code, Refusal
from app.selection.rules import State
from app.selection.team import preselect
from app.service import answers, planning
from app.service.answers import Answer
from app.service.ids import generated_id
from app.service.planning import Solver
from app.service.views import describe
from app.storage import descriptions, members, receipts, sessions
from app.storage.database import Database
from app.storage.descriptions import Description
from app.storage.sessions import Session
from app.storage.tables import now


def create_session(database: Database, request: NewSession, key: str | None = None) -> Answer:
    claim = receipts.claim(key, "create", None, request)

    def work(tx: Connection, solver: Solver) -> Answer:
        if answer := answers.earlier(tx, claim):
            return answer
        session = open_round(tx, solver, request)
        return answers.give(tx, claim, session.key, describe(tx, session))

    return planning.write(database, key or str(uuid.uuid4()), work)


def open_round(
    tx: Connection, solver: Solver, request: NewSession, previous: replies.Session | None = None
) -> Session:
    rules = request.rules()
    state = State(0, request.n, rules.positions - rules.preselected, rules.preselected)
    named = [(each.id or generated_id("incumbent"), each.score) for each in request.preselection]
    incumbents = preselect(rules, named)
    plan = planning.solved(solver, request.distribution.policy(), rules, state, incumbents)

    session = sessions.add(tx, str(uuid.uuid4()), rules, request.score_range(), state)
    lineage = (previous.round + 1, previous.id) if previous else (1, None)
    description = Description(request.distribution, request.name, request.metadata, now(), *lineage)
    descriptions.add(tx, session.key, description)
    members.add(tx, session.key, incumbents)
    session = planning.adopt(tx, session, plan)
    sessions.save(tx, session)
    return session


def get_session(database: Database, session_id: str) -> replies.Session:
    return database.read(lambda tx: describe(tx, sessions.get(tx, session_id)))


def list_sessions(database: Database, query: SessionQuery) -> replies.Page[replies.Session]:
    def work(tx: Connection) -> replies.Page[replies.Session]:
        found = sessions.newest(tx, query.status, query.cursor, query.limit + 1)
        items: list[replies.Session] = []
        numbers = 0
        for session in found:
            if len(items) == query.limit or numbers > limits.PAGE_NUMBERS:
                return replies.Page(items=items, next_cursor=str(found[len(items) - 1].key))
            items.append(item := describe(tx, session))
            numbers += len(item.team) + len(item.preselection)
            numbers += sum(map(len, item.distribution.listed_scores().values()))
        return replies.Page(items=items, next_cursor=None)

    return database.read(work)


def delete_session(database: Database, session_id: str) -> None:
    def work(tx: Connection) -> None:
        session = sessions.get(tx, session_id, lock=True)
        if not session.ended:
            detail = f'The session is {session.status}. Send it the event "closed" first.'
            raise Refusal(Code.INVALID_STATE, detail)
        sessions.remove(tx, session)

    database.write_erasing(work)
