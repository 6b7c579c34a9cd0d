"""What needs a person's attention, across all jobs."""

from functools import partial

from sqlalchemy import Connection

from app.contract.attention import Attention, AttentionQuery, Need
from app.contract.replies import Page
from app.selection.attention import explain_need
from app.service.paging import page
from app.storage import attention
from app.storage.attention import Needy
from app.storage.database import Database


def list_attention(database: Database, query: AttentionQuery) -> Page[Attention]:
    return database.read(_list, query)


def _list(tx: Connection, query: AttentionQuery) -> Page[Attention]:
    def rows_after(cursor: int, count: int) -> list[Needy]:
        return attention.after(tx, attention.place_of(tx, cursor), count, query.session_id)

    return page(query, rows_after, _reply, partial(attention.cursor_after, tx))


def _reply(row: Needy) -> Attention:
    needs = [Need(kind=kind, explanation=explain_need(kind, row.facts)) for kind in row.kinds]
    return Attention(
        session_id=row.session_id,
        reference=row.reference,
        name=row.name,
        round=row.round,
        needs=needs,
    )
