"""The routes under /v1. Each hands its request to one service function."""

import itertools
import json
from typing import Annotated

from fastapi import APIRouter, Body, Query, Request, Response
from fastapi.responses import StreamingResponse

from app.api import examples, metrics
from app.api.bodies import form_parts, read_body
from app.api.dispatch import BodyRoute, run_heavy
from app.contract import limits, replies
from app.contract.replies import Page
from app.contract.requests import (
    AnyEvent,
    Candidate,
    DecisionQuery,
    Erasure,
    FileQuery,
    PageQuery,
    SessionQuery,
    ThresholdQuery,
)
from app.contract.sessions import NewSession, NextRound
from app.errors import Code, Refusal
from app.files.export import decisions_csv
from app.service import (
    candidates,
    distributions,
    erasure,
    events,
    records,
    rounds,
    sessions,
    thresholds,
)
from app.service.answers import Answer
from app.storage.database import Database

_NO_CHANGES = NextRound()

router = APIRouter(prefix="/v1", route_class=BodyRoute)


@router.post(
    "/sessions/{session_id}/candidates", response_model=replies.Decision, tags=["Decisions"]
)
def decide_candidate(
    request: Request,
    session_id: str,
    candidate: Annotated[Candidate, Body(openapi_examples=examples.CANDIDATES)],
) -> Response:
    """Hire or reject, for good. The answer leaves only after its commit is durable."""
    reply, replayed = candidates.decide_candidate(
        _database(request), session_id, candidate, _key(request)
    )
    request.scope["log"].update(session_id=reply.session_id, sequence=reply.sequence)
    if not replayed:
        metrics.count_decision(reply.reason)
    return _answer(request, Answer(reply.model_dump_json(), replayed))


@router.post("/sessions", status_code=201, response_model=replies.Session, tags=["Sessions"])
def create_session(
    request: Request, session: Annotated[NewSession, Body(openapi_examples=examples.SESSIONS)]
) -> Response:
    """Open a round, and compute and store its thresholds."""
    answer = sessions.create_session(_database(request), session, _key(request))
    return _created(request, answer)


@router.get("/sessions", tags=["Sessions"])
def list_sessions(
    request: Request, query: Annotated[SessionQuery, Query()]
) -> Page[replies.Session]:
    """Newest first."""
    return sessions.list_sessions(_database(request), query)


@router.get("/sessions/{session_id}", tags=["Sessions"])
def get_session(request: Request, session_id: str) -> replies.Session:
    """The team, the state, and what the next candidate faces. Reading commits nothing."""
    return sessions.get_session(_database(request), session_id)


@router.delete("/sessions/{session_id}", status_code=204, tags=["Sessions"])
def delete_session(request: Request, session_id: str) -> None:
    """Remove a finished or closed session with its whole record."""
    sessions.delete_session(_database(request), session_id)


@router.get("/sessions/{session_id}/thresholds", tags=["Sessions"])
def list_thresholds(
    request: Request, session_id: str, query: Annotated[ThresholdQuery, Query()]
) -> replies.Thresholds:
    """The stored table now in force. Empty while a learned session has too few scores."""
    return thresholds.list_thresholds(_database(request), session_id, query)


@router.get("/sessions/{session_id}/plans", tags=["Sessions"])
def list_plans(
    request: Request, session_id: str, query: Annotated[PageQuery, Query()]
) -> Page[replies.Plan]:
    """Each plan that has been in force, with its fit. A decision names the one it followed."""
    return records.list_plans(_database(request), session_id, query)


@router.post(
    "/sessions/{session_id}/next",
    status_code=201,
    response_model=replies.Session,
    tags=["Sessions"],
)
def start_next_round(
    request: Request,
    session_id: str,
    changes: Annotated[NextRound, Body(openapi_examples=examples.NEXT_ROUNDS)] = _NO_CHANGES,
) -> Response:
    """Close a session that is no longer open, and carry its team into a new one."""
    answer = rounds.start_next_round(_database(request), session_id, changes, _key(request))
    return _created(request, answer)


@router.get("/sessions/{session_id}/decisions", tags=["Decisions"])
def list_decisions(
    request: Request, session_id: str, query: Annotated[DecisionQuery, Query()]
) -> Page[replies.Decision]:
    """In the order they were given."""
    return records.list_decisions(_database(request), session_id, query)


@router.get("/sessions/{session_id}/decisions/{sequence}", tags=["Decisions"])
def get_decision(request: Request, session_id: str, sequence: int) -> replies.Decision:
    """One decision, as it was given."""
    return records.get_decision(_database(request), session_id, sequence)


@router.get(
    "/sessions/{session_id}/decisions.csv",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
    tags=["Decisions"],
)
def export_decisions(request: Request, session_id: str) -> Response:
    """All decisions, as a file that Excel opens."""
    pages = records.all_decisions(_database(request), session_id)
    first = next(pages)  # now, while an error can still be answered as one
    return StreamingResponse(
        decisions_csv(itertools.chain([first], pages)),
        media_type="text/csv",
        headers={"Content-Disposition": 'attachment; filename="decisions.csv"'},
    )


@router.post("/sessions/{session_id}/events", response_model=replies.Session, tags=["Events"])
def record_event(
    request: Request,
    session_id: str,
    event: Annotated[AnyEvent, Body(openapi_examples=examples.EVENTS)],
) -> Response:
    """Record what happened, and plan the rest afresh. Earlier decisions stand."""
    answer = events.record_event(_database(request), session_id, event, _key(request))
    return _answer(request, answer)


@router.get("/sessions/{session_id}/events", tags=["Events"])
def list_events(
    request: Request, session_id: str, query: Annotated[PageQuery, Query()]
) -> Page[replies.Event]:
    """In the order they were recorded."""
    return records.list_events(_database(request), session_id, query)


@router.post("/distributions", openapi_extra=examples.SCORES_FILE, tags=["Files"])
async def read_distribution(
    request: Request, query: Annotated[FileQuery, Query()]
) -> replies.ScoresRead:
    """Read past scores from the CSV, TSV or xlsx file that is the body. Nothing is stored."""
    body, kind = await read_body(request), request.headers.get("content-type", "")

    def read() -> replies.ScoresRead:
        parts = form_parts(body, kind)
        if len(parts) > 1:
            raise Refusal(Code.MALFORMED_BODY, "Send one file alone; options go in the query.")
        return distributions.read_distribution(parts[0][1] if parts else body, query)

    return await run_heavy(read)


@router.post("/erasures", response_model=replies.Erased, tags=["Privacy"])
def erase_person(
    request: Request, person: Annotated[Erasure, Body(openapi_examples=examples.ERASURES)]
) -> Response:
    """Replace a person's id by a random one and drop their metadata, in every session."""
    return _answer(request, erasure.erase_person(_database(request), person, _key(request)))


def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


def _key(request: Request) -> str | None:
    key = request.headers.get("idempotency-key", "").strip()
    if len(key) > 1 and key[0] == key[-1] == '"':  # the IETF draft quotes it; most senders do not
        key = key[1:-1]
    if len(key) > limits.TEXT_LENGTH:
        detail = f"The limit is {limits.TEXT_LENGTH} characters."
        raise Refusal.at("Idempotency-Key", code=Code.LIMIT_EXCEEDED, detail=detail)
    return key or None


def _answer(request: Request, answer: Answer, status: int = 200) -> Response:
    response = Response(answer.json, status, media_type="application/json")
    if answer.replayed:
        response.headers["Idempotent-Replayed"] = "true"
        request.scope["log"]["replayed"] = True
        metrics.REPLAYS.inc()
    return response


def _created(request: Request, answer: Answer) -> Response:
    session_id = request.scope["log"]["session_id"] = json.loads(answer.json)["id"]
    response = _answer(request, answer, 201)
    response.headers["Location"] = f"{request.scope['root_path']}/v1/sessions/{session_id}"
    return response
