"""HTTP/1.1 for `hirebar serve`: uvicorn's, with two changes.

A request that offers an upgrade keeps its body. Java's HttpClient and `curl --http2` offer h2c
with every request. A server may ignore that (RFC 9110, 7.8), but httptools stops reading at the
end of such a request's head. So the head is read again without the offer. Uvicorn's other parser,
h11, gets it right but is much slower.

What is not body is limited. httptools would collect a request line, a header or a trailer of any
size, before anybody has asked for an API key. So it is fed no more than it may still take.
"""

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.api.http.problems import HEAD_BYTES, HeadTooLarge

# Takes the place of a request whose head cannot be read, to be refused and logged like any other.
_STAND_IN = b"GET / HTTP/1.1\r\n\r\n"
_LINGER_SECONDS = 5


class Http11(HttpToolsProtocol):
    _plain_head = b""
    _room = HEAD_BYTES  # until the head ends, or more of the body comes
    _in_body = _has_overflowed = False

    def data_received(self, data: bytes) -> None:
        if self._has_overflowed:
            return
        self._unset_keepalive_if_required()
        while data:
            piece, data = data[: self._room], data[self._room :]
            self._room -= len(piece)
            try:
                self.parser.feed_data(piece)
            except httptools.HttpParserError:
                self.send_400_response("Invalid HTTP request received.")
                return
            except httptools.HttpParserUpgrade as upgrade:
                data, self._plain_head = self._plain_head + piece[upgrade.args[0] :] + data, b""
                self._renew_parser()  # the old one is finished if the head said Connection: close
            if not self._room:
                self._refuse()
                return

    def on_headers_complete(self) -> None:
        self._room = HEAD_BYTES
        method = self.parser.get_method()
        if not self.parser.should_upgrade() or method == b"CONNECT":
            super().on_headers_complete()
            # Uvicorn would add trailers to the headers, past any proxy that checks those.
            self.headers, self._in_body = [], True
            return
        lines = [b"%b %b HTTP/%b" % (method, self.url, self.parser.get_http_version().encode())]
        lines += [b"%b: %b" % header for header in self.headers if header[0] != b"upgrade"]
        self._plain_head = b"\r\n".join([*lines, b"", b""])

    def on_body(self, body: bytes) -> None:
        self._room = HEAD_BYTES
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._room, self._in_body = HEAD_BYTES, False
        if not self._plain_head:
            super().on_message_complete()

    def _renew_parser(self) -> None:
        self.parser = httptools.HttpRequestParser(self)
        self.parser.set_dangerous_leniencies(lenient_data_after_close=True)  # as uvicorn

    def _refuse(self) -> None:
        """The application answers: only it knows whether the request has had an effect."""
        self._has_overflowed = True
        if self._in_body:
            self.on_message_complete()
        else:
            self._renew_parser()
            self.parser.feed_data(_STAND_IN)
        self.scope["refusal"] = HeadTooLarge()  # type: ignore[typeddict-unknown-key]
        if self.cycle.response_complete:
            self._close_gently()
        else:
            self.cycle.on_response = self._close_gently

    def _close_gently(self) -> None:
        """A close with input unread is a reset, and the client might never see its answer."""
        if not self.transport.is_closing():
            self.flow.resume_reading()
            self.transport.write_eof()
            self.loop.call_later(_LINGER_SECONDS, self.transport.close)
