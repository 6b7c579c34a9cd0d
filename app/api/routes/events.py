"""What happens midway."""

from typing import Annotated

from fastapi import Body, Query, Request, Response

from app.api import examples
from app.api.http.dispatch import HEAVY, needs, require
from app.api.routes.common import (
    CSV,
    OnSession,
    database,
    download,
    key,
    logged_session,
    options,
    respond,
    router_for,
)
from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import AnyEvent, PageQuery, Review
from app.files.export import events_csv
from app.service import events, records

router = router_for("Events")


@router.post("/sessions/{session_id}/events", response_model=replies.Session)
@needs("decide", HEAVY)
def record_event(
    request: Request,
    session_id: str,
    query: OnSession,
    event: Annotated[AnyEvent, Body(openapi_examples=examples.EVENTS)],
) -> Response:
    """Record what happened, and plan the rest afresh. Earlier decisions stand.

    Overrides, corrections, reinstatements and new settings need the role review.
    """
    if isinstance(event, Review):
        require(request, "review")
    answer = events.record_event(
        database(request), session_id, event, key(request), options(request, query)
    )
    logged_session(request, answer)
    return respond(request, query, answer)


@router.get("/sessions/{session_id}/events")
@needs("read")
def list_events(
    request: Request, session_id: str, query: Annotated[PageQuery, Query()]
) -> Page[replies.Event]:
    """In the order they were recorded, with the values before and after."""
    return records.list_events(database(request), session_id, query)


@router.get("/sessions/{session_id}/events.csv", **CSV)
@needs("read")
def export_events(request: Request, session_id: str) -> Response:
    """All events, as a file that Excel opens."""
    return download("events.csv", records.all_events(database(request), session_id), events_csv)
