"""Webhooks that have not arrived."""

from typing import Annotated

from fastapi import Body, Depends, Query, Response

from app.api import examples
from app.api.http.dependencies import Db, ServiceWrite, WriteOptions, needs
from app.api.http.lanes import PLANNING
from app.api.http.route import router_for
from app.api.http.writing import Writing
from app.contract.deliveries import Delivery, DeliveryQuery, Retried, RetryAll, RetryQuery
from app.contract.replies import Page
from app.service import deliveries

router = router_for("Webhooks")
_NO_FIELDS = RetryAll()


@router.get("/deliveries", dependencies=[needs("read")])
def list_deliveries(query: Annotated[DeliveryQuery, Query()], database: Db) -> Page[Delivery]:
    """Those that are pending or have failed, oldest first."""
    return deliveries.list_deliveries(database, query)


@router.post(
    "/deliveries/{delivery_id}/retry",
    response_model=Delivery,
    dependencies=[needs("admin", PLANNING)],
)
def retry_delivery(
    delivery_id: str, writing: Annotated[Writing, Depends(WriteOptions(RetryQuery))]
) -> Response:
    """Give a failed delivery one more attempt, or end a pending one's wait."""
    keep_retries = isinstance(writing.query, RetryQuery) and writing.query.keep_retries
    answer = deliveries.retry_delivery(
        writing.database, delivery_id, writing.idempotency_key, writing.options, keep_retries
    )
    return writing.respond(answer)


@router.post("/deliveries/retry", response_model=Retried, dependencies=[needs("admin", PLANNING)])
def retry_failed_deliveries(
    writing: ServiceWrite,
    _: Annotated[RetryAll, Body(openapi_examples=examples.RETRIES)] = _NO_FIELDS,
) -> Response:
    """Try every failed delivery again, in order."""
    return writing.respond(
        deliveries.retry_failed(writing.database, writing.idempotency_key, writing.options)
    )


@router.delete(
    "/deliveries/{delivery_id}", status_code=204, dependencies=[needs("admin", PLANNING)]
)
def give_up_delivery(delivery_id: str, writing: ServiceWrite) -> None:
    """Give up on a pending or failed delivery for good, so that those behind it go on."""
    deliveries.give_up_delivery(writing.database, delivery_id, writing.options)
