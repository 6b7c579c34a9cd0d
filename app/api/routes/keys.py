"""Who is asking."""

from app.api.http.dependencies import CurrentCaller, needs
from app.api.http.route import router_for
from app.contract.keys import Caller

router = router_for("Keys")


@router.get("/me", dependencies=[needs("read")])
async def get_caller(caller: CurrentCaller) -> Caller:
    """The name and the role of the request's key."""
    return caller
