"""How an export of ratings is to be read, and what its import did."""

import operator
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from app.contract import limits
from app.contract.base import Request
from app.contract.fields import AnyCase, Moment, Text
from app.contract.files import DecimalMark, Encoding, Sheet, Where
from app.contract.replies import Decision
from app.contract.requests import SessionWriteQuery, WriteQuery
from app.errors import Refusal

# Of the whole export, before `where` and `since` leave rows out.
MOST_BYTES = limits.BODY_BYTES
MOST_ROWS = limits.SAMPLE
MOST_JOBS = 10_000
# They are stored in one transaction, which on SQLite all other writes wait for.
MOST_ROWS_OF_A_ROUND = 25_000
MOST_ROWS_NAMED = 100  # by a refusal


class ImportQuery(Request):
    id_column: Text | None = Field(
        None, description="The heading of the candidates' ids. Default: candidate_id"
    )
    interviewer_column: Text | None = Field(
        None,
        description="The heading of the interviewers. Default: interviewer. "
        "Without this column the rows are final scores",
    )
    column: Text | None = Field(
        None, description="The heading of the ratings. Default: rating, or else score"
    )
    job_column: Text | None = Field(
        None, description="The heading of the jobs' references, for many jobs. Default: reference"
    )
    time_column: Text | None = Field(
        None, description="The heading of the ratings' times. Rows are then taken in that order"
    )
    where: Where = Field([])
    rows: Text | None = Field(
        None, description="Where the list is inside a JSON body, such as results or data.items"
    )
    since: Moment | None = Field(
        None, description="Only rows from that day on. It needs time_column"
    )
    dates: Annotated[Literal["dmy", "mdy"], AnyCase] | None = Field(
        None, description="Whether 03/04/2030 begins with its day, if no date in the file shows it"
    )
    sheet: Sheet = None
    encoding: Encoding = None
    decimal: DecimalMark = None

    @model_validator(mode="after")
    def _since_has_times(self) -> Self:
        if self.since and not self.time_column:
            raise Refusal.at("since", detail="It needs time_column, to know each row's time.")
        return self


class ManyJobsQuery(WriteQuery, ImportQuery):
    pass


class OneRoundQuery(SessionWriteQuery, ImportQuery):
    job_column: SkipJsonSchema[Text | None] = None

    @model_validator(mode="after")
    def _has_no_jobs(self) -> Self:
        if self.job_column:
            detail = "It is for /v1/imports. For one job of such an export, use where=COLUMN:JOB."
            raise Refusal.at("job_column", detail=detail)
        return self


class ChangedRow(BaseModel):
    row: int
    candidate_id: str
    interviewer: str
    rating: str = Field(description="The new one, as the row has it")


class Imported(BaseModel):
    """Rows that `where` or `since` leave out are in no count."""

    added: int = Field(description="New ratings and scores")
    changed: int = Field(description="Ratings that replace their interviewer's earlier one")
    unchanged: int = Field(description="Held already, or replaced since")
    skipped: int
    notes: list[str] = Field(description="The skipped rows by reason, and how the body was read")
    decisions: list[Decision] = Field(description="Those that this request made")
    changes: list[ChangedRow] = Field(
        [], exclude_if=operator.not_, description="The rows that count as changed, if there are any"
    )
