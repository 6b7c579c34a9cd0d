"""What the service answers."""

from datetime import datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, Field

from app.contract.distributions import AnyDistribution
from app.contract.files import ScoresRead as ScoresRead
from app.contract.requests import Status
from app.contract.sessions import Scale
from app.errors import Code
from app.selection import rules
from app.selection.decision import Reason

Item = TypeVar("Item")
FitSummary = dict[str, str | int | float]


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next_cursor: str | None


class Person(BaseModel):
    id: str
    score: float | None


class TeamMember(Person):
    origin: Literal["preselection", "hired"]


class OpenPositions(BaseModel):
    vacancies: int = Field(description="X")
    incumbents: int = Field(description="Y")


class State(BaseModel):
    interviewed: int
    remaining: int
    vacancies: int = Field(description="X")
    incumbents: int = Field(description="Y")

    @classmethod
    def of(cls, state: rules.State) -> "State":
        return cls(**state._asdict())


class Next(BaseModel):
    sequence: int
    threshold: float | None = Field(description="Null where the score will not matter")
    must_fill: bool


class Outcome(BaseModel):
    total: float
    offline_total: float = Field(description="Of the best team in hindsight")
    regret: float


class Session(BaseModel):
    id: str
    name: str | None
    status: Status
    state: State
    next: Next | None = Field(description="What the next candidate faces")
    team: list[TeamMember]
    expected_total: float | None
    outcome: Outcome | None
    plan: int = Field(description="The number of the plan in force")
    fit: FitSummary | None = Field(description="What a learned session takes the scores to be")
    b: int
    r: int
    n: int
    distribution: AnyDistribution
    preselection: list[Person]
    objective: Literal["maximize", "minimize"]
    scale: Scale | None
    min_score: float | None
    replacement_margin: float | None
    acceptance_rate: float | None
    metadata: dict[str, Any] | None
    round: int
    previous_id: str | None
    next_id: str | None
    created_at: datetime


class Decision(BaseModel):
    session_id: str
    sequence: int
    candidate_id: str
    score: float | None
    rank: int | None = Field(description="In a rank session, the relative rank on arrival")
    decision: Literal["hire", "reject"]
    reason: Reason
    threshold: float | None
    replaces: Person | None
    explanation: str
    state: State = Field(description="After this decision")
    plan: int = Field(description="The number of the plan that set the threshold")
    metadata: dict[str, Any] | None
    decided_at: datetime


class Event(BaseModel):
    number: int
    type: Literal["offer_declined", "resigned", "candidates_changed", "closed"]
    candidate_id: str | None
    id: str | None
    n: int | None
    state: State = Field(description="After this event")
    created_at: datetime


class Plan(BaseModel):
    number: int
    state: State = Field(description="From which it was made")
    fit: FitSummary | None
    created_at: datetime


class ThresholdRow(BaseModel):
    sequence: int
    thresholds: list[float | None] = Field(description="One a state; null where the hire is forced")
    values: list[float | None] = Field(description="The paper's V; null for an impossible state")


class Thresholds(Page[ThresholdRow]):
    plan: int
    states: list[OpenPositions] = Field(description="In the order that hires lead through them")


class Erased(BaseModel):
    sessions: int = Field(description="How many sessions held the id")


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class FieldError(BaseModel):
    pointer: str = Field(description="A JSON Pointer into the body, or a parameter's name")
    detail: str


class Problem(BaseModel):
    """RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    code: Code
    errors: list[FieldError] = []
    columns: list[str] = Field([], description="Of a file, where one of them must be named")
