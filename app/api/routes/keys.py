"""API keys: who is asking, and making and revoking them."""

from typing import Annotated

from fastapi import Body, Query, Response

from app.api import examples
from app.api.http.dependencies import CurrentCaller, CurrentKeyring, Db, ServiceWrite, needs
from app.api.http.lanes import PLANNING
from app.api.http.route import router_for
from app.contract.keys import ApiKey, Caller, MadeKey, NewKey
from app.contract.replies import Page
from app.contract.requests import PageQuery
from app.service import keys

router = router_for("Keys")


@router.get("/me", dependencies=[needs("read")])
async def get_caller(caller: CurrentCaller) -> Caller:
    """The name, the role, the jobs and the expiry of the request's API key."""
    return caller


@router.post(
    "/keys",
    status_code=201,
    response_model=MadeKey,
    dependencies=[needs("admin", PLANNING, all_jobs=True)],
)
def make_key(
    new_key: Annotated[NewKey, Body(openapi_examples=examples.KEYS)],
    keyring: CurrentKeyring,
    writing: ServiceWrite,
) -> Response:
    """Make an API key, which only this reply shows. From then on, /v1 and /metrics need one."""
    answer = keys.make_key(writing.database, new_key, writing.idempotency_key, writing.options)
    keyring.read_again()
    response = writing.respond(answer, 201)
    response.headers["Cache-Control"] = "no-store"
    return response


@router.get("/keys", dependencies=[needs("admin", all_jobs=True)])
def list_keys(query: Annotated[PageQuery, Query()], database: Db) -> Page[ApiKey]:
    """Those that have not been revoked, oldest first, without their secrets."""
    return keys.list_keys_in_use(database, query)


@router.delete(
    "/keys/{name:path}", status_code=204, dependencies=[needs("admin", PLANNING, all_jobs=True)]
)
def revoke_key(name: str, keyring: CurrentKeyring, writing: ServiceWrite) -> None:
    """Within 5 s, no server takes this API key any more."""
    keys.revoke_key(writing.database, name, writing.options)
    keyring.read_again()
