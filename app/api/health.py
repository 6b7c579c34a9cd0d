"""The routes for orchestrators and monitoring."""

from contextlib import suppress
from functools import partial

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from app.api.http import metrics
from app.api.http.dependencies import Db, needs
from app.api.http.lanes import CHECKING
from app.api.http.route import router_for
from app.contract.replies import Health
from app.errors import Unavailable
from app.storage import deliveries, schema

_for_anyone = APIRouter(tags=["Operations"])
_with_a_key = router_for("Operations", prefix="")
routers = [_for_anyone, _with_a_key]


@_for_anyone.get("/healthz")
async def healthz() -> Health:
    """The process lives. Needs no key, no database and no free thread."""
    return Health()


@_for_anyone.get("/readyz")
async def readyz(request: Request) -> Health:
    """A write can begin, and the schema is current. A full disk passes. Needs no key."""
    with CHECKING.admit(request) as place:
        await place.run(partial(schema.check_current, request.app.state.database))
    return Health()


@_with_a_key.get(
    "/metrics",
    response_class=Response,
    responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
    dependencies=[needs("read", all_jobs=True)],
)
def get_metrics(database: Db) -> Response:
    """In Prometheus's text format."""
    backlog = None
    if database.outbox:
        with suppress(Unavailable):  # the counters matter most in an outage
            backlog = database.read(deliveries.backlog)
    return Response(metrics.exposition(backlog), media_type=CONTENT_TYPE_PLAIN_0_0_4)
