"""What a backtest is told, and the request that opens each of its rounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from app.contract.base import validated
from app.contract.scorecards import folded
from app.contract.sessions import NewSession, Scale
from app.errors import HirebarError, Refusal
from app.files.words import Ratings


class Way(StrEnum):
    AT_ONCE = "at_once"
    ADVICE = "advice"


@dataclass(frozen=True)
class Settings:
    scale: tuple[float, float]
    words: dict[str, float | None]
    min_score: float | None
    panel: tuple[int, int]  # the fewest ratings, and the most
    b: int | None  # without it, each job has as many openings as the team filled
    patience: float  # in days
    outcome_column: str | None
    hired: Sequence[str]
    left: Sequence[str]

    @property
    def decimals(self) -> int:
        """Enough to show a hundredth of the scale."""
        low, high = self.scale
        return max(2 - math.floor(math.log10(high - low)), 0)

    def session(
        self, way: Way, b: int, n: int, history: Sequence[float] = (), *, rated: bool = True
    ) -> dict[str, Any]:
        """The body of `POST /v1/sessions`. Unless candidates are `rated`, each has one score."""
        low, high = self.scale
        body: dict[str, Any] = {"b": b, "n": n, "scale": {"min": low, "max": high}}
        body["replace"] = False  # or a later round of the job could replace this one's hires
        if self.min_score is not None:
            body["min_score"] = self.min_score

        fewest, most = self.panel
        panel: dict[str, Any] = {"size": most, "min_size": fewest} if rated else {"size": 1}
        if way is Way.ADVICE:
            panel["debrief"] = True
        if self.words:
            panel["ratings"] = self.words
        if rated or way is Way.ADVICE:
            body["panel"] = panel

        if history:  # a session that has only a scale starts from this same prior
            prior = {"type": "uniform", "low": low, "high": high}
            body["distribution"] = {"type": "learned", "prior": prior, "history": list(history)}
        return body

    def any_session(self) -> NewSession:
        """One that has these settings, for what all jobs have in common."""
        return validated(NewSession, self.session(Way.ADVICE, b=1, n=1))

    def check(self) -> None:
        """What is wrong here would be wrong for every job."""
        self._check_outcomes()
        if not 0 <= self.patience < math.inf:
            raise HirebarError(f"--patience must be 0 days or more, not {self.patience:g}.")
        try:
            validated(Scale, dict(zip(("min", "max"), self.scale, strict=True)))
        except Refusal as refusal:
            raise HirebarError(f"--scale: {refusal.faults[0].detail}") from None
        try:
            self.any_session()
        except Refusal as refusal:
            path, detail = refusal.faults[0]
            option = "word" if "ratings" in path else str(path[0]).replace("_", "-")
            raise HirebarError(f"--{option}: {detail}") from None

    def _check_outcomes(self) -> None:
        if (self.hired or self.left) and not self.outcome_column:
            raise HirebarError("--hired and --left need --outcome-column, which holds the values.")
        if not self.outcome_column and not self.b:
            raise HirebarError(
                "Say how many openings each job had. Either give --b, or give --outcome-column "
                "and --hired to take the number that the team hired."
            )
        if both := set(map(outcome_key, self.hired)) & set(map(outcome_key, self.left)):
            raise HirebarError(f"{min(both)!r} is given both as --hired and as --left.")


def outcome_key(text: str) -> str:
    """The same for all spellings of an outcome."""
    return folded(text).strip()


def words_in(options: Sequence[str]) -> dict[str, float | None]:
    """A panel's `ratings`, from options of the form TEXT:NUMBER."""
    words: dict[str, float | None] = {}
    try:
        given = Ratings(options)
    except Refusal as refusal:
        raise HirebarError(f"--word: {refusal.faults[0].detail}") from None
    for option in filter(str.strip, options):
        word = option.replace("\uff1a", ":").rpartition(":")[0].strip()
        score = given.score(word)
        if folded(word) not in map(folded, words):
            words[word] = None if isinstance(score, str) else score
    return words
