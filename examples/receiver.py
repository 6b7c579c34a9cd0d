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
seen: set[str] = set()  # keep these in your database, and commit them with what you do


def act_on(message: dict[str, Any]) -> None:
    data = message["data"]
    if message["type"] != "decision.made":
        return
    # A message can arrive late, after a person has withdrawn the offer or hired somebody after
    # all. So act only if the decision is still where the candidate stands.
    if (data["decision"], data["candidate_status"]) == ("hire", "hired"):
        print(f"Send an offer to {data['candidate_id']!r}", file=sys.stderr, flush=True)
    elif (data["decision"], data["candidate_status"]) == ("reject", "rejected"):
        print(f"Send a rejection to {data['candidate_id']!r}", file=sys.stderr, flush=True)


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
