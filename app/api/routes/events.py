"""What happens midway."""

from typing import Annotated

from fastapi import Body, Query, Response

from app.api import examples
from app.api.http.dependencies import CurrentCaller, Db, SessionWrite, needs, require
from app.api.http.downloads import CSV, download
from app.api.http.lanes import PLANNING
from app.api.http.route import router_for
from app.api.http.writing import counted
from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import AnyEvent, PageQuery, Review
from app.files.export import events_csv
from app.service import events, records

router = router_for("Events")


@router.post(
    "/sessions/{session_id}/events",
    response_model=replies.Session,
    dependencies=[needs("decide", PLANNING)],
)
def record_event(
    session_id: str,
    event: Annotated[AnyEvent, Body(openapi_examples=examples.EVENTS)],
    caller: CurrentCaller,
    writing: SessionWrite,
) -> Response:
    """Record what happened, and plan the rest afresh. Earlier decisions stand.

    Overrides, corrections, reinstatements, retractions and new settings need the role review.
    """
    if isinstance(event, Review):
        require(caller, "review")
    answer, made = events.take_event(
        writing.database, session_id, event, writing.idempotency_key, writing.options
    )
    return writing.respond_with_session(answer, made=counted(made))


@router.get("/sessions/{session_id}/events", dependencies=[needs("read")])
def list_events(
    session_id: str, query: Annotated[PageQuery, Query()], database: Db
) -> Page[replies.Event]:
    """In the order they were recorded, with the values before and after."""
    return records.list_events(database, session_id, query)


@router.get("/sessions/{session_id}/events.csv", dependencies=[needs("read")], **CSV)
def export_events(session_id: str, database: Db) -> Response:
    """All events, as a file that Excel opens."""
    return download("events.csv", records.all_events(database, session_id), events_csv)
