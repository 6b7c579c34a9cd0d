"""Reading a file of past scores."""

from typing import Annotated

from fastapi import Query, Request

from app.api import examples
from app.api.http.bodies import form_parts, read_body
from app.api.http.dispatch import needs, run_heavy
from app.api.routes.common import router_for
from app.contract.files import FileQuery, ScoresRead
from app.errors import Code, Refusal
from app.service import distributions

router = router_for("Files")


@router.post("/distributions", openapi_extra=examples.SCORES_FILE)
@needs("read")
async def read_distribution(request: Request, query: Annotated[FileQuery, Query()]) -> ScoresRead:
    """Read past scores from the text file or workbook that is the body. Nothing is stored."""
    body, kind = await read_body(request), request.headers.get("content-type", "")

    def read() -> ScoresRead:
        parts = form_parts(body, kind)
        if len(parts) > 1:
            raise Refusal(Code.MALFORMED_BODY, "Send one file alone; options go in the query.")
        return distributions.read_distribution(parts[0][1] if parts else body, query)

    return await run_heavy(read)
