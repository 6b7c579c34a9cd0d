"""What a webhook says."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from app.contract.replies import CANDIDATE_STATUS, Decision, Event, PersonStatus


class AnnouncedDecision(Decision):
    reference: str | None
    candidate_status: PersonStatus = Field(description=CANDIDATE_STATUS)


class AnnouncedEvent(Event):
    session_id: str
    reference: str | None


class DecisionMade(BaseModel):
    """A candidate has been decided. Act on candidate_status, which may be newer than it."""

    type: Literal["decision.made"]
    timestamp: datetime
    data: AnnouncedDecision


class EventRecorded(BaseModel):
    """Something has happened in a session, or a person has changed it."""

    type: Literal["event.recorded"]
    timestamp: datetime
    data: AnnouncedEvent
