"""Webhooks that have not arrived."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from app.contract.base import Request
from app.contract.fields import AnyCase, LongCursor
from app.contract.requests import PageQuery

DeliveryStatus = Literal["pending", "failed"]


class DeliveryQuery(PageQuery):
    cursor: LongCursor | None = Field(None, description="The next_cursor of the page before")
    status: Annotated[DeliveryStatus, AnyCase] | None = None


class Delivery(BaseModel):
    id: str = Field(description="Its webhook-id")
    status: DeliveryStatus
    type: Literal["decision.made", "event.recorded"]
    session_id: str
    reference: str | None
    number: int = Field(description="The decision's sequence, or the event's number")
    attempts: int
    last_error: str | None
    created_at: datetime
    next_attempt_at: datetime | None = Field(description="At the earliest; null once it has failed")


class RetryAll(Request):
    """It has no fields, so that a filter is refused and not ignored."""


class Retried(BaseModel):
    deliveries: int = Field(description="How many had failed, and are pending again")
