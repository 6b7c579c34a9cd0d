"""The routes for orchestrators and monitoring."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from app.api.http import metrics
from app.contract.replies import Health
from app.errors import Unavailable
from app.storage import deliveries, schema

router = APIRouter(tags=["Operations"])


@router.get("/healthz")
async def healthz() -> Health:
    """The process lives. Needs no key, no database and no free thread."""
    return Health()


@router.get("/readyz")
def readyz(request: Request) -> Health:
    """The database takes writes and its schema is current. Needs no key."""
    schema.check_current(request.app.state.database)
    return Health()


@router.get(
    "/metrics",
    response_class=Response,
    responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
)
def get_metrics(request: Request) -> Response:
    """In Prometheus's text format."""
    database, backlog = request.app.state.database, None
    if database.outbox:
        with suppress(Unavailable):  # the counters matter most in an outage
            backlog = database.read(deliveries.backlog)
    return Response(metrics.exposition(backlog), media_type=CONTENT_TYPE_PLAIN_0_0_4)
