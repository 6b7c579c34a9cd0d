"""Who is asking."""

from fastapi import Request

from app.api.http.dispatch import caller, needs
from app.api.routes.common import router_for
from app.contract.keys import Caller

router = router_for("Keys")


@router.get("/me")
@needs("read")
async def get_caller(request: Request) -> Caller:
    """The name and the role of the request's key."""
    return caller(request)
