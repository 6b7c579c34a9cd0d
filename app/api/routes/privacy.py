"""One person's data: handing it out, and erasing it."""

from typing import Annotated

from fastapi import Body, Query, Response

from app.api import examples
from app.api.http.dependencies import Db, ServiceWrite, needs
from app.api.http.lanes import ERASING
from app.api.http.route import router_for
from app.contract import replies
from app.contract.requests import Erasure, PersonQuery
from app.service import erasure, people

router = router_for("Privacy")


@router.get("/people", dependencies=[needs("admin")])
def get_person(query: Annotated[PersonQuery, Query()], database: Db) -> replies.PersonRecord:
    """All that is held on one person, in every session, without anybody else's id or score."""
    return people.person_record(database, query)


@router.post("/erasures", response_model=replies.Erased, dependencies=[needs("admin", ERASING)])
def erase_person(
    person: Annotated[Erasure, Body(openapi_examples=examples.ERASURES)],
    writing: ServiceWrite,
) -> Response:
    """Replace a person's id by a random one and drop their metadata and notes, in every session."""
    answer = erasure.erase_person(
        writing.database, person, writing.idempotency_key, writing.options
    )
    return writing.respond(answer)
