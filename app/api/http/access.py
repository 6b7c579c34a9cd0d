"""Who is served."""

import functools
import ipaddress
from collections.abc import Mapping
from urllib.parse import urlsplit

from starlette.types import Scope

from app.api.http.keyring import Keyring
from app.contract.keys import THIS_MACHINE
from app.errors import Code, Refusal
from app.service.keys import digest

Headers = Mapping[bytes, bytes]

_ALWAYS_OPEN = ("/healthz", "/readyz")
# They hold no data, and a browser must load them before it can ask for the key.
_PAGES = ("/", "/docs", "/openapi.json")
_ASSETS = ("/console/", "/docs/")
_PROXY_HEADERS = (b"forwarded", b"x-forwarded-for", b"x-forwarded-host", b"x-real-ip")


class Access:
    def __init__(self, keyring: Keyring) -> None:
        self._keyring = keyring

    async def check(self, scope: Scope, headers: Headers) -> None:
        """Refuses the request, or notes who sent it."""
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        if path in _ALWAYS_OPEN:
            return
        is_page = path in _PAGES or path.startswith(_ASSETS)
        scheme, _, key = headers.get(b"authorization", b"").partition(b" ")
        offered = key.strip() if scheme.lower() == b"bearer" else None
        if caller := await self._keyring.holder_of(offered):
            scope["caller"], scope["log"]["key"] = caller, caller.name
            scope["api_key_digest"] = digest(offered or b"")  # several keys may share a name
        elif not self._keyring.has_keys:
            _check_local(scope, headers)
            if not is_page:
                self._keyring.check_read()
            scope["caller"] = THIS_MACHINE
        elif not is_page:
            missing = "Send an API key, as Authorization: Bearer <key>."
            unknown = "This API key is unknown, has expired, or has been revoked."
            raise Refusal(Code.UNAUTHORIZED, missing if offered is None else unknown)
        if scope["method"] not in ("GET", "HEAD"):
            _check_origin(headers)


def _check_local(scope: Scope, headers: Headers) -> None:
    client = scope.get("client")
    # The Host check stops DNS rebinding. A proxy on this machine speaks for somebody else.
    if not (
        client
        and _is_loopback(client[0])
        and _names_loopback(headers.get(b"host", b""))
        and headers.keys().isdisjoint(_PROXY_HEADERS)
    ):
        raise Refusal(
            Code.UNAUTHORIZED,
            "No API key is set, so only this machine is served, at localhost. Make one with "
            "`hirebar keys add`, or set HIREBAR_API_KEYS, and send it as "
            "Authorization: Bearer <key>.",
        )


def _check_origin(headers: Headers) -> None:
    """Browsers say where a request comes from; other clients send neither header."""
    if site := headers.get(b"sec-fetch-site"):
        foreign = site not in (b"same-origin", b"none")
    elif origin := headers.get(b"origin"):
        foreign = origin.partition(b"://")[2].lower() != headers.get(b"host", b"").lower()
    else:
        foreign = False
    if foreign:
        detail = "A page from another origin cannot post here. Call Hirebar from your server."
        raise Refusal(Code.FORBIDDEN_ORIGIN, detail)


@functools.lru_cache(maxsize=64)
def _names_loopback(host: bytes) -> bool:
    try:
        name = urlsplit(f"//{host.decode('latin-1')}").hostname or ""
    except ValueError:
        return False
    return name.removesuffix(".") == "localhost" or _is_loopback(name)


@functools.lru_cache(maxsize=64)
def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return False
