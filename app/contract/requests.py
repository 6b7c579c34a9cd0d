"""What is sent to a session once it runs, and the parameters of the lists."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field

from app.contract import limits
from app.contract.base import Request, by_type
from app.contract.fields import (
    AnyCase,
    Cursor,
    Metadata,
    Ordinal,
    PageSize,
    Score,
    Text,
    at_most,
)
from app.contract.files import FileQuery as FileQuery

Status = Literal["open", "filled", "finished", "closed"]


class Candidate(Request):
    candidate_id: Text | None = Field(
        None, description="Makes the request safe to send again. Generated when left out"
    )
    score: Score | None = Field(None, description="Required, unless the session's input is ranks")
    rank: Ordinal | None = Field(
        None, description="1 is the best of the preselection and all candidates so far"
    )
    sequence: Ordinal | None = Field(
        None, description="Refuse, unless this is the candidate of that number"
    )
    metadata: Metadata | None = Field(None, description="Handed back untouched")


class OfferDeclined(Request):
    type: Literal["offer_declined"]
    candidate_id: Text


class Resigned(Request):
    type: Literal["resigned"]
    id: Text


class CandidatesChanged(Request):
    type: Literal["candidates_changed"]
    n: Annotated[int, Field(ge=0, le=limits.CANDIDATES), at_most(limits.CANDIDATES)]


class Closed(Request):
    type: Literal["closed"]


_Any = OfferDeclined | Resigned | CandidatesChanged | Closed
AnyEvent = Annotated[_Any, Discriminator("type"), by_type(_Any)]


class Erasure(Request):
    id: Text = Field(description="The id of a candidate or an incumbent")


class PageQuery(Request):
    limit: PageSize = 100
    cursor: Cursor | None = Field(None, description="The next_cursor of the page before")


class SessionQuery(PageQuery):
    status: Annotated[Status, AnyCase] | None = None


class DecisionQuery(PageQuery):
    candidate_id: Text | None = None


class ThresholdQuery(PageQuery):
    states: Annotated[Literal["all", "current"], AnyCase] = Field(
        "all", description="current: only the thresholds ahead if nobody else is hired"
    )
