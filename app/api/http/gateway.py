"""What every request passes through: its id, the access check, its log line and its metrics."""

import os
import re
import time
from http import HTTPMethod
from typing import Any

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.http import metrics
from app.api.http.access import Access
from app.api.http.logs import RequestLog, without_message
from app.api.http.problems import problem
from app.errors import Code, Refusal

_REQUEST_ID = re.compile(rb"[\w.:-]{1,128}")
_METHODS = frozenset(HTTPMethod.__members__)
_OWN_FOLDERS = ("/v1", "/console", "/docs")


class Gateway:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access
        self._log, self._in_flight = RequestLog(), 0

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

        async def send_with_id(message: Message) -> None:
            if message["type"] == "http.response.start":
                line["status"] = message["status"]
                added = (b"x-request-id", request_id), (b"x-content-type-options", b"nosniff")
                message["headers"] = [*message["headers"], *added]
            await send(message)

        self._in_flight += 1
        try:
            await self._access.check(scope, headers)
            await self._app(scope, receive, send_with_id)
        except Exception as error:
            if not isinstance(error, Refusal):
                line.update(without_message(error))
                detail = "Hirebar failed. Its log has the cause, under this reply's X-Request-ID."
                error = Refusal(Code.INTERNAL_ERROR, detail)
            if "status" in line:
                raise  # the reply has begun, and only a broken connection can say that it failed
            await problem(scope, error)(scope, receive, send_with_id)
        finally:
            self._in_flight -= 1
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
        self._log.add(level, line, more_to_come=self._in_flight > 0)


def _tidy_path(scope: Scope) -> None:
    """Leaves the prefix and then the route, with no slash at the end of either."""
    given = scope.get("root_path", "")
    root, route = given.rstrip("/"), scope["path"].removeprefix(given)
    # The server has put the prefix in front, and some proxies have not taken it off.
    if root and root not in _OWN_FOLDERS and f"{route}/".startswith(f"{root}/"):
        route = route.removeprefix(root)
    # Many senders would not follow a redirect.
    scope["root_path"], scope["path"] = root, root + (route.removesuffix("/") or "/")
