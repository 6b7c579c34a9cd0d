"""A client of the API that sends a request again until it has an answer."""

import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

import httpx
import socksio

from app.cli.terminal import tell
from app.errors import HirebarError
from app.outbound import UNTRUSTED, is_untrusted_certificate, proxy_for, why_unusable
from app.settings import client_key

_TRIES = 7
_TRY_AGAIN = (408, 429, 502, 503, 504)


class Client(httpx.Client):
    @classmethod
    def connect(cls, url: str, api_key: str | None) -> "Client":
        api_key = api_key or client_key()
        headers = {b"Authorization": f"Bearer {api_key}".encode()} if api_key else {}
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
            proxy = proxy_for(str(address))
        except (httpx.InvalidURL, ValueError) as error:
            raise HirebarError(f"--url is not a URL: {error}.") from None
        try:
            transport = httpx.HTTPTransport(proxy=proxy)
        except (OSError, ValueError, httpx.InvalidURL) as error:
            raise HirebarError(f"Cannot make requests: {why_unusable(error)}.") from None
        # Taken out of the address, which messages quote: either part may be an API key.
        auth = (address.username, address.password) if address.userinfo else None
        address = address.copy_with(userinfo=b"")
        return cls(base_url=address, auth=auth, headers=headers, timeout=30, transport=transport)

    def call(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        """Only for requests that are safe to repeat."""
        for attempt in range(1, _TRIES + 1):
            wait = 0.125 * 2**attempt
            try:
                response = self.request(method, path, **arguments)
            except httpx.UnsupportedProtocol:
                raise HirebarError("--url must start with http:// or https://.") from None
            except socksio.SOCKSError:  # which httpx lets through
                raise HirebarError("The proxy gave no SOCKS5 answer. Check its address.") from None
            except httpx.TransportError as error:
                if is_untrusted_certificate(error):
                    raise HirebarError(
                        f"Nothing was sent to {self.base_url}: {UNTRUSTED}."
                    ) from None
                cause = str(error) or type(error).__name__
            else:
                if response.status_code == httpx.codes.OK and _is_json(response):
                    return response
                cause = _detail(response)
                if response.status_code not in _TRY_AGAIN:
                    raise HirebarError(cause)
                asked = response.headers.get("retry-after", "")
                wait = min(float(asked), 30) if asked.isdecimal() else wait
            if attempt < _TRIES:
                tell(f"No answer ({cause}). Trying again in {wait:g} s.")
                time.sleep(wait)
        raise HirebarError(
            f"No answer from {self.base_url}: {cause}. It is safe to run this again."
        )

    def items(self, path: str) -> Iterator[dict[str, Any]]:
        cursor = ""
        while cursor is not None:
            page = self.call("GET", path, params={"limit": 1000, "cursor": cursor}).json()
            yield from page["items"]
            cursor = page["next_cursor"]


def session_path(name: str) -> str:
    """For the value of --session."""
    name = name.strip()
    # An unset shell variable, or a dot, would lead to another route.
    if not name.strip(". "):
        raise HirebarError("--session needs a session's id, or job:REFERENCE.")
    return f"/v1/sessions/{quote(name, safe=':')}"


def _is_json(response: httpx.Response) -> bool:
    return "json" in response.headers.get("content-type", "")


def _detail(response: httpx.Response) -> str:
    if response.headers.get("content-type") == "application/problem+json":
        refused_key = response.status_code == httpx.codes.UNAUTHORIZED
        advice = " This command takes it from --api-key or HIREBAR_API_KEY." if refused_key else ""
        return f"{response.json()['detail']}{advice}"
    return f"{response.url} answered {response.status_code}, and not as Hirebar does. Check --url."
