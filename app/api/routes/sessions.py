"""Sessions, their plans and their forecasts."""

from typing import Annotated

from fastapi import Body, Query, Response

from app.api import examples
from app.api.http.dependencies import Db, ServiceWrite, SessionWrite, needs
from app.api.http.lanes import ANALYSING, PLANNING
from app.api.http.route import router_for
from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import PageQuery, SessionQuery, ThresholdQuery
from app.contract.sessions import NewSession, NextRound
from app.service import forecasts, records, rounds, sessions, thresholds

_NO_CHANGES = NextRound()
_NewSession = Annotated[NewSession, Body(openapi_examples=examples.SESSIONS)]

router = router_for("Sessions")


@router.post(
    "/sessions",
    status_code=201,
    response_model=replies.Session,
    dependencies=[needs("decide", PLANNING)],
)
def create_session(session: _NewSession, writing: ServiceWrite) -> Response:
    """Open a round, and compute and store its thresholds."""
    answer = sessions.create_session(
        writing.database, session, writing.idempotency_key, writing.options
    )
    return writing.respond_with_session(answer, created=True)


@router.get("/sessions", dependencies=[needs("read")])
def list_sessions(query: Annotated[SessionQuery, Query()], database: Db) -> Page[replies.Session]:
    """Newest first."""
    return sessions.list_sessions(database, query)


@router.get("/sessions/{session_id}", dependencies=[needs("read")])
def get_session(session_id: str, database: Db) -> replies.Session:
    """The team, the state, and what the next candidate faces. Reading commits nothing."""
    return sessions.get_session(database, session_id)


@router.delete("/sessions/{session_id}", status_code=204, dependencies=[needs("admin", PLANNING)])
def delete_session(session_id: str, writing: SessionWrite) -> None:
    """Remove a finished or closed session with its whole record."""
    deleted = sessions.delete_session(
        writing.database, session_id, writing.idempotency_key, writing.options
    )
    writing.log(session_id=deleted)


@router.get("/sessions/{session_id}/thresholds", dependencies=[needs("read")])
def list_thresholds(
    session_id: str, query: Annotated[ThresholdQuery, Query()], database: Db
) -> replies.Thresholds:
    """The stored table now in force. Empty while a learned session has too few scores."""
    return thresholds.list_thresholds(database, session_id, query)


@router.get("/sessions/{session_id}/plans", dependencies=[needs("read")])
def list_plans(
    session_id: str, query: Annotated[PageQuery, Query()], database: Db
) -> Page[replies.Plan]:
    """Each plan that has been in force, with its fit. A decision names the one it followed."""
    return records.list_plans(database, session_id, query)


@router.get("/sessions/{session_id}/forecast", dependencies=[needs("read", ANALYSING)])
def forecast_session(session_id: str, database: Db) -> replies.Forecast:
    """What the rest of the round will bring, and whether its scores are as planned."""
    return forecasts.forecast_session(database, session_id)


@router.post("/forecasts", dependencies=[needs("read", ANALYSING)])
def forecast_new_session(session: _NewSession, database: Db) -> replies.Forecast:
    """What such a session would bring. Nothing is stored."""
    return forecasts.forecast_request(database, session)


@router.post(
    "/sessions/{session_id}/next",
    status_code=201,
    response_model=replies.Session,
    dependencies=[needs("decide", PLANNING)],
)
def start_next_round(
    session_id: str,
    writing: SessionWrite,
    changes: Annotated[NextRound, Body(openapi_examples=examples.NEXT_ROUNDS)] = _NO_CHANGES,
) -> Response:
    """Close a session that is no longer open, and carry its team into a new one."""
    answer = rounds.start_next_round(
        writing.database, session_id, changes, writing.idempotency_key, writing.options
    )
    return writing.respond_with_session(answer, created=True)
