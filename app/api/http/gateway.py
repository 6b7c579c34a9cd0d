"""What every request passes through: its id, the access check, its log line and its metrics."""

import asyncio
import os
import re
import time
from http import HTTPMethod
from typing import Any

from starlette.datastructures import QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.http import metrics
from app.api.http.access import Access
from app.api.http.logs import without_message, write_line
from app.api.http.problems import problem
from app.contract.base import validated
from app.contract.requests import WriteQuery
from app.errors import Code, Overloaded, Refusal

_REQUEST_ID = re.compile(rb"[\w.:-]{1,128}")
_METHODS = frozenset(HTTPMethod.__members__)
_OWN_FOLDERS = ("/v1", "/console", "/docs")


class Gateway:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started = time.perf_counter()
        headers = dict(scope["headers"])
        request_id = headers.get(b"x-request-id", b"")
        if not _REQUEST_ID.fullmatch(request_id):
            request_id = os.urandom(12).hex().encode()
        line: dict[str, Any] = {"request_id": request_id.decode()}
        method = scope["method"]
        if method == "HEAD":  # a copy: the server leaves the body out by what its own scope says
            scope = {**scope, "method": "GET"}
        scope["log"] = line
        _tidy_path(scope)
        added = [(b"x-request-id", request_id), (b"x-content-type-options", b"nosniff")]
        if _is_dry_run(scope):
            line["dry_run"] = True
            added.append((b"dry-run", b"true"))

        async def send_with_id(message: Message) -> None:
            if message["type"] == "http.response.start":
                line["status"] = message["status"]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        try:
            if "refusal" in scope:  # from protocol.py
                raise scope["refusal"]
            await self._access.check(scope, headers)
            await self._app(scope, receive, send_with_id)
        except (Exception, asyncio.CancelledError) as error:
            refusal = _as_refusal(error, line)
            if "status" in line:
                raise  # the reply has begun, and only a broken connection can say that it failed
            await problem(scope, refusal)(scope, receive, send_with_id)
        finally:
            self._record(scope, method, line, time.perf_counter() - started)

    def _record(self, scope: Scope, method: str, line: dict[str, Any], seconds: float) -> None:
        # The route's template and not the path, which is the client's text.
        route = getattr(scope.get("route"), "path", "other")
        method = method if method in _METHODS else "other"
        status = line.get("status", 500)
        metrics.count_request(method, route, status, seconds)
        if status < 400 and route in ("/healthz", "/readyz", "/metrics"):
            return
        line.update(method=method, route=route, duration_ms=round(seconds * 1000, 2))
        level = "error" if status >= 500 or "error" in line else "info"
        write_line(time.time(), level, "request", line)


def _as_refusal(error: BaseException, line: dict[str, Any]) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, asyncio.CancelledError):  # the server's time for stopping has run out
        return Overloaded("the server is stopping")
    line.update(without_message(error))
    detail = "Hirebar failed. Its log has the cause, under this reply's X-Request-ID."
    return Refusal(Code.INTERNAL_ERROR, detail)


def _is_dry_run(scope: Scope) -> bool:
    """By this parameter alone, since a request may be refused before its whole query is read."""
    if scope["method"] == "GET" or not scope["query_string"]:
        return False
    given = QueryParams(scope["query_string"]).get("dry_run", "false")
    try:
        return validated(WriteQuery, {"dry_run": given}).dry_run
    except Refusal:
        return False


def _tidy_path(scope: Scope) -> None:
    """Leaves the prefix and then the route, with no slash at the end of either."""
    given = scope.get("root_path", "")
    root, route = given.rstrip("/"), scope["path"].removeprefix(given)
    # The server has put the prefix in front, and some proxies have not taken it off.
    if root and root not in _OWN_FOLDERS and f"{route}/".startswith(f"{root}/"):
        route = route.removeprefix(root)
    # A last slash is dropped, because many senders would not follow a redirect.
    # An escaped one stays: it is part of an API key's name.
    if not (scope.get("raw_path") or b"").upper().endswith(b"%2F"):
        route = route.removesuffix("/")
    scope["root_path"], scope["path"] = root, root + (route or "/")
