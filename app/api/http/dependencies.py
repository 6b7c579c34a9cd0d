"""What a route gets through `Depends`: its role, the caller, the database and a write's options.

Each takes only the request. It is `async`, because FastAPI would otherwise hand it to a thread.
"""

from dataclasses import dataclass
from typing import Annotated, Any, get_origin

from fastapi import Depends, Request

from app.api.http.keyring import Keyring
from app.api.http.lanes import READING, Lane
from app.api.http.writing import Writing
from app.contract import base, limits
from app.contract.keys import Caller, Role
from app.contract.requests import SessionWriteQuery, WriteQuery
from app.errors import Code, Refusal
from app.service.use_cases import Options
from app.storage.database import Database
from app.storage.scope import Scope

_NO_QUERY = WriteQuery()


@dataclass(frozen=True)
class Needs:
    role: Role
    lane: Lane
    takes_forms: bool
    all_jobs: bool

    async def __call__(self, request: Request) -> None:
        caller = request.scope["caller"]
        require(caller, self.role)
        if self.all_jobs and caller.jobs:
            detail = f"This needs an API key for all jobs, and {caller.name!r} is for some only."
            raise Refusal(Code.FORBIDDEN, detail)


def needs(
    role: Role, lane: Lane = READING, *, takes_forms: bool = False, all_jobs: bool = False
) -> Any:
    """For a route's `dependencies`: the least role that may call it, and where it runs.

    `Route` takes this one out and runs it itself, because FastAPI would read the body first.
    """
    return Depends(Needs(role, lane, takes_forms, all_jobs))


def require(caller: Caller, role: Role) -> None:
    if not caller.may(role):
        detail = (
            f"This needs an API key with the role {role}, and {caller.name!r} has {caller.role}."
        )
        raise Refusal(Code.FORBIDDEN, detail)


async def _caller(request: Request) -> Caller:
    caller: Caller = request.scope["caller"]
    return caller


async def _database(request: Request) -> Database:
    """Routes get no other, so none can forget the limit of a key that is for some jobs."""
    database: Database = request.app.state.database
    caller = request.scope["caller"]
    return database.limited_to(Scope(caller.name, caller.jobs)) if caller.jobs else database


async def _keyring(request: Request) -> Keyring:
    keyring: Keyring = request.app.state.keyring
    return keyring


@dataclass(frozen=True, eq=False)
class WriteOptions:
    """Reads its query itself: FastAPI takes a repeated parameter, and is slow to read none."""

    query: type[WriteQuery]

    async def __call__(self, request: Request) -> Writing:
        options, query = Options(by=request.scope["caller"].name), _NO_QUERY
        if request.scope["query_string"]:
            query = strict_query(request, self.query)
            options = options._replace(
                dry_run=query.dry_run, version=getattr(query, "version", None)
            )
        database, idempotency_key = await _database(request), _idempotency_key(request)
        return Writing(request.scope, database, idempotency_key, options, query)


def strict_query(request: Request, model: type[base.Model]) -> base.Model:
    """A parameter that is misspelt or sent twice is refused, because it may have meant "do not"."""
    given: dict[str, Any] = dict(request.query_params)
    for name, field in model.model_fields.items():
        values = request.query_params.getlist(name)
        if len(values) > 1 and get_origin(field.annotation) is not list:
            raise Refusal.at(name, detail="The parameter is repeated. Send it once.")
        if len(values) > 1:
            given[name] = values
    return base.validated(model, given)


def _idempotency_key(request: Request) -> str | None:
    given = request.headers.get("idempotency-key", "").strip()
    if len(given) > 1 and given[0] == given[-1] == '"':  # the IETF draft quotes it; few senders do
        given = given[1:-1]
    if len(given) > limits.TEXT_LENGTH:
        detail = f"The limit is {limits.TEXT_LENGTH} characters."
        raise Refusal.at("Idempotency-Key", code=Code.LIMIT_EXCEEDED, detail=detail)
    return given or None


CurrentCaller = Annotated[Caller, Depends(_caller)]
CurrentKeyring = Annotated[Keyring, Depends(_keyring)]
Db = Annotated[Database, Depends(_database)]
ServiceWrite = Annotated[Writing, Depends(WriteOptions(WriteQuery))]
SessionWrite = Annotated[Writing, Depends(WriteOptions(SessionWriteQuery))]
