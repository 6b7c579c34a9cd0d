"""What needs a person's attention."""

from typing import Annotated

from fastapi import Query

from app.api.http.dependencies import Db, needs
from app.api.http.route import router_for
from app.contract.attention import Attention, AttentionQuery
from app.contract.replies import Page
from app.service import attention

router = router_for("Sessions")


@router.get("/attention", dependencies=[needs("read")])
def list_attention(query: Annotated[AttentionQuery, Query()], database: Db) -> Page[Attention]:
    """The sessions that need somebody to act, the most pressing first."""
    return attention.list_attention(database, query)
