"""One person's data: handing it out, and erasing it."""

from typing import Annotated

from fastapi import Body, Query, Request, Response

from app.api import examples
from app.api.http.dispatch import HEAVY, needs
from app.api.routes.common import OnService, database, key, options, respond, router_for
from app.contract import replies
from app.contract.requests import Erasure, PersonQuery
from app.service import erasure, people

router = router_for("Privacy")


@router.get("/people")
@needs("admin")
def get_person(request: Request, query: Annotated[PersonQuery, Query()]) -> replies.PersonRecord:
    """All that is held on one person, in every session, without anybody else's id or score."""
    return people.person_record(database(request), query)


@router.post("/erasures", response_model=replies.Erased)
@needs("admin", HEAVY)
def erase_person(
    request: Request,
    query: OnService,
    person: Annotated[Erasure, Body(openapi_examples=examples.ERASURES)],
) -> Response:
    """Replace a person's id by a random one and drop their metadata and notes, in every session."""
    answer = erasure.erase_person(database(request), person, key(request), options(request, query))
    return respond(request, query, answer)
