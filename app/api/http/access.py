"""Who is served."""

import base64
import binascii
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

_MISSING = "Send an API key, as Authorization: Bearer <key>."
_UNKNOWN = "This API key is unknown, has expired, or has been revoked."
_BASIC_FORMS = (
    "Basic authentication takes the API key as the password, or as the user name with no password."
)


class Access:
    def __init__(self, keyring: Keyring) -> None:
        self._keyring = keyring

    async def check(self, scope: Scope, headers: Headers) -> None:
        """Refuses the request, or notes who sent it."""
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        if path in _ALWAYS_OPEN:
            return
        is_page = path in _PAGES or path.startswith(_ASSETS)
        scheme, _, credentials = headers.get(b"authorization", b"").partition(b" ")
        scheme, offered = scheme.lower(), None
        if scheme == b"bearer":
            offered = credentials.strip()
        elif scheme == b"basic":
            offered = _key_in_basic(credentials.strip())
        if caller := await self._keyring.holder_of(offered):
            scope["caller"], scope["log"]["key"] = caller, caller.name
            scope["api_key_digest"] = digest(offered or b"")  # several keys may share a name
            # A browser that a proxy has asked for a password adds it to any page's requests.
            if scheme == b"basic" and not is_page and _is_from_another_origin(headers):
                raise _foreign("use Basic authentication")
        elif not self._keyring.has_keys:
            _check_local(scope, headers)
            if not is_page:
                self._keyring.check_read()
            scope["caller"] = THIS_MACHINE
        elif not is_page:
            raise Refusal(Code.UNAUTHORIZED, _why_unauthorized(scheme, offered))
        if scope["method"] not in ("GET", "HEAD") and _is_from_another_origin(headers):
            raise _foreign("post")


def _key_in_basic(credentials: bytes) -> bytes | None:
    """None if they are not base64. Its padding may be missing."""
    unpadded = credentials.rstrip(b"=")
    try:
        pair = base64.b64decode(unpadded + b"=" * (-len(unpadded) % 4), validate=True)
    except binascii.Error:
        return None
    user, _, password = pair.partition(b":")
    return password.strip() or user.strip()  # `echo | base64` adds a line break


def _why_unauthorized(scheme: bytes, offered: bytes | None) -> str:
    if scheme != b"basic":
        return _MISSING if offered is None else _UNKNOWN
    if offered is None:
        return f"What follows Basic is not user:password in base64. {_BASIC_FORMS}"
    return f"{_UNKNOWN} {_BASIC_FORMS}"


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


def _is_from_another_origin(headers: Headers) -> bool:
    """Browsers say where a request comes from; other clients send neither header."""
    if site := headers.get(b"sec-fetch-site"):
        return site not in (b"same-origin", b"none")
    if origin := headers.get(b"origin"):
        return origin.partition(b"://")[2].lower() != headers.get(b"host", b"").lower()
    return False


def _foreign(action: str) -> Refusal:
    detail = f"A page from another origin cannot {action} here. Call Hirebar from your server."
    return Refusal(Code.FORBIDDEN_ORIGIN, detail)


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
