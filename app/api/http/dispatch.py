"""How a request reaches its route: past its role, and a write in one thread of its own kind."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

from fastapi import Request, Response
from fastapi.routing import APIRoute

from app.api.http.bodies import parse, read_body
from app.api.http.problems import problem
from app.contract import base
from app.contract.keys import Caller, Role
from app.contract.requests import WriteQuery
from app.errors import Code, Refusal, Unavailable

T = TypeVar("T")
Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])
Handler = Callable[[Request], Coroutine[Any, Any, Response]]

# Decisions have threads of their own, so that neither large tables nor long lists can use them up.
DECIDING = ThreadPoolExecutor(12, "deciding")  # so many can share a commit; more queue for the GIL
HEAVY = ThreadPoolExecutor(4, "heavy")  # few, because each may hold a table of 40 MB


class Needs(NamedTuple):
    role: Role
    threads: ThreadPoolExecutor | None
    takes_forms: bool


_NEEDS: dict[Callable[..., Any], Needs] = {}


def needs(
    role: Role, threads: ThreadPoolExecutor | None = None, *, takes_forms: bool = False
) -> Callable[[Endpoint], Endpoint]:
    """Every endpoint says this for itself.

    With `threads`, it takes `request`, its path's parameters, at most one query model and one body,
    and returns a Response. FastAPI's own handler goes by the Content-Type, and validates on the
    event loop, where a large body would hold up every other request.
    """

    def note(endpoint: Endpoint) -> Endpoint:
        _NEEDS[endpoint] = Needs(role, threads, takes_forms)
        return endpoint

    return note


def caller(request: Request) -> Caller:
    found: Caller = request.scope["caller"]
    return found


def require(request: Request, role: Role) -> None:
    if not (who := caller(request)).may(role):
        detail = f"This needs a key with the role {role}, and the key {who.name!r} has {who.role}."
        raise Refusal(Code.FORBIDDEN, detail)


async def run_heavy(work: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(HEAVY, work)


def _is_dry_run(request: Request) -> bool:
    """By this parameter alone, since a request may be refused before its whole query is read."""
    if not request.scope["query_string"] or "dry_run" not in request.query_params:
        return False
    try:
        return base.validated(WriteQuery, {"dry_run": request.query_params["dry_run"]}).dry_run
    except Refusal:
        return False


class Route(APIRoute):
    def get_route_handler(self) -> Handler:
        if self.endpoint not in _NEEDS:
            raise TypeError(f"{self.name} does not say what it @needs.")
        role, threads, takes_forms = _NEEDS[self.endpoint]
        self.openapi_extra = {**(self.openapi_extra or {}), "x-role": role}
        if threads:
            return self._in_a_thread(role, threads, takes_forms)
        by_fastapi = super().get_route_handler()

        async def handle(request: Request) -> Response:
            require(request, role)
            return await by_fastapi(request)

        return handle

    def _in_a_thread(self, role: Role, threads: ThreadPoolExecutor, takes_forms: bool) -> Handler:
        if self.dependant.dependencies or self.dependant.header_params:
            raise TypeError(f"{self.name} runs on its own threads, where nothing is injected.")
        read_query = self._query_reader()

        def answer(
            request: Request, query: dict[str, Any], body: bytes, queued_at: float
        ) -> Response:
            waited = time.monotonic() - queued_at
            if threads is DECIDING and waited > request.app.state.database.timeout:
                raise Unavailable("timed out waiting behind other decisions")
            arguments = {**request.path_params, **query}
            if field := self.body_field:
                body = body or (b"" if field.field_info.is_required() else b"{}")
                fields = parse(
                    body, request.headers.get("content-type", ""), takes_forms=takes_forms
                )
                arguments[field.name], errors = field.validate(fields)
                if errors:
                    raise base.refusal_from(errors)
            response: Response = self.endpoint(request, **arguments)
            return response

        async def handle(request: Request) -> Response:
            loop = asyncio.get_running_loop()
            try:
                require(request, role)
                arguments = request, read_query(request), await read_body(request), time.monotonic()
                response = await loop.run_in_executor(threads, answer, *arguments)
            except Refusal as refusal:
                response = problem(request.scope, refusal)
            if _is_dry_run(request):
                response.headers["Dry-Run"] = "true"
                request.scope["log"]["dry_run"] = True
            return response

        return handle

    def _query_reader(self) -> Callable[[Request], dict[str, Any]]:
        """A parameter that was misspelt or sent twice is refused: it may have meant "do not"."""
        field = next(iter(self.dependant.query_params), None)
        model: Any = field.field_info.annotation if field else base.Request
        plain = {field.name: model()} if field else {}

        def read(request: Request) -> dict[str, Any]:
            if not request.scope["query_string"]:
                return plain
            for name, count in Counter(
                name for name, _ in request.query_params.multi_items()
            ).items():
                if count > 1 and name in model.model_fields:
                    raise Refusal.at(name, detail="The parameter is repeated. Send it once.")
            return dict.fromkeys(plain, base.validated(model, dict(request.query_params)))

        return read
