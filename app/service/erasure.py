"""Forgetting who somebody was, while their scores and decisions stay."""

from sqlalchemy import Connection

from app.contract.replies import Erased
from app.contract.requests import Erasure
from app.service import answers
from app.service.answers import Answer
from app.service.ids import generated_id
from app.storage import erasure, receipts
from app.storage.database import Database


def erase_person(database: Database, request: Erasure, key: str | None = None) -> Answer:
    claim = receipts.claim(key, "erasure", None, request)

    def work(tx: Connection) -> Answer:
        if answer := answers.earlier(tx, claim):
            return answer
        sessions = erasure.replace_id(tx, request.id, generated_id("erased"))
        return answers.give(tx, claim, None, Erased(sessions=sessions))

    return database.write_erasing(work)
