"""Reading what a session has recorded: decisions, events, scorecards and plans."""

from collections.abc import Iterable, Iterator
from functools import partial
from operator import attrgetter
from typing import TypeVar

from sqlalchemy import Connection

from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import DecisionQuery, PageQuery
from app.errors import Code, Refusal
from app.service.paging import all_pages, page
from app.storage import decisions, events, plans, scorecards, sessions, spellings
from app.storage.database import Database
from app.storage.sessions import Session

_Query = TypeVar("_Query", bound=DecisionQuery)


def get_decision(database: Database, session_id: str, sequence: int) -> replies.Decision:
    return database.read(_decision, session_id, sequence)


def _decision(tx: Connection, session_id: str, sequence: int) -> replies.Decision:
    session = sessions.get(tx, session_id)
    return decision_reply(session.id, stored_decision(tx, session, sequence))


def list_decisions(
    database: Database, session_id: str, query: DecisionQuery
) -> Page[replies.Decision]:
    return database.read(_decisions, session_id, query)


def _decisions(tx: Connection, session_id: str, query: DecisionQuery) -> Page[replies.Decision]:
    session = sessions.get(tx, session_id)
    query = with_stored_id(tx, session, query)
    rows = partial(decisions.after, tx, session.key, candidate_id=query.candidate_id)
    return page(query, rows, partial(decision_reply, session.id), attrgetter("sequence"))


def list_scorecards(
    database: Database, session_id: str, query: DecisionQuery
) -> Page[replies.Scorecard]:
    return database.read(_scorecards, session_id, query)


def _scorecards(tx: Connection, session_id: str, query: DecisionQuery) -> Page[replies.Scorecard]:
    session = sessions.get(tx, session_id)
    query = with_stored_id(tx, session, query)
    rows = partial(scorecards.after, tx, session.key, candidate_id=query.candidate_id)
    return page(query, rows, scorecard_reply)


def list_events(database: Database, session_id: str, query: PageQuery) -> Page[replies.Event]:
    return database.read(_events, session_id, query)


def _events(tx: Connection, session_id: str, query: PageQuery) -> Page[replies.Event]:
    return page(query, partial(events.after, tx, sessions.get(tx, session_id).key), event_reply)


def list_plans(database: Database, session_id: str, query: PageQuery) -> Page[replies.Plan]:
    return database.read(_plans, session_id, query)


def _plans(tx: Connection, session_id: str, query: PageQuery) -> Page[replies.Plan]:
    return page(query, partial(plans.after, tx, sessions.get(tx, session_id).key), _plan_reply)


def all_decisions(database: Database, session_id: str) -> Iterator[list[replies.Decision]]:
    return all_pages(partial(list_decisions, database, session_id), DecisionQuery)


def all_events(database: Database, session_id: str) -> Iterator[list[replies.Event]]:
    return all_pages(partial(list_events, database, session_id), PageQuery)


def with_stored_id(tx: Connection, session: Session, query: _Query) -> _Query:
    """With its `candidate_id` as the session spells it."""
    if query.candidate_id is None:
        return query
    stored = spellings.as_stored(tx, session, query.candidate_id)
    return query.model_copy(update={"candidate_id": stored})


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


def decision_replies(given: Iterable[decisions.Earlier]) -> list[replies.Decision]:
    return [decision_reply(each.session_id, each.decision) for each in given]


def event_reply(row: events.Event) -> replies.Event:
    after = row.values_after or {}
    overridden = "hire" if after.get("status") == "hired" else "reject"
    return replies.Event.model_validate(
        {
            **row._asdict(),
            "candidate_id": row.person_id if row.is_candidate else None,
            "id": None if row.is_candidate else row.person_id,
            "n": after.get("n", row.state.candidates if row.type == "candidates_changed" else None),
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
