"""Webhooks that have not arrived."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from app.contract.base import Request
from app.contract.fields import AnyCase, Flag, LongCursor
from app.contract.requests import PageQuery, WriteQuery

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
    candidate_id: str | None = Field(None, description="Whom it is about, if a candidate")
    waits_for: str | None = Field(
        None, description="The id of an earlier pending delivery, which is sent before it"
    )


class RetryQuery(WriteQuery):
    keep_retries: Flag = Field(False, description="Ending a wait uses up none of its retries")


class RetryAll(Request):
    """It has no fields, so that a filter is refused and not ignored."""


class Retried(BaseModel):
    deliveries: int = Field(description="How many had failed, and are pending again")
