"""Forgetting who somebody was, while their scores and decisions stay."""

from sqlalchemy import Connection

from app.contract.replies import Erased
from app.contract.requests import Erasure
from app.service import writes
from app.service.answers import Answer, as_stored
from app.service.ids import generated_id
from app.service.writes import PLAIN, Intent, Options, Stored
from app.storage import erasure
from app.storage.database import Database
from app.storage.receipts import Receipt

_ERASURE = writes.Action("erasure", as_stored, erases=True)
_NOBODY = "Nobody has this id, so nothing was erased. Check its spelling: letter case counts."


def erase_person(
    database: Database, request: Erasure, key: str | None = None, options: Options = PLAIN
) -> Answer:
    def erase(tx: Connection) -> Stored[Answer]:
        sessions = erasure.replace_id(tx, request.id, generated_id("erased"))
        reply = Erased(sessions=sessions, explanation=None if sessions else _NOBODY)
        answer = Answer(reply.model_dump_json())
        return Stored(answer, lambda: Receipt(None, reply=answer.json))

    return writes.to_service(
        database, _ERASURE, request, key, options, lambda tx: Intent(lambda _: erase(tx))
    )
