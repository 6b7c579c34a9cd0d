"""How a request with a body reaches its route: parsed, checked and answered in one thread."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from fastapi import Request, Response
from fastapi.routing import APIRoute

from app.api.bodies import parse, read_body
from app.contract.base import refusal_from
from app.errors import Unavailable

T = TypeVar("T")

# Decisions have threads of their own, so that neither large tables nor long lists can use them up.
_DECIDING = ThreadPoolExecutor(8, "deciding")  # more would only queue for the GIL
_HEAVY = ThreadPoolExecutor(4, "heavy")  # few, because each may hold a table of 40 MB


async def run_heavy(work: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_HEAVY, work)


class BodyRoute(APIRoute):
    """For routes that take `request`, their path's parameters and a body, and return a Response.

    FastAPI's own handler goes by the Content-Type, and validates on the event loop, where a large
    body would hold up every other request.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        if (field := self.body_field) is None:
            return super().get_route_handler()
        decides = self.path.endswith("/candidates")
        threads = _DECIDING if decides else _HEAVY
        if_empty = b"" if field.field_info.is_required() else b"{}"

        def answer(request: Request, body: bytes, queued_at: float) -> Response:
            if decides and time.monotonic() - queued_at > request.app.state.database.timeout:
                raise Unavailable("timed out waiting behind other decisions")
            content_type = request.headers.get("content-type", "")
            fields = parse(body or if_empty, content_type, takes_forms=decides)
            value, errors = field.validate(fields)
            if errors:
                raise refusal_from(errors)
            arguments = {**request.path_params, field.name: value}
            response: Response = self.endpoint(request, **arguments)
            return response

        async def handle(request: Request) -> Response:
            body = await read_body(request)
            loop = asyncio.get_running_loop()
            return await loop.run_in_executor(threads, answer, request, body, time.monotonic())

        return handle
