"""What the routes share: the way into the service, and the way back."""

import itertools
import json
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse

from app.api.http import metrics
from app.api.http.dispatch import Route, caller
from app.contract import limits
from app.contract.requests import SessionWriteQuery, WriteQuery
from app.errors import Code, Refusal
from app.service.answers import Answer
from app.service.writes import Options
from app.storage.database import Database

T = TypeVar("T")
OnService = Annotated[WriteQuery, Query()]
OnSession = Annotated[SessionWriteQuery, Query()]

CSV: dict[str, Any] = {
    "response_class": StreamingResponse,
    "responses": {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
}


def router_for(tag: str) -> APIRouter:
    return APIRouter(prefix="/v1", route_class=Route, tags=[tag])


def database(request: Request) -> Database:
    found: Database = request.app.state.database
    return found


def key(request: Request) -> str | None:
    given = request.headers.get("idempotency-key", "").strip()
    if len(given) > 1 and given[0] == given[-1] == '"':  # the IETF draft quotes it; few senders do
        given = given[1:-1]
    if len(given) > limits.TEXT_LENGTH:
        detail = f"The limit is {limits.TEXT_LENGTH} characters."
        raise Refusal.at("Idempotency-Key", code=Code.LIMIT_EXCEEDED, detail=detail)
    return given or None


def options(request: Request, query: WriteQuery) -> Options:
    return Options(caller(request).name, query.dry_run, getattr(query, "version", None))


def respond(
    request: Request,
    query: WriteQuery,
    answer: Answer,
    *,
    status: int = 200,
    reasons: Iterable[str] = (),
) -> Response:
    """`reasons` are those of the decisions that this request has made."""
    response = Response(answer.json, status, media_type="application/json")
    if answer.replayed:
        response.headers["Idempotent-Replayed"] = "true"
        request.scope["log"]["replayed"] = True
    if not query.dry_run:
        metrics.count_answer(answer.replayed, reasons)
    return response


def logged_session(request: Request, answer: Answer) -> str:
    """The id of the session that is the answer."""
    session_id: str = json.loads(answer.json)["id"]
    request.scope["log"]["session_id"] = session_id
    return session_id


def download(
    name: str, pages: Iterator[T], as_csv: Callable[[Iterable[T]], Iterator[str]]
) -> Response:
    first = next(pages)  # now, while an error can still be answered as one
    return StreamingResponse(
        as_csv(itertools.chain([first], pages)),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
