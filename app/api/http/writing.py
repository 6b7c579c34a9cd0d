"""A write as its route sees it: its database and options, and the way back to the client."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from fastapi import Response
from starlette.types import Scope

from app.api.http import metrics
from app.contract.requests import WriteQuery
from app.service.stored_replies import Answer
from app.service.use_cases import Options
from app.storage.database import Database
from app.storage.decisions import Decision

Made = tuple[bool, str]  # a decision for the metrics: whether it hired, and its reason


def counted(made: Iterable[Decision]) -> list[Made]:
    return [(each.hired, each.reason) for each in made]


class Writing(NamedTuple):
    scope: Scope
    database: Database  # as `Db` gives it
    idempotency_key: str | None
    options: Options
    query: WriteQuery  # all of it, for a route that has further parameters

    def log(self, **fields: str | int) -> None:
        """Add to the request's line in the log."""
        self.scope["log"].update(fields)

    def respond(self, answer: Answer, status: int = 200, made: Iterable[Made] = ()) -> Response:
        response = Response(answer.json, status, media_type="application/json")
        if answer.replayed:
            response.headers["Idempotent-Replayed"] = "true"
            self.log(replayed=True)
        if not self.options.dry_run:
            metrics.count_answer(answer.replayed, made)
        return response

    def respond_with_session(
        self, answer: Answer, *, created: bool = False, made: Iterable[Made] = ()
    ) -> Response:
        session_id = json.loads(answer.json)["id"]
        self.log(session_id=session_id)
        response = self.respond(answer, 201 if created else 200, made)
        if created:
            response.headers["Location"] = f"{self.scope['root_path']}/v1/sessions/{session_id}"
        return response
