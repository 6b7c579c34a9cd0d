"""Verifies Hirebar's webhooks, prints each message once, and says when to send an offer.

pip install standardwebhooks
WEBHOOK_SECRET=whsec_… python receiver.py 9000
"""

import json
import os
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

from standardwebhooks import Webhook, WebhookVerificationError

webhook = Webhook(os.environ["WEBHOOK_SECRET"])
LETTERS = {"hired": "an offer", "rejected": "a rejection"}

# Keep these three in your database, and commit them with what you do.
seen: set[str] = set()
newest_event: dict[tuple[str, str], int] = {}  # by session and candidate
letters_sent: set[tuple[str, str, str]] = set()


def act_on(message: dict[str, Any]) -> None:
    """A message can arrive late, after a person has changed what it announces."""
    data = message["data"]
    person = data["session_id"], data["candidate_id"]
    if message["type"] == "decision.made":
        status = data["candidate_status"]
    elif data["candidate_id"] and "status" in (data["after"] or {}):
        if data["number"] < newest_event.get(person, 0):
            return
        status, newest_event[person] = data["after"]["status"], data["number"]
    else:
        return
    if status in LETTERS and (*person, status) not in letters_sent:
        letters_sent.add((*person, status))
        print(f"Send {LETTERS[status]} to {data['candidate_id']!r}", file=sys.stderr, flush=True)


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        try:
            message = webhook.verify(body, dict(self.headers))  # on the bytes as they came
        except WebhookVerificationError:
            self.send_error(401)
            return
        if self.headers["webhook-id"] not in seen:
            print(json.dumps(message), flush=True)
            act_on(message)
            seen.add(self.headers["webhook-id"])
        self.send_response(204)
        self.end_headers()


with HTTPServer(("127.0.0.1", int(sys.argv[1])), Receiver) as server:
    print(f"Listening on port {server.server_port}", flush=True)
    server.serve_forever()
