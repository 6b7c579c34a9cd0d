"""Every way in which Hirebar says no. The API gives each code its HTTP status."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple


class Code(StrEnum):
    MALFORMED_BODY = "malformed-body"
    UNAUTHORIZED = "unauthorized"
    FORBIDDEN_ORIGIN = "forbidden-origin"
    NOT_FOUND = "not-found"
    METHOD_NOT_ALLOWED = "method-not-allowed"
    SESSION_ENDED = "session-ended"
    CANDIDATE_CONFLICT = "candidate-conflict"
    OUT_OF_SEQUENCE = "out-of-sequence"
    INVALID_STATE = "invalid-state"
    TOO_LARGE = "too-large"
    INVALID_REQUEST = "invalid-request"
    SCORE_OUT_OF_RANGE = "score-out-of-range"
    IDEMPOTENCY_KEY_REUSED = "idempotency-key-reused"
    LIMIT_EXCEEDED = "limit-exceeded"
    INTERNAL_ERROR = "internal-error"
    UNAVAILABLE = "unavailable"
    FORBIDDEN = "forbidden"
    STALE = "stale"
    REFERENCE_TAKEN = "reference-taken"


class HirebarError(Exception):
    """Its message is for the user: it names the cause and the way out."""


class StartupError(HirebarError):
    """The settings or the database do not let the service start."""


class Fault(NamedTuple):
    path: tuple[str | int, ...]
    detail: str

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.path))}: {self.detail}" if self.path else self.detail


class Refusal(HirebarError):
    """A request that changed nothing."""

    def __init__(
        self,
        code: Code,
        detail: str,
        faults: Sequence[Fault] = (),
        columns: Sequence[str] = (),
        words: Sequence[str] = (),
    ) -> None:
        super().__init__(detail)
        self.code, self.faults, self.columns, self.words = code, faults, columns, words

    @staticmethod
    def at(*path: str | int, code: Code = Code.INVALID_REQUEST, detail: str) -> "Refusal":
        """A refusal that one field is to blame for."""
        fault = Fault(path, detail)
        return Refusal(code, str(fault), [fault])


class Unavailable(Refusal):
    """The database is down, locked or full. `cause` is for the operator, not the client.

    Unlike other refusals it may follow a change, as when a commit was sent and not confirmed.
    """

    def __init__(self, cause: str, may_be_stored: bool = False) -> None:
        outcome = "may have been stored" if may_be_stored else "stored nothing"
        super().__init__(
            Code.UNAVAILABLE,
            f"The database is unavailable. This attempt {outcome}. Send the same request again: "
            "with a candidate_id or an Idempotency-Key it takes effect only once.",
        )
        self.cause, self.may_be_stored = cause, may_be_stored


class Overloaded(Refusal):
    """The service has no room for the request. `cause` is for the operator, not the client."""

    def __init__(self, cause: str) -> None:
        super().__init__(Code.UNAVAILABLE, "Hirebar is too busy. Send the same request again.")
        self.cause = cause
