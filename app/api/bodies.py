"""Reading a request's body as its sender meant it, whatever its Content-Type claims."""

import email.parser
import json
import re
from collections import Counter
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from starlette.requests import ClientDisconnect, Request

from app.contract import limits
from app.errors import Code, Refusal

_FORM = re.compile(r"[\w .%-]+=")
_MOST_FORM_FIELDS = 100
# Another script, or broken UTF-8.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]")


async def read_body(request: Request) -> bytes:
    """FastAPI's max_body_size would do this, but answers in plain text."""
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limits.BODY_BYTES:
        raise _too_large()
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limits.BODY_BYTES:
                raise _too_large()
    except ClientDisconnect:
        raise _malformed("The connection closed before the whole body had arrived.") from None
    return bytes(body)


def parse(body: bytes, content_type: str, *, takes_forms: bool = False) -> dict[str, Any]:
    if not body:
        raise _malformed("The body is empty. Send a JSON object.")
    if takes_forms and (parts := form_parts(body, content_type)):
        return _without_repeats([(name, _decode(value, "")) for name, value in parts])
    text = _decode(body, content_type).strip()
    if takes_forms and _FORM.match(text):
        return _without_repeats(_form_fields(text))
    try:
        value = _JSON.decode(text)
    except json.JSONDecodeError as error:
        shell = " The shell may have kept the outer quotes." if text.startswith("'") else ""
        place = f"line {error.lineno}, column {error.colno}"
        raise _malformed(f"The body is not JSON: {error.msg} at {place}.{shell}") from None
    except (RecursionError, ValueError):
        detail = "The body is nested too deeply, or holds a number with thousands of digits."
        raise Refusal(Code.LIMIT_EXCEEDED, detail) from None
    if isinstance(value, str):
        raise _malformed("The body is JSON wrapped in a string. Encode the object only once.")
    if not isinstance(value, dict):
        raise _malformed("The body must be one JSON object, in { }. Send one request for each.")
    return value


def form_parts(body: bytes, content_type: str) -> list[tuple[str, bytes]]:
    """The fields of a multipart body, as `curl -F` sends it. Empty for any other body."""
    if not content_type.lower().startswith("multipart/"):
        return []
    if body.count(b"\n--") > _MOST_FORM_FIELDS * 10 or body.lower().count(b"multipart/") > 10:
        raise _malformed("The form has too many parts.")
    header = f"Content-Type: {content_type}\r\n\r\n".encode("latin-1")
    return [
        (str(part.get_param("name", "", "content-disposition")), content)
        for part in email.parser.BytesParser().parsebytes(header + body).walk()
        if "content-disposition" in part
        and isinstance(content := part.get_payload(decode=True), bytes)
    ]


def _decode(body: bytes, content_type: str) -> str:
    try:
        return body.decode(json.detect_encoding(body))
    except UnicodeDecodeError:
        declared = re.search(r'charset="?([\w-]+)', content_type.lower())
    with suppress(UnicodeError, LookupError):
        if declared and not declared[1].startswith(("utf", "iso-8859-1")):
            return body.decode(declared[1])
        if not _NOT_WESTERN.search(body):
            return body.decode("cp1252")
    raise _malformed("The body is in neither UTF-8, UTF-16 nor Windows-1252. Send it as UTF-8.")


def _form_fields(text: str) -> list[tuple[str, str]]:
    try:
        fields = parse_qsl(text, True, errors="surrogateescape", max_num_fields=_MOST_FORM_FIELDS)
    except ValueError:
        raise _malformed("The form has too many fields.") from None
    return [(name, _decode(value.encode(errors="surrogateescape"), "")) for name, value in fields]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise _malformed(f"The key {name[:60]!r} is repeated. Send it once.")
    return fields


_JSON = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _malformed(detail: str) -> Refusal:
    return Refusal(Code.MALFORMED_BODY, detail)


def _too_large() -> Refusal:
    return Refusal(Code.TOO_LARGE, f"The body is limited to {limits.BODY_BYTES:,} bytes (4 MiB).")
