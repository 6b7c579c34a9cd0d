"""The requests that open a round, and the checks that their fields agree."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from app.contract import limits
from app.contract.base import Request, is_blank
from app.contract.distributions import AnyDistribution, KnownDistribution, Learned, Rank
from app.contract.fields import (
    AnyCase,
    Candidates,
    Deadline,
    Flag,
    Margin,
    Metadata,
    Positions,
    Probability,
    Reference,
    Score,
    Text,
    Vacancies,
)
from app.contract.requests import Candidate
from app.contract.scorecards import Panel
from app.errors import Code, Refusal
from app.selection.rules import Kind, Rules

Objective = Annotated[Literal["maximize", "minimize"], AnyCase]
Unsettable = Literal[
    "scale",
    "min_score",
    "replacement_margin",
    "acceptance_rate",
    "name",
    "metadata",
    "deadline",
    "reference",
    "panel",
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
    score: Score | None = Field(None, description="Needless with ranks as input, or replace false")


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
    deadline: Deadline | None = Field(
        None, description="n is then the number expected by this time or date. Needs min_score"
    )
    reference: Reference | None = Field(None, description="The job's id, for paths with job:")
    panel: Panel | None = Field(None, description="For deciding on scorecards")


class Terms(_Options):
    """What a round is decided by, apart from its people and their number."""

    b: Positions = Field(description="Positions")
    distribution: AnyDistribution = Field(
        description="What is known of the scores. With a scale, it is learned when left out"
    )
    objective: Objective = "maximize"
    replace: Flag = Field(True, description="With false, only vacancies are filled")

    def model_post_init(self, _: Any, /) -> None:
        # Not an "after" validator: that would run again whenever FastAPI is handed the model.
        self._check()

    def rules(self) -> Rules:
        return Rules(
            kind=self.distribution.kind(),
            positions=self.b,
            preselected=0,
            minimize=self.objective == "minimize",
            scale_min=self.scale.min if self.scale else None,
            scale_max=self.scale.max if self.scale else None,
            min_score=self.min_score,
            replacement_margin=self.replacement_margin,
            acceptance_rate=self.acceptance_rate,
            replace=self.replace,
            relative=isinstance(self.distribution, Rank) and self.distribution.rule == "relative",
        )

    def score_range(self) -> tuple[float, float]:
        low, high = self.rules().scale if self.scale else self.distribution.declared_support()
        return max(low, -limits.MAGNITUDE), min(high, limits.MAGNITUDE)

    def _check(self) -> None:
        self._check_options()
        self._check_distribution()
        allowed, merit = self.score_range(), self.rules().merit
        if self.min_score is not None and merit(self.min_score) >= max(map(merit, allowed)):
            detail = f"A hire must beat it, and scores run {span(allowed)}: nobody could."
            raise Refusal.at("min_score", code=Code.SCORE_OUT_OF_RANGE, detail=detail)
        for word, score in ((self.panel and self.panel.ratings) or {}).items():
            if score is not None:
                check_score(score, allowed, "panel", "ratings", word)

    def _check_options(self) -> None:
        if self.distribution.kind().by_rank:
            for option in ("deadline", "min_score", "replacement_margin", "acceptance_rate"):
                if getattr(self, option) is not None:
                    raise Refusal.at(option, detail="A rank session cannot take this option.")
            for option in ("min_size", "debrief"):
                if getattr(self.panel, option, None):
                    detail = "A rank session cannot take this option."
                    raise Refusal.at("panel", option, detail=detail)
        if self.panel and self.distribution.kind() is Kind.RANKS_ONLY:
            raise Refusal.at("panel", detail="A panel gives scores, and this session takes ranks.")
        if (self.acceptance_rate or 1) < 1 and self.min_score is None:
            detail = "Below 1 a vacancy may stay empty, so give min_score, which is its worth."
            raise Refusal.at("acceptance_rate", detail=detail)
        if self.deadline and self.min_score is None:
            detail = (
                "By a deadline a vacancy may stay empty, so give min_score, which is its worth."
            )
            raise Refusal.at("deadline", detail=detail)

    def _check_distribution(self) -> None:
        allowed = low, high = self.score_range()
        prior = self.distribution.prior if isinstance(self.distribution, Learned) else None
        for part, path in (
            (self.distribution, ["distribution"]),
            (prior, ["distribution", "prior"]),
        ):
            for field, scores in (part.listed_scores() if part else {}).items():
                for index, score in enumerate(scores):
                    check_score(score, allowed, *path, field, index)
            if self.scale and isinstance(part, KnownDistribution):
                mean = part.distribution().mean
                if not low <= mean <= high:
                    detail = f"Its mean, {mean:.6g}, lies outside the scale. Use one unit for both."
                    raise Refusal.at(*path, detail=detail)


class NewSession(Terms):
    model_config = ConfigDict(json_schema_extra={"required": ["b", "n"]})

    n: Candidates = Field(description="Candidates expected")
    preselection: list[IncumbentOrScore] = Field(
        [], max_length=limits.POSITIONS, fail_fast=True, description="The incumbents"
    )

    @model_validator(mode="before")
    @classmethod
    def _learned_over_the_scale(cls, data: Any) -> Any:
        if not isinstance(data, dict) or is_blank(data.get("scale")):
            return data
        if not is_blank(data.get("distribution")):
            return data
        try:
            scale = Scale.model_validate(data["scale"])
        except ValidationError:  # which its own field will report
            return {**data, "distribution": Learned(type="learned")}
        return {**data, "distribution": Learned.evenly_over(scale.min, scale.max)}

    def rules(self) -> Rules:
        return super().rules()._replace(preselected=len(self.preselection))

    def _check(self) -> None:
        self._check_sizes()
        self._check_preselection()
        super()._check()

    def _check_sizes(self) -> None:
        check_table_size(self.n, self.b, by_deadline=self.deadline is not None)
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
        allowed, ids = self.score_range(), set()
        for index, incumbent in enumerate(self.preselection):
            if ranks_only and incumbent.score is not None:
                detail = 'This session takes no scores: list {"id": …} objects, best first.'
                raise Refusal.at("preselection", index, detail=detail)
            if incumbent.score is not None:
                check_score(incumbent.score, allowed, "preselection", index)
            elif self.replace and not ranks_only:
                detail = "This field is required, unless replace is false."
                raise Refusal.at("preselection", index, "score", detail=detail)
            if incumbent.id and incumbent.id in ids:
                raise Refusal.at("preselection", index, "id", detail="This id is listed twice.")
            ids.add(incumbent.id)


class NextRound(_Options):
    """Every setting that is left out carries over, except the deadline."""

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
    replace: Flag | None = None
    forget: Flag = Field(False, description="Drop the old history and this round's scores")
    openings: Vacancies | None = Field(
        None, description="In place of b: so many empty positions, beside those who stay"
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.b is not None and self.openings is not None:
            raise Refusal.at("openings", detail="Give this or b: not both.")
        return self


def check_table_size(
    candidates: int, positions: int, *, by_deadline: bool = False, field: str = "n"
) -> None:
    most = limits.TABLE_CELLS_BY_DEADLINE if by_deadline else limits.TABLE_CELLS
    if candidates * positions > most:
        detail = (
            f"{'With a deadline, ' if by_deadline else ''}n·b is limited to {most:,}: with "
            f"{positions:,} positions, n can be at most {most // positions:,}."
        )
        raise Refusal.at(field, code=Code.LIMIT_EXCEEDED, detail=detail)


def check_score(score: float, allowed: tuple[float, float], *path: str | int) -> None:
    if not allowed[0] <= score <= allowed[1]:
        detail = (
            f"{score:.15g} cannot occur: this session's scores run {span(allowed)}. "
            "Check the unit, or give the session a wider scale when you create it."
        )
        raise Refusal.at(*path, code=Code.SCORE_OUT_OF_RANGE, detail=detail)


def check_mark(
    candidate: Candidate, allowed: tuple[float, float], people: int, *path: str | int
) -> None:
    """`people` are the preselection and the candidates so far, this one included."""
    if candidate.score is not None:
        check_score(candidate.score, allowed, *path, "score")
    if candidate.rank is not None and candidate.rank > people:
        detail = f"With this candidate {people} people are known, so ranks run from 1 to {people}."
        raise Refusal.at(*path, "rank", detail=detail)


def span(allowed: tuple[float, float]) -> str:
    low, high = allowed
    return f"from {low:.15g} " + ("upwards" if high == limits.MAGNITUDE else f"to {high:.15g}")
