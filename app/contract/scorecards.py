"""A panel of interviewers, and what each of them sends."""

import operator
import re
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_validator,
)

from app.contract import limits
from app.contract.base import Request, is_blank
from app.contract.fields import Flag, Metadata, Score, Text, at_most
from app.contract.numbers import looks_numeric
from app.errors import Refusal

_SCORE, _TEXT = TypeAdapter(Score), TypeAdapter(Text)
_ScoreOrAbstention = Annotated[
    Score | None, BeforeValidator(lambda value: None if is_blank(value) else value)
]


_Size = Annotated[int, Field(ge=1, le=limits.PANEL), at_most(limits.PANEL)]


class Panel(Request):
    never_blank: ClassVar = {"debrief": "Give true or false."}

    size: _Size = Field(description="How many ratings a candidate needs; with min_size, the most")
    ratings: dict[str, _ScoreOrAbstention] | None = Field(
        None, max_length=limits.PANEL, description="The score for each word; null abstains"
    )
    min_size: _Size | None = Field(
        None, exclude_if=is_blank, description="The fewest ratings that can settle a clear case"
    )
    debrief: Flag = Field(
        False, exclude_if=operator.not_, description="Complete ratings wait for a debrief"
    )

    @model_validator(mode="after")
    def _sizes_in_order(self) -> Self:
        if self.min_size and self.min_size > self.size:
            detail = f"It cannot be more than the panel's size, {self.size}."
            raise Refusal.at("panel", "min_size", detail=detail)
        return self

    @field_validator("ratings", mode="before")
    @classmethod
    def _distinct_words(cls, ratings: Any) -> Any:
        if not isinstance(ratings, dict) or len(ratings) > limits.PANEL:
            return ratings
        try:
            words = {_TEXT.validate_python(word): score for word, score in ratings.items()}
        except ValidationError:
            raise ValueError(f"A word is 1 to {limits.TEXT_LENGTH} characters of text.") from None
        if len(set(map(folded, words))) < len(ratings):
            raise ValueError("Two words differ only in letter case or spacing. List each once.")
        return words

    def following(self, old: "Panel | None") -> "Panel":
        """With the old words, unless it has its own: without them, "0" would count as a rating."""
        if old is None or self.ratings is not None:
            return self
        return self.model_copy(update={"ratings": old.ratings})

    def word_like(self, rating: float | str) -> str | None:
        """The panel's own spelling, if this is one of its words."""
        typed = folded(rating if isinstance(rating, str) else f"{rating:.15g}")
        return next((word for word in self.ratings or () if folded(word) == typed), None)

    def score_of(self, rating: float | str | None) -> tuple[str | None, float | None]:
        """The panel's word for a rating, if it has one, and its score. None is an abstention."""
        if rating is None:
            return None, None
        # Words come first, because some systems send "0" for "not rated".
        if self.ratings and (word := self.word_like(rating)):
            return word, self.ratings[word]
        if isinstance(rating, str):
            words = ", ".join(self.ratings or ())
            known = f"a number or one of: {words}" if words else "a number: the panel has no words"
            raise Refusal.at("rating", detail=f"{rating[:60]!r} is unknown. Send {known}.")
        return None, rating


@lru_cache(maxsize=1024)
def folded(word: str) -> str:
    """The same for all spellings of a rating's word."""
    return re.sub(r"[\s_]+", " ", word.casefold())


def _number_or_word(rating: Any) -> float | str:
    if isinstance(rating, str) and not looks_numeric(rating):
        return str(_TEXT.validate_python(rating))
    return float(_SCORE.validate_python(rating))


Rating = Annotated[
    float | str | None,
    PlainValidator(_number_or_word, json_schema_input_type=float | str | None),
    Field(description="A number, or a word of the panel's ratings. Required, unless abstain"),
]
Abstain = Annotated[
    Flag, Field(description="In place of rating: withdraw this interviewer's rating")
]


def check_rates_or_abstains(rating: float | str | None, abstain: bool) -> None:
    if rating is None and not abstain:
        detail = 'This field is required. To withdraw a rating, send "abstain": true in its place.'
        raise Refusal.at("rating", detail=detail)
    if rating is not None and abstain:
        raise Refusal.at("abstain", detail="Give this or a rating: not both.")


class NewScorecard(Request):
    candidate_id: Text
    interviewer: Text
    rating: Rating = None
    metadata: Metadata | None = Field(None, description="Kept with the scorecard")
    abstain: Abstain = False

    @model_validator(mode="after")
    def _rates_or_abstains(self) -> Self:
        check_rates_or_abstains(self.rating, self.abstain)
        return self


class Debrief(Request):
    never_blank: ClassVar = {
        "candidate_ids": "Give a list, or leave it out to answer everybody who is ready.",
        "advised": "Give true or false.",
    }

    candidate_ids: list[Text] | None = Field(
        None,
        min_length=1,
        max_length=limits.BATCH,
        fail_fast=True,
        description="Whom to answer. Default: everybody who is ready, best first",
    )
    advised: Flag = Field(
        False, description="In place of a list: answer those who are advised offer or release"
    )

    @model_validator(mode="after")
    def _one_way_to_choose(self) -> Self:
        if self.advised and self.candidate_ids:
            raise Refusal.at("advised", detail="Give this or candidate_ids: not both.")
        return self
