"""Sessions, their plans and their forecasts."""

from typing import Annotated

from fastapi import Body, Query, Request, Response

from app.api import examples
from app.api.http.dispatch import HEAVY, needs, run_heavy
from app.api.routes.common import (
    OnService,
    OnSession,
    database,
    key,
    logged_session,
    options,
    respond,
    router_for,
)
from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import PageQuery, SessionQuery, ThresholdQuery, WriteQuery
from app.contract.sessions import NewSession, NextRound
from app.service import forecasts, records, rounds, sessions, thresholds
from app.service.answers import Answer

_NO_CHANGES = NextRound()
_NewSession = Annotated[NewSession, Body(openapi_examples=examples.SESSIONS)]

router = router_for("Sessions")


@router.post("/sessions", status_code=201, response_model=replies.Session)
@needs("decide", HEAVY)
def create_session(request: Request, query: OnService, session: _NewSession) -> Response:
    """Open a round, and compute and store its thresholds."""
    answer = sessions.create_session(
        database(request), session, key(request), options(request, query)
    )
    return _created(request, query, answer)


@router.get("/sessions")
@needs("read")
def list_sessions(
    request: Request, query: Annotated[SessionQuery, Query()]
) -> Page[replies.Session]:
    """Newest first."""
    return sessions.list_sessions(database(request), query)


@router.get("/sessions/{session_id}")
@needs("read")
def get_session(request: Request, session_id: str) -> replies.Session:
    """The team, the state, and what the next candidate faces. Reading commits nothing."""
    return sessions.get_session(database(request), session_id)


@router.delete("/sessions/{session_id}", status_code=204)
@needs("admin", HEAVY)
def delete_session(request: Request, session_id: str, query: OnSession) -> Response:
    """Remove a finished or closed session with its whole record."""
    deleted = sessions.delete_session(
        database(request), session_id, key(request), options(request, query)
    )
    request.scope["log"]["session_id"] = deleted
    return Response(status_code=204)


@router.get("/sessions/{session_id}/thresholds")
@needs("read")
def list_thresholds(
    request: Request, session_id: str, query: Annotated[ThresholdQuery, Query()]
) -> replies.Thresholds:
    """The stored table now in force. Empty while a learned session has too few scores."""
    return thresholds.list_thresholds(database(request), session_id, query)


@router.get("/sessions/{session_id}/plans")
@needs("read")
def list_plans(
    request: Request, session_id: str, query: Annotated[PageQuery, Query()]
) -> Page[replies.Plan]:
    """Each plan that has been in force, with its fit. A decision names the one it followed."""
    return records.list_plans(database(request), session_id, query)


@router.get("/sessions/{session_id}/forecast")
@needs("read")
async def forecast_session(request: Request, session_id: str) -> replies.Forecast:
    """What the rest of the round will bring, and whether its scores are as planned."""
    return await run_heavy(lambda: forecasts.forecast_session(database(request), session_id))


@router.post("/forecasts", response_model=replies.Forecast)
@needs("read", HEAVY)
def forecast_new_session(request: Request, session: _NewSession) -> Response:
    """What such a session would bring. Nothing is stored."""
    forecast = forecasts.forecast_request(database(request), session)
    return Response(forecast.model_dump_json(), media_type="application/json")


@router.post("/sessions/{session_id}/next", status_code=201, response_model=replies.Session)
@needs("decide", HEAVY)
def start_next_round(
    request: Request,
    session_id: str,
    query: OnSession,
    changes: Annotated[NextRound, Body(openapi_examples=examples.NEXT_ROUNDS)] = _NO_CHANGES,
) -> Response:
    """Close a session that is no longer open, and carry its team into a new one."""
    answer = rounds.start_next_round(
        database(request), session_id, changes, key(request), options(request, query)
    )
    return _created(request, query, answer)


def _created(request: Request, query: WriteQuery, answer: Answer) -> Response:
    session_id = logged_session(request, answer)
    response = respond(request, query, answer, status=201)
    response.headers["Location"] = f"{request.scope['root_path']}/v1/sessions/{session_id}"
    return response
