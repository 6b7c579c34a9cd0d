"""`hirebar serve` and `hirebar migrate`."""

import os
import signal
import sys
import tempfile
from contextlib import ExitStack
from typing import Annotated

import typer

from app.settings import Settings


def serve(
    host: Annotated[
        str, typer.Option(help="Other machines also need HIREBAR_API_KEYS.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="Processes.")] = 1,
) -> None:
    """Bring the schema up to date, then serve the API and the console."""
    # Uvicorn drains its requests and then raises the signal again, for this handler.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    _upgrade_schema()  # here as well as in the app, so that a failure is one plain line
    with ExitStack() as cleanup:
        if workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            directory = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="hirebar-"))
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = directory

        import uvicorn

        from app.api.logs import take_over_server_logs

        take_over_server_logs()
        uvicorn.run(
            "app.main:app",
            host=host,
            port=port,
            workers=workers,
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            timeout_keep_alive=75,  # longer than a load balancer's usual 60 s
            timeout_graceful_shutdown=8,  # Docker kills after 10 s
        )


def migrate() -> None:
    """Only bring the schema up to date."""
    _upgrade_schema()
    typer.echo("The schema is up to date.")


def _upgrade_schema() -> None:
    from app.storage import schema
    from app.storage.database import Database

    schema.upgrade(Database(Settings.from_environment()))
