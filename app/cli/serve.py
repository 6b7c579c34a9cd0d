"""`hirebar serve`, `hirebar migrate` and `hirebar scrub`."""

import logging
import os
import re
import signal
import sqlite3
import sys
import tempfile
from contextlib import ExitStack
from typing import Annotated

import typer

from app.cli.options import within
from app.cli.stored import opened
from app.errors import HirebarError
from app.settings import default_port, prepare_metrics_folder


def _prefix(text: str) -> str:
    steps = [step for step in text.strip().split("/") if step]
    if not all(re.fullmatch(r"\.*[\w~-][\w.~-]*", step, re.ASCII) for step in steps):
        raise typer.BadParameter("Give a path of letters, digits and ._~-, such as /hirebar.")
    return "".join(f"/{step}" for step in steps)


def serve(
    host: Annotated[
        str,
        typer.Option(metavar="ADDRESS", help="Where to listen. Callers elsewhere need an API key."),
    ] = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(
            callback=within(0, 65535),
            metavar="PORT",
            help="The default is HIREBAR_PORT, or else 8000.",
        ),
    ] = None,
    workers: Annotated[
        int, typer.Option(callback=within(1), metavar="COUNT", help="How many processes serve.")
    ] = 1,
    root_path: Annotated[
        str, typer.Option(callback=_prefix, metavar="PATH", help="The path prefix behind a proxy.")
    ] = "",
) -> None:
    """Serve the API and the console. It upgrades the database first."""
    # Uvicorn drains its requests and then raises the signal again, for this handler.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    port = default_port() if port is None else port
    # Before the app does, so that a failure is one plain line. Any other would not be JSON.
    with opened(may_be_new=True, quietly=True) as database:
        on_sqlite = database.is_sqlite
    with ExitStack() as cleanup:
        if not prepare_metrics_folder() and workers > 1:
            directory = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="hirebar-"))
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = directory

        import uvicorn

        from app.api.http.logs import take_over_server_logs

        take_over_server_logs()
        if workers > 1 and on_sqlite:
            _warn_of_sqlite()
        uvicorn.run(
            "app.main:app",
            host=host,
            port=port,
            workers=workers,
            root_path=root_path,
            http="app.api.http.protocol:Http11",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            timeout_keep_alive=75,  # longer than a load balancer's usual 60 s
            timeout_graceful_shutdown=7,  # Docker kills after 10 s
        )


def migrate() -> None:
    """Upgrade the database, and do not serve."""
    with opened(may_be_new=True, quietly=True):
        typer.echo("The schema is up to date.")


def scrub() -> None:
    """Remove erased data from a SQLite file. Writes wait while the file is rewritten."""
    with opened() as database:
        if not database.is_sqlite:
            raise HirebarError("This is for SQLite. Postgres has VACUUM FULL.")
        done = database.scrub()
    if not done:
        raise HirebarError("A reader still holds the old pages. Run this again when it has ended.")
    typer.echo("No erased data is left in the database or its log.")


def _warn_of_sqlite() -> None:
    from app.storage.engines.sqlite import is_safe_for_several_processes

    if not is_safe_for_several_processes(sqlite3.sqlite_version_info):
        logging.getLogger(__name__).warning(
            "SQLite %s can, very rarely, damage a database that several processes write. "
            "Use one worker, SQLite 3.51.3 or newer, or Postgres.",
            sqlite3.sqlite_version,
        )
