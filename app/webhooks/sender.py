"""Sending the outbox, by Standard Webhooks. No request waits for it, and it holds no lock."""

import logging
import math
import threading
import time
from concurrent.futures import Future
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import NamedTuple

import anyio
import httpx
from anyio.from_thread import BlockingPortal, start_blocking_portal
from standardwebhooks import Webhook

from app.errors import StartupError, Unavailable
from app.outbound import UNTRUSTED, is_untrusted_certificate, proxy_for, why_unusable
from app.service.deliveries import Message, take_turn
from app.settings import Settings
from app.storage.database import Database
from app.storage.deliveries import Delivery

TIMEOUT_SECONDS = 15.0
_AT_ONCE = 200  # sessions, each with one message under way
_REPLY_BYTES = 4096
_SHORTEST_SECRET = 24  # bytes, by Standard Webhooks
_HEADERS = {"content-type": "application/json", "user-agent": "Hirebar"}
_IDLE_SECONDS = 0.5  # between looks for retries, and for what other processes have queued
_BUSY_WRITES_A_SECOND, _PAUSE_A_MESSAGE = 100, 0.025

_log = logging.getLogger("hirebar")


class _Outcome(NamedTuple):
    error: str | None  # in words that hold neither the address nor the reply
    asked_wait: float = 0.0  # seconds until the next attempt; infinity for none


class Sender:
    """A thread that takes turns at the database, and an event loop on which attempts wait."""

    def __init__(self, database: Database, settings: Settings) -> None:
        assert database.outbox is not None
        self._outbox = database.outbox
        self._database, self._url = database, settings.webhook_url or ""
        limits = httpx.Limits(max_connections=None, max_keepalive_connections=32)
        try:
            transport = httpx.AsyncHTTPTransport(limits=limits, proxy=proxy_for(self._url))
        except (OSError, ValueError, httpx.InvalidURL) as error:
            raise StartupError(f"Cannot send webhooks: {why_unusable(error)}.") from None
        # Or one reply's cookies would go out with every later message, of any session.
        no_cookies = CookieJar(DefaultCookiePolicy(allowed_domains=[]))
        self._client = httpx.AsyncClient(
            transport=transport, timeout=None, headers=_HEADERS, cookies=no_cookies
        )
        _warn_of_short_secrets(settings.webhook_secrets)
        self._signers = [Webhook(secret) for secret in settings.webhook_secrets]
        self._attempts: dict[Delivery, Future[_Outcome]] = {}
        self._stopping, self._looked_at = False, time.monotonic()
        self._thread = threading.Thread(target=self._run, name="webhooks", daemon=True)

    def __enter__(self) -> None:
        for name in ("httpx", "httpcore"):  # which would log the address
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._outbox.bell.set()
        self._thread.join(1)

    def _run(self) -> None:
        with start_blocking_portal() as loop, loop.wrap_async_context_manager(self._client):
            while not self._stopping:
                self._outbox.bell.wait(_IDLE_SECONDS)
                self._give_way()
                self._outbox.bell.clear()
                try:
                    self._turn(loop)
                except Unavailable:
                    pass  # the ended attempts are kept for the next turn
                except Exception:
                    _log.exception("Sending webhooks failed")
            for attempt in self._attempts.values():
                attempt.cancel()

    def _give_way(self) -> None:
        """Sending shares the interpreter with deciding, so under load it lags and catches up."""
        writes, self._outbox.writes = self._outbox.writes, 0
        since, self._looked_at = self._looked_at, time.monotonic()
        if writes > 1 + _BUSY_WRITES_A_SECOND * (self._looked_at - since):
            time.sleep(min(_PAUSE_A_MESSAGE * len(self._attempts), 0.5))

    def _turn(self, loop: BlockingPortal) -> None:
        ended = {
            each: attempt.result() for each, attempt in self._attempts.items() if attempt.done()
        }
        sending = [each.key for each in self._attempts if each not in ended]
        room = 0 if self._stopping else _AT_ONCE - len(sending)
        errors = {each: outcome.error for each, outcome in ended.items()}
        asked_waits = {each: outcome.asked_wait for each, outcome in ended.items()}
        messages = take_turn(self._database, errors, sending, room, asked_waits)
        for delivery, error in errors.items():
            del self._attempts[delivery]
            if error:
                _log.warning("Delivery %s did not arrive: %s", delivery.id, error)
        for message in messages:
            attempt = self._attempts[message.delivery] = loop.start_task_soon(self._send, message)
            attempt.add_done_callback(lambda _: self._outbox.bell.set())

    async def _send(self, message: Message) -> _Outcome:
        id, now = message.delivery.id, datetime.now(UTC)
        # As text: standardwebhooks 1.1.0 would sign the repr of bytes.
        signatures = (each.sign(id, now, message.body.decode()) for each in self._signers)
        headers = {
            "webhook-id": id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(signatures),
        }
        reply, error = None, f"no answer within {TIMEOUT_SECONDS:g} s"
        try:
            with anyio.move_on_after(TIMEOUT_SECONDS):
                async with self._client.stream(
                    "POST", self._url, content=message.body, headers=headers
                ) as reply:
                    await _skim(reply)
        except Exception as cause:  # its message could quote the address
            error = f"no answer ({type(cause).__name__})"
            if is_untrusted_certificate(cause):
                error = f"the receiver was not called: {UNTRUSTED}"
        if reply is None:
            return _Outcome(error)
        if reply.is_success:
            return _Outcome(None)
        return _Outcome(f"the receiver answered {reply.status_code}", _asked_wait(reply))


def _warn_of_short_secrets(secrets: tuple[str, ...]) -> None:
    lengths = (len(each.removeprefix("whsec_").rstrip("=")) * 3 // 4 for each in secrets)
    if any(length < _SHORTEST_SECRET for length in lengths):
        _log.warning(
            "A secret in HIREBAR_WEBHOOK_SECRETS is shorter than %d bytes, and could be guessed "
            "from a signature. Use whsec_ and then 32 random bytes in base64.",
            _SHORTEST_SECRET,
        )


def _asked_wait(reply: httpx.Response) -> float:
    if reply.status_code == httpx.codes.GONE:
        return math.inf
    asked = reply.headers.get("retry-after", "").strip()  # seconds, or a date
    try:
        if asked.isdecimal():
            return float(min(int(asked), 2**31))
        moment = parsedate_to_datetime(asked)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0.0


async def _skim(reply: httpx.Response) -> None:
    """A short reply is read to its end, only so that its connection can be used again."""
    with anyio.move_on_after(1):
        async for _ in reply.aiter_raw():
            if reply.num_bytes_downloaded > _REPLY_BYTES:
                return
