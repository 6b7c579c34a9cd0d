"""The three things that Hirebar adds to FastAPI's route.

1. A route must say what it `needs`: a role, and a lane.
2. Its body is read as the sender meant it, and a large one is parsed away from the event loop.
3. A `def` endpoint runs on the threads of its lane, and not on FastAPI's shared ones.
"""

import functools
import inspect
from collections.abc import Callable, Coroutine
from contextvars import ContextVar
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from starlette.types import Receive, Scope, Send

from app.api.http.bodies import parse, read_body
from app.api.http.dependencies import Needs, WriteOptions, strict_query
from app.api.http.lanes import Place
from app.contract import base

_SMALL_BODY = 4096  # bytes, which take less time to parse than to hand to a thread

current_place: ContextVar[Place] = ContextVar("current_place")


def router_for(tag: str, prefix: str = "/v1") -> APIRouter:
    return APIRouter(prefix=prefix, route_class=Route, tags=[tag], strict_content_type=False)


class Route(APIRoute):
    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        declared = options.pop("dependencies", None) or []
        needs = [each.dependency for each in declared if isinstance(each.dependency, Needs)]
        if not needs:
            raise TypeError(f"The route {path} has no role. Give it dependencies=[needs(…)].")
        # FastAPI would check the role only after it has read the body, so `handle` does that.
        [self.needs] = needs
        others = [each for each in declared if each.dependency is not self.needs]
        super().__init__(path, _in_its_lane(endpoint), dependencies=others, **options)

        # Each takes the request, and nothing else.
        self._dependencies = {
            each.name: each.call for each in self.dependant.dependencies if each.name and each.call
        }
        injected = self._dependencies.values()
        write = next((each for each in injected if isinstance(each, WriteOptions)), None)
        self._query = write.query if write else base.Request
        self.openapi_extra = {**(self.openapi_extra or {}), "x-role": self.needs.role}
        if write:
            self.openapi_extra["parameters"] = _query_parameters(write.query)

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] not in (self.methods or ()):
            return await super().handle(scope, receive, send)  # which answers 405
        request = Request(scope, receive)
        await self.needs(request)
        if self.body_field and scope["query_string"]:
            strict_query(request, self._query)
        with self.needs.lane.admit(request) as place:
            current_place.set(place)
            return await super().handle(scope, receive, send)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self._answer_with_body if self.body_field else super().get_route_handler()

    async def _answer_with_body(self, request: Request) -> Response:
        """FastAPI would read the body again, and its injection took a seventh of a decision."""
        assert self.body_field is not None
        arguments = {**request.path_params, self.body_field.name: await self._read_model(request)}
        for name, dependency in self._dependencies.items():
            arguments[name] = await dependency(request)
        reply = await self.endpoint(**arguments)
        if isinstance(reply, Response):
            return reply
        return Response(reply.model_dump_json(), media_type="application/json")

    async def _read_model(self, request: Request) -> Any:
        place = current_place.get()
        body = await read_body(request, place)
        parsing = functools.partial(self._parse, body, request.headers.get("content-type", ""))
        return parsing() if len(body) <= _SMALL_BODY else await place.run(parsing)

    def _parse(self, body: bytes, content_type: str) -> Any:
        assert self.body_field is not None
        if not body and not self.body_field.field_info.is_required():
            body = b"{}"
        fields = parse(body, content_type, takes_forms=self.needs.takes_forms)
        model, errors = self.body_field.validate(fields)
        if errors:
            raise base.refusal_from(errors)
        return model


def _query_parameters(query: type[base.Request]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "in": "query",
            "required": False,
            "schema": {word: value for word, value in schema.items() if value is not None},
            "description": schema["description"],
        }
        for name, schema in query.model_json_schema()["properties"].items()
    ]


def _in_its_lane(endpoint: Callable[..., Any]) -> Callable[..., Any]:
    if inspect.iscoroutinefunction(endpoint):
        return endpoint

    @functools.wraps(endpoint)
    async def run(**arguments: Any) -> Any:
        return await current_place.get().run(functools.partial(endpoint, **arguments))

    return run
