"""The service on a thread of the tests' own process, where a planted fault reaches it too."""

import socket
import threading

import uvicorn

from app.api.http.protocol import Http11
from app.main import create_app
from app.settings import Settings


class _Uvicorn(uvicorn.Server):
    """Says when its start has succeeded or failed."""

    def __init__(self, config):
        super().__init__(config)
        self.settled = threading.Event()

    async def startup(self, sockets=None):
        try:
            await super().startup(sockets)
        finally:
            self.settled.set()


class InProcessServer:
    """Stands in for `Server`, as far as a test needs no process: no log, signal or flag."""

    def __init__(self, database_url, **settings):
        for name in settings.keys() & {"api_keys", "webhook_secrets"}:
            settings[name] = tuple(settings[name].split(","))
        self.database_url, self._settings = database_url, Settings(database_url, **settings)

    def __enter__(self):
        config = uvicorn.Config(
            create_app(self._settings), http=Http11, log_config=None, proxy_headers=False, ws="none"
        )
        listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        self._server = _Uvicorn(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()
        assert self._server.settled.wait(90)
        assert self._server.started, "The server did not start."
        return self

    def __exit__(self, *_):
        self._server.should_exit = True
        self._thread.join()
