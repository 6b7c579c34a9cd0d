"""Reading what a session has recorded: decisions, events, scorecards and plans."""

from collections.abc import Callable, Iterator

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.replies import Item, Page
from app.contract.requests import DecisionQuery, PageQuery
from app.errors import Code, Refusal
from app.service.answers import page
from app.storage import decisions, events, plans, scorecards, sessions
from app.storage.database import Database
from app.storage.sessions import Session


def get_decision(database: Database, session_id: str, sequence: int) -> replies.Decision:
    def work(tx: Connection) -> replies.Decision:
        session = sessions.get(tx, session_id)
        return decision_reply(session.id, stored_decision(tx, session, sequence))

    return database.read(work)


def list_decisions(
    database: Database, session_id: str, query: DecisionQuery
) -> Page[replies.Decision]:
    def work(tx: Connection) -> Page[replies.Decision]:
        session = sessions.get(tx, session_id)
        start, limit = query.cursor or 0, query.limit
        rows = decisions.after(tx, session.key, start, limit + 1, query.candidate_id)
        return page(rows, limit, lambda row: decision_reply(session.id, row), lambda r: r.sequence)

    return database.read(work)


def all_decisions(database: Database, session_id: str) -> Iterator[list[replies.Decision]]:
    return _all(lambda **page: list_decisions(database, session_id, DecisionQuery(**page)))


def all_events(database: Database, session_id: str) -> Iterator[list[replies.Event]]:
    return _all(lambda **page: list_events(database, session_id, PageQuery(**page)))


def _all(read: Callable[..., Page[Item]]) -> Iterator[list[Item]]:
    """A page at a time, each in its own transaction: a slow download must not hold one open."""
    cursor: str | None = "0"
    while cursor:
        found = read(limit=limits.PAGE_ITEMS, cursor=cursor)
        yield found.items
        cursor = found.next_cursor


def list_scorecards(
    database: Database, session_id: str, query: DecisionQuery
) -> Page[replies.Scorecard]:
    def work(tx: Connection) -> Page[replies.Scorecard]:
        session = sessions.get(tx, session_id)
        start, limit = query.cursor or 0, query.limit
        rows = scorecards.after(tx, session.key, start, limit + 1, query.candidate_id)
        return page(rows, limit, scorecard_reply, lambda row: row.number)

    return database.read(work)


def list_events(database: Database, session_id: str, query: PageQuery) -> Page[replies.Event]:
    def work(tx: Connection) -> Page[replies.Event]:
        session = sessions.get(tx, session_id)
        rows = events.after(tx, session.key, query.cursor or 0, query.limit + 1)
        return page(rows, query.limit, event_reply, lambda row: row.number)

    return database.read(work)


def list_plans(database: Database, session_id: str, query: PageQuery) -> Page[replies.Plan]:
    def work(tx: Connection) -> Page[replies.Plan]:
        session = sessions.get(tx, session_id)
        rows = plans.after(tx, session.key, query.cursor or 0, query.limit + 1)
        return page(rows, query.limit, _plan_reply, lambda row: row.number)

    return database.read(work)


def stored_decision(tx: Connection, session: Session, sequence: int) -> decisions.Decision:
    if not 1 <= sequence <= session.state.interviewed:
        detail = f"There is no such decision: the session has made {session.state.interviewed}."
        raise Refusal(Code.NOT_FOUND, detail)
    return decisions.after(tx, session.key, sequence - 1, limit=1)[0]


def decision_reply(session_id: str, row: decisions.Decision) -> replies.Decision:
    """The first answer and every later one are made here, from the same stored fields."""
    fields = row._asdict()
    fields["interviewed"] = row.sequence
    return replies.Decision.model_validate(
        {
            **fields,
            "session_id": session_id,
            "decision": "hire" if row.hired else "reject",
            "replaces": row.replaced_id and {"id": row.replaced_id, "score": row.replaced_score},
            "state": fields,
            "by": row.made_by,
        }
    )


def event_reply(row: events.Event) -> replies.Event:
    after = row.values_after or {}
    overridden = "hire" if after.get("status") == "hired" else "reject"
    return replies.Event.model_validate(
        {
            **row._asdict(),
            "candidate_id": row.person_id if row.is_candidate else None,
            "id": None if row.is_candidate else row.person_id,
            "n": after.get("n", row.state.candidates) if row.type == "candidates_changed" else None,
            "decision": overridden if row.type == "overridden" else None,
            "score": after.get("score"),
            "state": row.state._asdict(),
            "before": row.values_before,
            "after": row.values_after,
            "by": row.made_by,
        }
    )


def scorecard_reply(row: scorecards.Scorecard) -> replies.Scorecard:
    return replies.Scorecard(**row._asdict(), by=row.made_by)


def _plan_reply(row: plans.StoredPlan) -> replies.Plan:
    return replies.Plan.model_validate({**row._asdict(), "state": row.state._asdict()})
