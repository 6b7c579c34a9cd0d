"""The requests that open a round, and the checks that their fields agree."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from app.contract import limits
from app.contract.base import Request
from app.contract.distributions import AnyDistribution, KnownDistribution
from app.contract.fields import (
    AnyCase,
    Candidates,
    Margin,
    Metadata,
    Positions,
    Probability,
    Score,
    Text,
    Vacancies,
)
from app.contract.requests import Candidate
from app.errors import Code, Refusal
from app.selection.rules import Kind, Rules

Objective = Annotated[Literal["maximize", "minimize"], AnyCase]
Unsettable = Literal[
    "scale", "min_score", "replacement_margin", "acceptance_rate", "name", "metadata"
]


class Scale(Request):
    min: Score
    max: Score

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise ValueError("max must be greater than min.")
        return self


class Incumbent(Request):
    id: Text | None = Field(None, description="Generated when left out")
    score: Score | None = Field(None, description="Left out only where the input is ranks")


_SCORE = TypeAdapter(Score)


def _or_bare_score(value: Any, as_incumbent: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, dict | Incumbent):
        return as_incumbent(value)
    return Incumbent(score=_SCORE.validate_python(value))


IncumbentOrScore = Annotated[
    Incumbent, WrapValidator(_or_bare_score, json_schema_input_type=Incumbent | Score)
]


class _Options(Request):
    r: Vacancies | None = Field(None, description="Empty positions: b minus the incumbents")
    scale: Scale | None = Field(None, description="The scores that can occur")
    min_score: Score | None = Field(
        None, description="Leave a position empty rather than hire at this score or worse"
    )
    replacement_margin: Margin | None = Field(
        None, description="What it costs, in score, to replace somebody"
    )
    acceptance_rate: Probability | None = Field(
        None, description="The chance that an offer is accepted. Below 1 it needs min_score"
    )
    name: Text | None = None
    metadata: Metadata | None = Field(None, description="Handed back untouched")


class NewSession(_Options):
    b: Positions = Field(description="Positions")
    n: Candidates = Field(description="Candidates expected")
    distribution: AnyDistribution = Field(description="What is known of the scores")
    preselection: list[IncumbentOrScore] = Field(
        [], max_length=limits.POSITIONS, fail_fast=True, description="The incumbents"
    )
    objective: Objective = "maximize"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_sizes()
        self._check_preselection()
        self._check_options()
        self._check_ranges()
        return self

    def rules(self) -> Rules:
        return Rules(
            kind=self.distribution.kind(),
            positions=self.b,
            preselected=len(self.preselection),
            minimize=self.objective == "minimize",
            scale_min=self.scale.min if self.scale else None,
            scale_max=self.scale.max if self.scale else None,
            min_score=self.min_score,
            replacement_margin=self.replacement_margin,
            acceptance_rate=self.acceptance_rate,
        )

    def score_range(self) -> tuple[float, float]:
        low, high = self.rules().scale if self.scale else self.distribution.declared_support()
        return max(low, -limits.MAGNITUDE), min(high, limits.MAGNITUDE)

    def _check_sizes(self) -> None:
        check_table_size(self.n, self.b)
        vacancies = self.b - len(self.preselection)
        if vacancies < 0:
            detail = f"Must be at least the number of incumbents, {len(self.preselection)}."
            raise Refusal.at("b", detail=detail)
        if self.r not in (None, vacancies):
            detail = f"Must be b minus the number of incumbents, {vacancies}, or be left out."
            raise Refusal.at("r", detail=detail)
        if vacancies > self.n:
            detail = f"{vacancies} empty positions need at least {vacancies} candidates."
            raise Refusal.at("n", detail=detail)

    def _check_preselection(self) -> None:
        ranks_only = self.distribution.kind() is Kind.RANKS_ONLY
        ids = set()
        for index, incumbent in enumerate(self.preselection):
            if ranks_only and incumbent.score is not None:
                detail = 'This session takes no scores: list {"id": …} objects, best first.'
                raise Refusal.at("preselection", index, detail=detail)
            if not ranks_only and incumbent.score is None:
                raise Refusal.at("preselection", index, "score", detail="This field is required.")
            if incumbent.id and incumbent.id in ids:
                raise Refusal.at("preselection", index, "id", detail="This id is listed twice.")
            ids.add(incumbent.id)

    def _check_options(self) -> None:
        if self.distribution.kind().by_rank:
            for option in ("min_score", "replacement_margin", "acceptance_rate"):
                if getattr(self, option) is not None:
                    raise Refusal.at(option, detail="A rank session cannot take this option.")
        if (self.acceptance_rate or 1) < 1 and self.min_score is None:
            detail = "Below 1 a vacancy may stay empty, so give min_score, which is its worth."
            raise Refusal.at("acceptance_rate", detail=detail)

    def _check_ranges(self) -> None:
        allowed = low, high = self.score_range()
        for index, incumbent in enumerate(self.preselection):
            if incumbent.score is not None:
                _check_score(incumbent.score, allowed, "preselection", index)
        for field, scores in self.distribution.listed_scores().items():
            for index, score in enumerate(scores):
                _check_score(score, allowed, "distribution", field, index)
        if self.scale and isinstance(self.distribution, KnownDistribution):
            mean = self.distribution.distribution().mean
            if not low <= mean <= high:
                detail = f"Its mean, {mean:.6g}, lies outside the scale. Use one unit for both."
                raise Refusal.at("distribution", detail=detail)
        merit = self.rules().merit
        if self.min_score is not None and merit(self.min_score) >= max(map(merit, allowed)):
            detail = f"A hire must beat it, and scores run {_span(allowed)}: nobody could."
            raise Refusal.at("min_score", code=Code.SCORE_OUT_OF_RANGE, detail=detail)


class NextRound(_Options):
    """Every setting that is left out carries over."""

    resigned: list[Text] = Field(
        [], max_length=limits.POSITIONS, fail_fast=True, description="Ids of those who leave"
    )
    b: Positions | None = None
    n: Candidates | None = None
    distribution: AnyDistribution | None = None
    objective: Objective | None = None
    unset: list[Annotated[Unsettable, AnyCase]] = Field(
        [], fail_fast=True, description="Optional settings that shall not carry over"
    )


def check_table_size(candidates: int, positions: int) -> None:
    if candidates * positions > limits.TABLE_CELLS:
        detail = (
            f"n·b is limited to {limits.TABLE_CELLS:,}: with {positions:,} positions, "
            f"n can be at most {limits.TABLE_CELLS // positions:,}."
        )
        raise Refusal.at("n", code=Code.LIMIT_EXCEEDED, detail=detail)


def _check_score(score: float, allowed: tuple[float, float], *path: str | int) -> None:
    if not allowed[0] <= score <= allowed[1]:
        detail = (
            f"{score:.15g} cannot occur: this session's scores run {_span(allowed)}. "
            "Check the unit, or give the session a wider scale when you create it."
        )
        raise Refusal.at(*path, code=Code.SCORE_OUT_OF_RANGE, detail=detail)


def check_mark(candidate: Candidate, allowed: tuple[float, float], people: int) -> None:
    """`people` are the preselection and the candidates so far, this one included."""
    if candidate.score is not None:
        _check_score(candidate.score, allowed, "score")
    if candidate.rank is not None and candidate.rank > people:
        detail = f"With this candidate {people} people are known, so ranks run from 1 to {people}."
        raise Refusal.at("rank", detail=detail)


def _span(allowed: tuple[float, float]) -> str:
    low, high = allowed
    return f"from {low:.15g} " + ("upwards" if high == limits.MAGNITUDE else f"to {high:.15g}")
