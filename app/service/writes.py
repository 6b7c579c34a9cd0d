"""The names of `use_cases` as programs import them, and the write in two phases of release 1.1.

Nothing in Hirebar imports this module, so there is no need to read on.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection

from app.selection.thresholds import Problem
from app.service.planning import Solver
from app.service.use_cases import PLAIN as PLAIN
from app.service.use_cases import Done as Done
from app.service.use_cases import Options as Options
from app.service.use_cases import UseCase as UseCase
from app.service.use_cases import Write as Write
from app.service.use_cases import perform as perform
from app.storage.database import Database
from app.storage.receipts import Receipt
from app.storage.sessions import Session

T = TypeVar("T")


class Stored(NamedTuple, Generic[T]):
    reply: T
    receipt: Callable[[], Receipt] | None = None


class Intent(NamedTuple, Generic[T]):
    store: Callable[[Solver], Stored[T]]
    problem: Problem | None = None  # what `store` will ask the solver
    changes: bool = True  # or else it only repeats an answer


class Action(NamedTuple, Generic[T]):
    name: str
    replay: Callable[[Connection, Receipt], T]
    erases: bool = False


def repeat(stored: Stored[T]) -> Intent[T]:
    return Intent(lambda _: stored, changes=False)


def to_session(
    database: Database,
    action: Action[T],
    session_id: str,
    request: BaseModel,
    key: str | None,
    options: Options,
    prepare: Callable[[Connection, Session], Intent[T]],
) -> T:
    def intend(write: Write) -> Intent[T]:
        return prepare(write.tx, write.session)

    return _perform(database, action, session_id, request, key, options, intend)


def to_service(
    database: Database,
    action: Action[T],
    request: BaseModel,
    key: str | None,
    options: Options,
    prepare: Callable[[Connection], Intent[T]],
) -> T:
    return _perform(database, action, None, request, key, options, lambda write: prepare(write.tx))


def _perform(
    database: Database,
    action: Action[T],
    session_id: str | None,
    request: BaseModel,
    key: str | None,
    options: Options,
    intend: Callable[[Write], Intent[T]],
) -> T:
    def run(write: Write, _: BaseModel) -> Done[T]:
        intent = intend(write)
        stored = intent.store(write.solver)
        receipt = stored.receipt() if key and stored.receipt else None
        return Done(stored.reply, receipt, is_repeat=not intent.changes)

    use_case = UseCase(action.name, run, action.replay, action.erases)
    return perform(database, use_case, request, session_id, key, options)
