"""Who is served."""

import functools
import hashlib
import hmac
import ipaddress
from collections.abc import Iterable, Mapping
from urllib.parse import urlsplit

from starlette.types import Scope

from app.errors import Code, Refusal

Headers = Mapping[bytes, bytes]

_ALWAYS_OPEN = ("/healthz", "/readyz")
# They hold no data, and a browser must load them before it can ask for the key.
_PAGES = ("/", "/docs", "/openapi.json")
_ASSETS = ("/console/", "/docs/")
_PROXY_HEADERS = (b"forwarded", b"x-forwarded-for", b"x-forwarded-host", b"x-real-ip")


class Access:
    def __init__(self, keys: Iterable[str]) -> None:
        # Digests are all of one length, so comparing them does not give away a key's.
        self._digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    def check(self, scope: Scope, headers: Headers) -> None:
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        if path in _ALWAYS_OPEN:
            return
        if not self._digests:
            _check_local(scope, headers)
        elif not (path in _PAGES or path.startswith(_ASSETS)):
            self._check_key(headers)
        if scope["method"] not in ("GET", "HEAD"):
            _check_origin(headers)

    def _check_key(self, headers: Headers) -> None:
        scheme, _, key = headers.get(b"authorization", b"").partition(b" ")
        if scheme.lower() != b"bearer":
            raise Refusal(Code.UNAUTHORIZED, "Send an API key, as Authorization: Bearer <key>.")
        offered = hashlib.sha256(key.strip()).digest()
        if not sum(hmac.compare_digest(offered, digest) for digest in self._digests):
            raise Refusal(Code.UNAUTHORIZED, "This API key is not among HIREBAR_API_KEYS.")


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
            "No API key is set, so only this machine is served, at localhost. Start Hirebar with "
            "HIREBAR_API_KEYS=<a long random key> and send it as Authorization: Bearer <key>.",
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
