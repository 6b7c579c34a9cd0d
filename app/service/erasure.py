"""Forgetting who somebody was, while their scores and decisions stay."""

from app.contract.replies import Erased
from app.contract.requests import Erasure
from app.service.answers import Answer, replay_whole
from app.service.ids import generated_id
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import erasure
from app.storage.database import Database
from app.storage.receipts import Receipt

_NOBODY = "Nobody has this id, so nothing was erased. Check its spelling: letter case counts."


def erase_person(
    database: Database, request: Erasure, key: str | None = None, options: Options = PLAIN
) -> Answer:
    return perform(database, _ERASE, request, None, key, options)


def _erase(write: Write, request: Erasure) -> Done[Answer]:
    sessions = erasure.replace_id(write.tx, request.id, generated_id("erased"))
    reply = Erased(sessions=sessions, explanation=None if sessions else _NOBODY)
    answer = Answer(reply.model_dump_json())
    return Done(answer, Receipt(None, reply=answer.json))


_ERASE = UseCase("erasure", _erase, replay_whole, erases=True)
