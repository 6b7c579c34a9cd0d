"""A receiver of webhooks on loopback, which verifies each with the standard's own library."""

import base64
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(b"only for these tests: 32 bytes..").decode()


class Received(NamedTuple):
    id: str
    message: dict
    headers: dict
    body: bytes
    path: str


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.03)
    return result


class Receiver:
    """`answer` gives the status for each message, or a function that writes the whole reply."""

    def __init__(self, answer=lambda received: 204):
        self.answer, self.attempts, self.accepted = answer, [], []
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def handle(self):
                with suppress(ConnectionError):  # the sender may have been killed
                    super().handle()

            def do_POST(self):
                body = self.rfile.read(length := int(self.headers["content-length"]))
                if len(body) < length:
                    raise ConnectionError
                headers = dict(self.headers)
                message = Webhook(SECRET).verify(body, headers)
                received = Received(headers["webhook-id"], message, headers, body, self.path)
                receiver.attempts.append(received)
                if callable(status := receiver.answer(received)):
                    return status(self)
                if status < 300:
                    receiver.accepted.append(received)
                self.send_response(status)
                self.send_header("Content-Length", "0")
                self.send_header("Location", "/elsewhere")
                return self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self._server.request_queue_size = 256
        self._server.server_bind()
        self._server.server_activate()
        url = f"http://127.0.0.1:{self._server.server_port}/hook-token"
        self.settings = {"webhook_url": url, "webhook_secrets": SECRET}

    def of(self, session_id):
        return [each for each in self.accepted if each.message["data"]["session_id"] == session_id]

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
