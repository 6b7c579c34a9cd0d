"""Who may do what."""

import re
from datetime import datetime
from typing import Annotated, ClassVar, Literal, get_args

from pydantic import AfterValidator, BaseModel, Field

from app.contract import limits
from app.contract.base import Request
from app.contract.fields import AnyCase, Deadline, Text

Role = Literal["read", "decide", "review", "admin"]  # each may also do what those before it may
ROLES: tuple[Role, ...] = get_args(Role)

_JOBS = "References, or the starts of references followed by *. Null for all sessions"
_PATTERN = re.compile(r"[A-Za-z0-9._~%-]*\*?")


class Caller(BaseModel, frozen=True):
    name: str | None = Field(description="Null where the service has no keys")
    role: Role
    jobs: tuple[str, ...] | None = Field(None, description=_JOBS)
    expires_at: datetime | None = None

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


THIS_MACHINE = Caller(name=None, role="admin")
ENVIRONMENT = Caller(name="environment", role="admin")


def _job_pattern(text: str) -> str:
    if not _PATTERN.fullmatch(text) or len(text.removesuffix("*")) > limits.REFERENCE_LENGTH:
        raise ValueError(
            f"{text[:40]!r} is no job. Give a reference, or its start followed by *, as in acme.*."
        )
    return text


class NewKey(Request):
    never_blank: ClassVar = {
        "jobs": "Give a list, or leave it out for all jobs.",
        "expires_at": "Give a date, or leave it out for an API key that never expires.",
    }

    name: Text = Field(description="Of the person or the system. It goes on the record")
    role: Annotated[Role, AnyCase]
    jobs: list[Annotated[Text, AfterValidator(_job_pattern)]] | None = Field(
        None, min_length=1, max_length=limits.JOBS, fail_fast=True, description=_JOBS
    )
    expires_at: Deadline | None = None


class ApiKey(BaseModel):
    name: str
    role: Role
    jobs: list[str] | None = Field(description=_JOBS)
    expires_at: datetime | None
    created_at: datetime


class MadeKey(ApiKey):
    key: str | None = Field(description="Shown once: it is null in a repeat and in a dry run")
