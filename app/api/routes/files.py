"""The routes whose body is a file: past scores, and imports."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import Depends, Query, Request, Response

from app.api import examples
from app.api.http.bodies import form_parts, read_body
from app.api.http.dependencies import WriteOptions, needs
from app.api.http.lanes import ANALYSING, IMPORTING
from app.api.http.route import current_place, router_for
from app.api.http.writing import Writing, counted
from app.contract.files import FileQuery, ScoresRead
from app.contract.imports import Imported, ImportQuery, ManyJobsQuery, OneRoundQuery
from app.errors import Code, Refusal
from app.service import distributions, imports
from app.service.stored_replies import Answer

router = router_for("Files")


async def _file(request: Request) -> Callable[[], bytes]:
    """A form is taken apart only when the route asks, which is away from the event loop."""
    body = await read_body(request, current_place.get())
    return partial(_only_file, body, request.headers.get("content-type", ""))


def _only_file(body: bytes, content_type: str) -> bytes:
    parts = form_parts(body, content_type)
    if len(parts) > 1:
        raise Refusal(Code.MALFORMED_BODY, "Send one file alone; options go in the query.")
    return parts[0][1] if parts else body


File = Annotated[Callable[[], bytes], Depends(_file)]


@router.post(
    "/distributions", openapi_extra=examples.SCORES_FILE, dependencies=[needs("read", ANALYSING)]
)
def read_distribution(query: Annotated[FileQuery, Query()], file: File) -> ScoresRead:
    """Read past scores from the text file or workbook that is the body. Nothing is stored."""
    return distributions.read_distribution(file(), query)


@router.post(
    "/sessions/{session_id}/imports",
    response_model=Imported,
    openapi_extra=examples.EXPORT,
    dependencies=[needs("decide", IMPORTING)],
)
def import_into_round(
    session_id: str, writing: Annotated[Writing, Depends(WriteOptions(OneRoundQuery))], file: File
) -> Response:
    """Take an export of ratings or scores. The rows that are held already change nothing."""
    return _import(writing, session_id, file())


@router.post(
    "/imports",
    response_model=Imported,
    openapi_extra=examples.EXPORT,
    dependencies=[needs("decide", IMPORTING)],
)
def import_into_jobs(
    writing: Annotated[Writing, Depends(WriteOptions(ManyJobsQuery))], file: File
) -> Response:
    """The same for many jobs. Each row goes to the newest round of the job that it names."""
    return _import(writing, None, file())


def _import(writing: Writing, session_id: str | None, body: bytes) -> Response:
    query = writing.query if isinstance(writing.query, ImportQuery) else ImportQuery()
    reply, replayed, made = imports.import_rows(
        writing.database, session_id, body, query, writing.idempotency_key, writing.options
    )
    writing.log(added=reply.added, changed=reply.changed, skipped=reply.skipped)
    return writing.respond(Answer(reply.model_dump_json(), replayed), made=counted(made))
