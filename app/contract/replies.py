"""What the service answers."""

from datetime import datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, Field, model_serializer

from app.contract.base import is_blank
from app.contract.distributions import AnyDistribution
from app.contract.files import ScoresRead as ScoresRead
from app.contract.requests import CandidateStatus, Status
from app.contract.scorecards import Panel
from app.contract.sessions import Scale
from app.errors import Code
from app.selection import rules
from app.selection.advice import Action
from app.selection.decision import Reason

Item = TypeVar("Item")
FitSummary = dict[str, str | int | float]
PersonStatus = Literal[CandidateStatus, "in_post", "replaced"]

_BY = "The name of the API key that made it"
_NEEDED = (
    "The panel's size. With min_size: the number of ratings at which Hirebar will look again, "
    "or the number that they have once those are complete"
)
CANDIDATE_STATUS = "Where the candidate stands as this is sent. A repeat may change it"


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
    regret: float = Field(description="An empty position counts as min_score")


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
    version: int = Field(0, description="Grows with each change")
    by: str | None = Field(None, description=_BY)
    replace: bool = True
    deadline: datetime | None = None
    reference: str | None = None
    panel: Panel | None = None
    replaced: list[Person] = Field([], description="Incumbents who can be reinstated")
    next_explanation: str | None = Field(None, description="Why the bar is where it is")
    updated_at: datetime | None = Field(None, description="The time of its last change")
    waiting: int = Field(0, description="Candidates with scorecards and no decision; 0 once closed")
    ready: int = Field(0, description="Those of them whose ratings are complete")
    continued: bool = Field(
        False, description="It has had its one next round, even if that has been deleted"
    )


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
    by: str | None = Field(None, description=_BY)
    score_from: Literal["request", "panel"] | None = Field(
        None, description="Null in an earlier release's decision, if it cannot be told"
    )


class BatchDecisions(BaseModel):
    decisions: list[Decision] = Field(description="In the order of the request")


class DebriefDecisions(BatchDecisions):
    passed_over: list[str] = Field(
        [], description="Who is not ready, but has a better mean so far than somebody hired here"
    )


class CandidateStanding(BaseModel):
    """Where a candidate stands now."""

    candidate_id: str
    sequence: int | None = Field(description="Of their decision; null while they wait")
    score: float | None = Field(
        description="As last corrected; while they wait, once they are ready"
    )
    overridden: bool = Field(description="Whether a person has overridden the decision, ever")
    status: CandidateStatus
    ratings: int | None = Field(None, description="How many count so far, while they wait")
    ready: bool | None = Field(None, description="While they wait: their ratings are complete")
    needed: int | None = Field(None, description=f"While they wait. {_NEEDED}")
    carried_to: str | None = Field(None, description="The round in which they went on waiting")
    erased: bool = False
    actions: list[str] = Field(
        [], description="The types of event, and debrief, that this API key could send for them"
    )

    @model_serializer(mode="wrap")
    def _without_what_is_for_waiting(self, serialize: Any):  # type: ignore[no-untyped-def]
        # With a return type, pydantic would describe this model as that type.
        fields = serialize(self)
        for name in ("ready", "needed", "carried_to") if self.sequence else ():
            fields.pop(name, None)
        return fields


class Advice(BaseModel):
    """What to do about somebody who waits. It decides nobody, and reserves nothing."""

    candidate_id: str
    ratings: int = Field(description="How many count")
    score: float | None = Field(description="Null until they are ready")
    advice: Action
    bar: float | None = Field(
        description="Their own. Null if they are not ready, or if the score will not matter"
    )
    explanation: str = Field(description="It is not stored, and may name other candidates")


class PanelStatus(BaseModel):
    status: Literal["waiting", "decided", "dropped_out"]
    candidate_id: str
    ratings: int = Field(description="How many count")
    needed: int = Field(description=_NEEDED)
    decision: Decision | None
    ready: bool = Field(
        False, description="Their ratings are complete, and they wait for a debrief"
    )
    score: float | None = Field(None, description="Once they are ready or decided")
    candidate_status: PersonStatus | None = Field(None, description=CANDIDATE_STATUS)


class Scorecard(BaseModel):
    number: int
    candidate_id: str | None = Field(description="Null only in an interviewer's own record")
    interviewer: str | None = Field(description="Null only in a candidate's own record")
    rating: float | None = Field(description="Null for an abstention")
    word: str | None = Field(description="The panel's word, if the rating was one")
    late: bool = Field(description="It came after the decision")
    metadata: dict[str, Any] | None
    by: str | None = Field(description=_BY)
    created_at: datetime


class Event(BaseModel):
    number: int
    type: Literal[
        "offer_declined",
        "resigned",
        "candidates_changed",
        "closed",
        "overridden",
        "score_corrected",
        "reinstated",
        "settings_changed",
        "retracted",
        "dropped_out",
        "rating_corrected",
    ]
    candidate_id: str | None
    id: str | None
    n: int | None
    state: State = Field(description="After this event")
    created_at: datetime
    decision: Literal["hire", "reject"] | None = None
    score: float | None = None
    before: dict[str, Any] | None = Field(None, description="The values that it changed")
    after: dict[str, Any] | None = None
    replaces_id: str | None = Field(None, description="The incumbent who thereby left")
    brings_back_id: str | None = Field(None, description="The incumbent who thereby came back")
    note: str | None = None
    by: str | None = Field(None, description=_BY)
    interviewer: str | None = Field(None, description="Whose rating was corrected")


class PersonInSession(BaseModel):
    session_id: str
    decision: Decision | None
    status: PersonStatus | None = Field(description="Null for somebody who only interviewed")
    score: float | None
    events: list[Event]
    scorecards: list[Scorecard]


class Mention(BaseModel):
    """A note on an event that is not about this person, but names them."""

    session_id: str
    number: int = Field(description="Of the event")
    note: str = Field(description="With other people's ids hidden")
    created_at: datetime


class PersonRecord(BaseModel):
    id: str
    sessions: list[PersonInSession]
    mentions: list[Mention] = []


class TotalByCandidates(BaseModel):
    remaining: int
    expected_total: float


class ScoresDiffer(BaseModel):
    mean: float
    planned_mean: float
    explanation: str


class Forecast(BaseModel):
    """What cannot be known is null."""

    expected_hires: float | None = Field(None, description="Still to come, and accepted")
    chance_all_filled: float | None = None
    chance_of_replacement: float | None = Field(None, description="Of any that is still to come")
    expected_team_total: float | None = Field(None, description="Of real scores, without worths")
    by_candidates: list[TotalByCandidates] | None = None
    scores_differ: ScoresDiffer | None = None
    expected_team_size: float | None = Field(None, description="Of those whom that total counts")
    explanation: str | None = Field(
        None, exclude_if=is_blank, description="If people are waiting: how it treats them"
    )


class Plan(BaseModel):
    number: int
    state: State = Field(description="From which it was made")
    fit: FitSummary | None
    created_at: datetime


class ThresholdRow(BaseModel):
    sequence: int
    thresholds: list[float | None] = Field(description="One a state; null where the hire is forced")
    values: list[float | None] = Field(description="The paper's V; null for an impossible state")
    at: datetime | None = Field(None, description="With a deadline: from when the row holds")


class Thresholds(Page[ThresholdRow]):
    plan: int
    states: list[OpenPositions] = Field(description="In the order that hires lead through them")


class Remains(BaseModel):
    session_id: str
    where: Literal["note", "name", "metadata", "event", "reference"]


class Erased(BaseModel):
    sessions: int = Field(description="How many sessions this has changed")
    explanation: str | None = Field(None, exclude_if=is_blank, description="If nobody was found")
    remains: list[Remains] = Field([], description="Where the id's text can still be read")
    erased: bool = Field(False, description="Somebody held the id, and not only some text")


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
    words: list[str] = Field([], description="A file's ratings in words, which need their scores")
