"""How Hirebar's own requests get out: through which proxy, and trusting which certificates.

httpx would read the proxy settings itself, but it knows no address ranges in NO_PROXY, and fails
on IPv6 there.
"""

import ipaddress
import re
import ssl
import urllib.request
from contextlib import suppress
from urllib.parse import urlsplit

from app.errors import StartupError

UNTRUSTED = (
    "its certificate is not trusted, has expired or is for another name; "
    "SSL_CERT_FILE names the certificates to trust"
)

_DEFAULT_PORTS = {"http": 80, "https": 443}
_PROXY_SCHEMES = ("http", "https", "socks5", "socks5h")
_LOCALHOST = ("127.0.0.1", "::1")
_ENTRY = re.compile(
    r"(?:\w+://)?(?:\[(?P<v6>.+)\](?P<bits>/\d+)?|(?P<name>[^:]+))(?::(?P<port>\d+))?"
)


def proxy_for(url: str) -> str | None:
    """By HTTP_PROXY, HTTPS_PROXY, ALL_PROXY and NO_PROXY, in either letter case."""
    settings, target = urllib.request.getproxies(), urlsplit(url)
    proxy = settings.get(target.scheme) or settings.get("all")
    host, port = (
        (target.hostname or "").rstrip("."),
        target.port or _DEFAULT_PORTS.get(target.scheme),
    )
    exceptions = re.findall(r"[^,\s]+", settings.get("no", "").lower())
    if not proxy or any(_covers(entry, host, port) for entry in exceptions):
        return None
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    if proxy.partition("://")[0].lower() not in _PROXY_SCHEMES:
        variable = f"{target.scheme if settings.get(target.scheme) else 'all'}_proxy".upper()
        # Not quoted, because it may hold a password.
        raise StartupError(
            f"{variable} must start with http://, https://, socks5:// or socks5h://. "
            "To go without this proxy, add the host to NO_PROXY."
        )
    return proxy


def why_unusable(error: Exception) -> str:
    """For a failure to set up httpx, whose own message could quote the proxy's password."""
    if isinstance(error, OSError):
        return "SSL_CERT_FILE must name a readable file of certificates in PEM"
    return "the proxy's address in HTTP_PROXY, HTTPS_PROXY or ALL_PROXY is not a URL"


def is_untrusted_certificate(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error is not None


def _covers(entry: str, host: str, port: int | None) -> bool:
    """An entry is *, a domain with its subdomains, an address or a range. It may name a port."""
    if parts := _ENTRY.fullmatch(entry):
        if parts["port"] and int(parts["port"]) != port:
            return False
        entry = parts["name"] or parts["v6"] + (parts["bits"] or "")
    with suppress(ValueError):
        network = ipaddress.ip_network(entry, strict=False)
        addresses = _LOCALHOST if host == "localhost" else [host]
        return any(ipaddress.ip_address(each) in network for each in addresses)
    domain = entry.lstrip("*").strip(".")
    return entry == "*" or host == domain or host.endswith(f".{domain}")
