"""The rounds that need a person's attention."""

from pydantic import BaseModel, Field

from app.contract.fields import LongCursor, Text
from app.contract.requests import PageQuery
from app.selection.attention import NeedKind


class AttentionQuery(PageQuery):
    cursor: LongCursor | None = Field(None, description="The next_cursor of the page before")
    session_id: Text | None = Field(None, description="Only the session with this id")


class Need(BaseModel):
    kind: NeedKind
    explanation: str = Field(description="It is not stored, and may name candidates")


class Attention(BaseModel):
    session_id: str
    reference: str | None
    name: str | None
    round: int
    needs: list[Need] = Field(description="The most pressing first")
