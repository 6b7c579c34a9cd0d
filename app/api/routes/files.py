"""Reading a file of past scores."""

from typing import Annotated

from fastapi import Depends, Query, Request

from app.api import examples
from app.api.http.bodies import form_parts, read_body
from app.api.http.dependencies import needs
from app.api.http.lanes import ANALYSING
from app.api.http.route import current_place, router_for
from app.contract.files import FileQuery, ScoresRead
from app.errors import Code, Refusal
from app.service import distributions

router = router_for("Files")


async def _body(request: Request) -> bytes:
    return await read_body(request, current_place.get())


@router.post(
    "/distributions", openapi_extra=examples.SCORES_FILE, dependencies=[needs("read", ANALYSING)]
)
def read_distribution(
    request: Request, query: Annotated[FileQuery, Query()], body: Annotated[bytes, Depends(_body)]
) -> ScoresRead:
    """Read past scores from the text file or workbook that is the body. Nothing is stored."""
    parts = form_parts(body, request.headers.get("content-type", ""))
    if len(parts) > 1:
        raise Refusal(Code.MALFORMED_BODY, "Send one file alone; options go in the query.")
    return distributions.read_distribution(parts[0][1] if parts else body, query)
