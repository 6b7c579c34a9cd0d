"""Reading a request's body as its sender meant it, whatever its Content-Type claims."""

import asyncio
import email.parser
import gzip
import io
import json
import re
import zlib
from collections import Counter
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request

from app.api.http.charsets import decode
from app.api.http.lanes import Place
from app.contract import limits
from app.errors import Code, Overloaded, Refusal

_FORM = re.compile(r"[\w .%-]+=")
_MOST_FORM_FIELDS = 100
_SLOWEST_SECONDS = 120  # or a client that has vanished would keep its room for ever
_GZIP_MARK = b"\x1f\x8b"
_CONTROL_NAMES = {"\n": "line break", "\r": "line break", "\t": "tab"}


async def read_body(request: Request, place: Place) -> bytes:
    """Room in the lane is taken before the bytes are read."""
    declared = request.headers.get("content-length", "")
    _make_room(place, int(declared) if declared.isdecimal() else 0)
    body = bytearray()
    try:
        async with asyncio.timeout(_SLOWEST_SECONDS):
            async for chunk in request.stream():
                _make_room(place, len(body) + len(chunk))
                body += chunk
    except ClientDisconnect:
        raise _malformed("The connection closed before the whole body had arrived.") from None
    except TimeoutError:
        raise Overloaded(f"the body did not arrive within {_SLOWEST_SECONDS} s") from None
    if "refusal" in request.scope:  # from protocol.py, which has ended the body early
        raise request.scope["refusal"]
    if _is_cut_short(len(body), declared, request.headers):
        raise _malformed(
            "Only part of the body arrived, so nothing was done. Plain uvicorn drops the body of "
            "a request with an Upgrade header: ask for HTTP/1.1, or start `hirebar serve`."
        )
    coding = request.headers.get("content-encoding", "").lower()
    if not coding and not body.startswith(_GZIP_MARK):
        return bytes(body)
    plain = await place.run(partial(_uncompressed, bytes(body), coding))
    _make_room(place, len(plain))
    return plain


def _make_room(place: Place, size: int) -> None:
    if size > limits.BODY_BYTES:  # FastAPI's max_body_size would answer in plain text
        raise _too_large()
    place.hold(size)


def _is_cut_short(length: int, declared: str, headers: Headers) -> bool:
    if "transfer-encoding" in headers:  # no length to go by, but a dropped body is empty
        return not length and "upgrade" in headers
    return declared.isdecimal() and length < int(declared)


def _uncompressed(body: bytes, coding: str) -> bytes:
    """Goes by the bytes where they tell: some senders put their charset into this header."""
    if unread := re.search(r"\b(br|zstd|compress)\b", coding):
        raise _malformed(f"Content-Encoding {unread[0]} is not read. Use gzip, or no compression.")
    try:
        if body.startswith(_GZIP_MARK):
            body = gzip.GzipFile(fileobj=io.BytesIO(body)).read(limits.BODY_BYTES + 1)
        elif body and "deflate" in coding:
            body = _inflated(body)
    except (EOFError, OSError, zlib.error):
        raise _malformed("The compressed body is damaged or incomplete.") from None
    return body


def _inflated(body: bytes) -> bytes:
    wrapped = body[0] & 0x0F == 8 and int.from_bytes(body[:2]) % 31 == 0  # RFC 1950; .NET's is not
    stream = zlib.decompressobj(zlib.MAX_WBITS if wrapped else -zlib.MAX_WBITS)
    plain = stream.decompress(body, limits.BODY_BYTES + 1)
    if len(plain) <= limits.BODY_BYTES and (stream.unused_data or not stream.eof):
        raise EOFError
    return plain


def parse(body: bytes, content_type: str, *, takes_forms: bool = False) -> dict[str, Any]:
    if not body:
        raise _malformed("The body is empty. Send a JSON object.")
    if takes_forms and (parts := form_parts(body, content_type)):
        return _without_repeats([(name, decode(value, "")) for name, value in parts])
    text = decode(body, content_type).strip()
    if takes_forms and _FORM.match(text):
        return _without_repeats(_form_fields(text, content_type))
    try:
        value = _JSON.decode(text)
    except json.JSONDecodeError as error:
        fault = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        raise _malformed(f"The body is not JSON: {fault}. {_advice(error)}".strip()) from None
    except (RecursionError, ValueError):
        detail = "The body is nested too deeply, or holds a number with thousands of digits."
        raise Refusal(Code.LIMIT_EXCEEDED, detail) from None
    if isinstance(value, str):
        raise _malformed("The body is JSON wrapped in a string. Encode the object only once.")
    if not isinstance(value, dict):
        raise _malformed(
            "The body must be one JSON object, in { }. Several candidates go to …/batches, as "
            '{"candidates": […]}.'
        )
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


def _advice(error: json.JSONDecodeError) -> str:
    """Mostly for text that a template has pasted into a JSON string as it was."""
    before, here = error.doc[: error.pos], error.doc[error.pos : error.pos + 1]
    if error.doc.startswith("'"):
        return "The shell may have kept the outer quotes."
    if error.msg.startswith("Invalid control character"):
        if error.doc.startswith("\x1b$", error.pos):
            return "Its encoding seems to be ISO-2022. Send it as UTF-8."
        written = "\\n" if error.doc.startswith("\r\n", error.pos) else json.dumps(here)[1:-1]
        name = _CONTROL_NAMES.get(here, "control character")
        return f"Inside quotes, a {name} must be written {written}."
    if error.msg.startswith("Invalid \\"):
        return "Inside quotes, a backslash must be written \\\\."
    if error.msg.startswith("Expecting ','") and here.isalnum() and before.rstrip().endswith('"'):
        return 'Inside quotes, a quotation mark must be written \\".'
    return ""


def _form_fields(text: str, content_type: str) -> list[tuple[str, str]]:
    try:
        fields = parse_qsl(text, True, errors="surrogateescape", max_num_fields=_MOST_FORM_FIELDS)
    except ValueError:
        raise _malformed("The form has too many fields.") from None
    return [
        (name, decode(value.encode(errors="surrogateescape"), content_type))
        for name, value in fields
    ]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise _malformed(f"The field {name[:60]!r} is repeated. Send it once.")
    return fields


_JSON = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _malformed(detail: str) -> Refusal:
    return Refusal(Code.MALFORMED_BODY, detail)


def _too_large() -> Refusal:
    return Refusal(Code.TOO_LARGE, f"The body is limited to {limits.BODY_BYTES:,} bytes (4 MiB).")
