"""Every error as an RFC 9457 problem. The only place that knows their HTTP statuses."""

import json
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import iter_route_contexts
from starlette.exceptions import HTTPException
from starlette.routing import Match

from app.contract.base import refusal_from
from app.contract.replies import FieldError, Problem
from app.errors import Code, Fault, Overloaded, Refusal, Unavailable

MEDIA_TYPE = "application/problem+json"
HEAD_BYTES = 64 * 1024

CODES_BY_STATUS = {
    400: (Code.MALFORMED_BODY,),
    401: (Code.UNAUTHORIZED,),
    403: (Code.FORBIDDEN, Code.FORBIDDEN_ORIGIN),
    404: (Code.NOT_FOUND,),
    405: (Code.METHOD_NOT_ALLOWED,),
    409: (
        Code.SESSION_ENDED,
        Code.CANDIDATE_CONFLICT,
        Code.OUT_OF_SEQUENCE,
        Code.INVALID_STATE,
        Code.STALE,
        Code.REFERENCE_TAKEN,
    ),
    413: (Code.TOO_LARGE,),
    422: (
        Code.INVALID_REQUEST,
        Code.SCORE_OUT_OF_RANGE,
        Code.IDEMPOTENCY_KEY_REUSED,
        Code.LIMIT_EXCEEDED,
    ),
    500: (Code.INTERNAL_ERROR,),
    503: (Code.UNAVAILABLE,),
}
_STATUS = {code: status for status, codes in CODES_BY_STATUS.items() for code in codes}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}


class HeadTooLarge(Refusal):
    """HTTP has a status of its own for this kind of `too-large`."""

    def __init__(self) -> None:
        super().__init__(
            Code.TOO_LARGE,
            f"The request line and the headers are limited to {HEAD_BYTES:,} bytes (64 KiB) "
            "together. So are a chunked body's extensions and trailers.",
        )


def problem(scope: Any, refusal: Refusal) -> Response:
    status = 431 if isinstance(refusal, HeadTooLarge) else _STATUS[refusal.code]
    scope["log"]["code"] = refusal.code.value
    if isinstance(refusal, Unavailable | Overloaded):
        scope["log"]["cause"] = refusal.cause
    body = Problem(
        type=f"urn:hirebar:problem:{refusal.code}",
        title=refusal.code.replace("-", " ").capitalize(),
        status=status,
        detail=str(refusal),
        code=refusal.code,
        errors=[
            FieldError(pointer=_pointer(fault), detail=fault.detail) for fault in refusal.faults
        ],
        columns=list(refusal.columns),
        words=list(refusal.words),
    )
    # ASCII only: a detail may quote input that UTF-8 cannot encode.
    content = json.dumps(body.model_dump(exclude_defaults=True), separators=(",", ":"))
    return Response(content, status, _HEADERS.get(status), MEDIA_TYPE)


def _pointer(fault: Fault) -> str:
    """RFC 6901, as a URI fragment."""
    steps = (str(step).replace("~", "~0").replace("/", "~1") for step in fault.path)
    return "#" + "".join(f"/{quote(step)}" for step in steps)


def install(app: FastAPI) -> None:
    @app.exception_handler(Refusal)
    async def refused(request: Request, refusal: Refusal) -> Response:
        return problem(request.scope, refusal)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, invalid: RequestValidationError) -> Response:
        # FastAPI starts each path with "body", "query", "path" or "header".
        errors = [{**error, "loc": error["loc"][1:]} for error in invalid.errors()]
        return problem(request.scope, refusal_from(errors))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        if error.status_code != HTTPStatus.METHOD_NOT_ALLOWED:
            refusal = Refusal(Code.NOT_FOUND, "There is no such route. /docs lists them.")
            return problem(request.scope, refusal)
        allowed = ", ".join(sorted(_allowed_methods(app, request))) or "GET"
        refusal = Refusal(Code.METHOD_NOT_ALLOWED, f"This route takes only {allowed}.")
        response = problem(request.scope, refusal)
        response.headers["Allow"] = allowed
        return response


def _allowed_methods(app: FastAPI, request: Request) -> set[str]:
    """Starlette would name only the methods of the first route with this path."""
    routes = iter_route_contexts(app.routes)
    matching = (route for route in routes if route.matches(request.scope)[0] is Match.PARTIAL)
    return {method for route in matching for method in route.methods or ()}
