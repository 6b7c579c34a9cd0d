"""Webhooks that have not arrived."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.http.dispatch import HEAVY, needs
from app.api.routes.common import OnService, database, key, options, respond, router_for
from app.contract.deliveries import Delivery, DeliveryQuery
from app.contract.replies import Page
from app.service import deliveries

router = router_for("Webhooks")


@router.get("/deliveries")
@needs("read")
def list_deliveries(request: Request, query: Annotated[DeliveryQuery, Query()]) -> Page[Delivery]:
    """Those that are pending or have failed, oldest first."""
    return deliveries.list_deliveries(database(request), query)


@router.post("/deliveries/{delivery_id}/retry", response_model=Delivery)
@needs("admin", HEAVY)
def retry_delivery(request: Request, delivery_id: str, query: OnService) -> Response:
    """Give a failed delivery one more attempt, or end a pending one's wait."""
    answer = deliveries.retry_delivery(
        database(request), delivery_id, key(request), options(request, query)
    )
    return respond(request, query, answer)
