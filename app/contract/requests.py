"""What is sent to a session once it runs, and the parameters of the lists."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, model_validator

from app.contract import limits
from app.contract.base import Request, by_type, is_blank
from app.contract.distributions import AnyDistribution
from app.contract.fields import (
    AnyCase,
    Cursor,
    Deadline,
    Flag,
    Margin,
    Metadata,
    Moment,
    Note,
    Ordinal,
    PageSize,
    Positions,
    Probability,
    Reference,
    Score,
    Text,
    Version,
    at_most,
)
from app.contract.files import FileQuery as FileQuery
from app.contract.ids import plain_id
from app.contract.scorecards import Abstain, Panel, Rating, check_rates_or_abstains
from app.errors import Refusal
from app.selection.round import Status as Status

CandidateStatus = Literal[
    "waiting", "hired", "rejected", "declined", "withdrawn", "resigned", "dropped_out"
]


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
    from_scorecards: Flag = Field(
        False, description="Without a score: decide on the ratings so far"
    )


class BatchCandidate(Request):
    candidate_id: Text | None = Field(
        None, description="Makes the request safe to send again. Generated when left out"
    )
    score: Score
    metadata: Metadata | None = Field(None, description="Handed back untouched")


class Batch(Request):
    candidates: list[BatchCandidate] = Field(min_length=1, max_length=limits.BATCH, fail_fast=True)

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        first: dict[str, int] = {}
        for index, each in enumerate(self.candidates):
            if each.candidate_id and first.setdefault(each.candidate_id, index) != index:
                detail = f"Candidate {first[each.candidate_id]} has this id too. List each once."
                raise Refusal.at("candidates", index, "candidate_id", detail=detail)
        return self


class OfferDeclined(Request):
    type: Literal["offer_declined"]
    candidate_id: Text
    note: Note | None = None


class Resigned(Request):
    type: Literal["resigned"]
    id: Text
    note: Note | None = None


_Total = Annotated[int, Field(ge=0, le=limits.CANDIDATES), at_most(limits.CANDIDATES)]


class CandidatesChanged(Request):
    type: Literal["candidates_changed"]
    n: _Total
    note: Note | None = None


class Closed(Request):
    type: Literal["closed"]
    note: Note | None = None


class DroppedOut(Request):
    """A waiting candidate has left the process."""

    type: Literal["dropped_out"]
    candidate_id: Text
    note: Note | None = None


class Review(Request):
    """An event by which a person changes a result or the plan, and answers for it."""

    note: Note = Field(description="Why")


class Overridden(Review):
    type: Literal["overridden"]
    candidate_id: Text
    decision: Annotated[Literal["hire", "reject"], AnyCase]


class ScoreCorrected(Review):
    type: Literal["score_corrected"]
    candidate_id: Text | None = None
    id: Text | None = Field(None, description="For an incumbent, in place of candidate_id")
    score: Score

    @model_validator(mode="after")
    def _one_person(self) -> Self:
        _check_one_person(self.candidate_id, self.id)
        return self


class RatingCorrected(Review):
    """For somebody whom a panel decided. Their score is worked out again."""

    type: Literal["rating_corrected"]
    candidate_id: Text
    interviewer: Text
    rating: Rating = None
    abstain: Abstain = False

    @model_validator(mode="after")
    def _rates_or_abstains(self) -> Self:
        check_rates_or_abstains(self.rating, self.abstain)
        return self


class Reinstated(Review):
    type: Literal["reinstated"]
    id: Text


class Retracted(Review):
    """A decline, a resignation or a drop-out was recorded by mistake."""

    type: Literal["retracted"]
    candidate_id: Text | None = None
    id: Text | None = Field(None, description="For an incumbent, in place of candidate_id")

    @model_validator(mode="after")
    def _one_person(self) -> Self:
        _check_one_person(self.candidate_id, self.id)
        return self


def _check_one_person(candidate_id: str | None, incumbent_id: str | None) -> None:
    if (candidate_id is None) == (incumbent_id is None):
        raise Refusal.at("candidate_id", detail="Give this or, for an incumbent, id: not both.")


_Optional = Literal[
    "min_score", "replacement_margin", "acceptance_rate", "deadline", "panel", "name"
]


class SettingsChanged(Review):
    type: Literal["settings_changed"]
    b: Positions | None = None
    distribution: AnyDistribution | None = None
    min_score: Score | None = None
    replacement_margin: Margin | None = None
    acceptance_rate: Probability | None = None
    replace: Flag | None = None
    deadline: Deadline | None = None
    panel: Panel | None = None
    name: Text | None = None
    unset: list[Annotated[_Optional, AnyCase]] = Field(
        [], fail_fast=True, description="Optional settings that shall no longer hold"
    )
    n: _Total | None = Field(None, description="The new expected total, applied after the deadline")

    @model_validator(mode="after")
    def _says_what(self) -> Self:
        for index, name in enumerate(self.unset):
            if name in self.model_fields_set:
                raise Refusal.at("unset", index, detail=f"{name} is also given. Send one of them.")
        if not self.changes():
            raise Refusal.at("type", detail="Give at least one setting, or list one in unset.")
        return self

    def changes(self) -> dict[str, Any]:
        given = {name: value for name, value in self if name not in ("type", "note", "unset")}
        return {
            name: value for name, value in given.items() if value is not None or name in self.unset
        }


_Reported = OfferDeclined | Resigned | CandidatesChanged | Closed | DroppedOut
_Reviewed = Overridden | ScoreCorrected | Reinstated | SettingsChanged | Retracted | RatingCorrected
_Any = _Reported | _Reviewed
AnyEvent = Annotated[_Any, Discriminator("type"), by_type(_Any)]


class Erasure(Request):
    id: Text = Field(description="The id of a candidate, an incumbent or an interviewer")
    everywhere: Flag = Field(
        False, description="Also blank the id's text in notes, names, metadata and old values"
    )

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if self.everywhere and len(plain_id(self.id)) < limits.SHORTEST_ID_ERASED_EVERYWHERE:
            detail = (
                f"It needs an id of at least {limits.SHORTEST_ID_ERASED_EVERYWHERE} characters, "
                "because a shorter one is part of too many other words."
            )
            raise Refusal.at("everywhere", detail=detail)
        return self


class WriteQuery(Request):
    dry_run: Flag = Field(False, description="Answer as usual, but store and send nothing")

    @model_validator(mode="before")
    @classmethod
    def _nothing_blank(cls, data: Any) -> Any:
        """Taken as left out, a bare `?dry_run` would hire somebody."""
        for name in cls.model_fields:
            if isinstance(data, dict) and name in data and is_blank(data[name]):
                raise Refusal.at(name, detail="It has no value. Give it one, or leave it out.")
        return data


class SessionWriteQuery(WriteQuery):
    version: Version | None = Field(None, description="Refuse, unless the session has this version")


class PersonQuery(Request):
    id: Text = Field(description="The id of a candidate, an incumbent or an interviewer")


class PageQuery(Request):
    limit: PageSize = 100
    cursor: Cursor | None = Field(None, description="The next_cursor of the page before")


class SessionQuery(PageQuery):
    status: Annotated[Status, AnyCase] | None = None
    q: Text | None = Field(None, description="Part of a name or a reference, in any letter case")
    reference: Reference | None = Field(None, description="Only the rounds of this job")
    changed_since: Moment | None = Field(None, description="Those changed at or after this time")


class DecisionQuery(PageQuery):
    candidate_id: Text | None = None


class CandidateQuery(DecisionQuery):
    status: Annotated[CandidateStatus, AnyCase] | None = None


class ThresholdQuery(PageQuery):
    states: Annotated[Literal["all", "current"], AnyCase] = Field(
        "all", description="current: only the thresholds ahead if nobody else is hired"
    )
