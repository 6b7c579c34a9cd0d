"""How a file of scores is to be read, and what was found in it."""

from pydantic import BaseModel, Field

from app.contract.base import Request
from app.contract.distributions import Empirical
from app.contract.fields import Text


class FileQuery(Request):
    column: Text | None = Field(None, description="The scores' heading, or their column's number")
    sheet: Text | None = Field(None, description="The worksheet's name")
    encoding: Text | None = Field(None, description="For a legacy code page, such as cp1251")


class ScoresRead(BaseModel):
    count: int
    skipped: int = Field(description="Rows without a score")
    skipped_rows: list[int] = Field(description="The numbers of the first 100 of them")
    column: str = Field(description="Where the scores were found")
    distribution: Empirical
