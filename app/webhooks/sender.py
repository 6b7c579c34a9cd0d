"""Sending the outbox, by Standard Webhooks. No request waits for it, and it holds no lock."""

import logging
import threading
import time
from concurrent.futures import Future
from datetime import UTC, datetime

import anyio
import httpx
from anyio.from_thread import BlockingPortal, start_blocking_portal
from standardwebhooks import Webhook

from app.errors import StartupError, Unavailable
from app.service.deliveries import Message, take_turn
from app.settings import Settings
from app.storage.database import Database
from app.storage.deliveries import Delivery

TIMEOUT_SECONDS = 15.0
_AT_ONCE = 200  # sessions, each with one message under way
_REPLY_BYTES = 4096
_HEADERS = {"content-type": "application/json", "user-agent": "Hirebar"}
_IDLE_SECONDS = 0.5  # between looks for retries, and for what other processes have queued
_BUSY_WRITES_A_SECOND, _PAUSE_A_MESSAGE = 100, 0.025

_log = logging.getLogger("hirebar")


class Sender:
    """A thread that takes turns at the database, and an event loop on which attempts wait."""

    def __init__(self, database: Database, settings: Settings) -> None:
        assert database.outbox is not None
        self._outbox = database.outbox
        self._database, self._url = database, settings.webhook_url or ""
        limits = httpx.Limits(max_connections=None, max_keepalive_connections=32)
        try:
            self._client = httpx.AsyncClient(limits=limits, timeout=None, headers=_HEADERS)
        except (OSError, ValueError, ImportError) as error:
            raise StartupError(
                f"Cannot send webhooks ({type(error).__name__}). "
                "Check SSL_CERT_FILE and the proxy settings."
            ) from None
        self._signers = [Webhook(secret) for secret in settings.webhook_secrets]
        self._attempts: dict[Delivery, Future[str | None]] = {}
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
        messages = take_turn(self._database, ended, sending, room)
        for delivery, error in ended.items():
            del self._attempts[delivery]
            if error:
                _log.warning("Delivery %s did not arrive: %s", delivery.id, error)
        for message in messages:
            attempt = self._attempts[message.delivery] = loop.start_task_soon(self._send, message)
            attempt.add_done_callback(lambda _: self._outbox.bell.set())

    async def _send(self, message: Message) -> str | None:
        """Returns what went wrong, in words that hold neither the address nor the reply."""
        id, now = message.delivery.id, datetime.now(UTC)
        headers = {
            "webhook-id": id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(
                each.sign(id, now, message.body) for each in self._signers
            ),
        }
        status, error = None, f"no answer within {TIMEOUT_SECONDS:g} s"
        try:
            with anyio.move_on_after(TIMEOUT_SECONDS):
                async with self._client.stream(
                    "POST", self._url, content=message.body, headers=headers
                ) as reply:
                    status = reply.status_code
                    await _skim(reply)
        except Exception as cause:  # the message could quote the address
            error = f"no answer ({type(cause).__name__})"
        if status is None:
            return error
        return None if httpx.codes.is_success(status) else f"the receiver answered {status}"


async def _skim(reply: httpx.Response) -> None:
    """A short reply is read to its end, only so that its connection can be used again."""
    with anyio.move_on_after(1):
        async for _ in reply.aiter_raw():
            if reply.num_bytes_downloaded > _REPLY_BYTES:
                return
