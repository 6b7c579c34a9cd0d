"""The `hirebar` command."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from app.cli.anonymize import anonymize
from app.cli.audit.command import audit
from app.cli.backtest.command import backtest
from app.cli.keys import keys
from app.cli.options import PlainUsage
from app.cli.replay import replay
from app.cli.serve import migrate, scrub, serve
from app.cli.simulate import simulate
from app.errors import HirebarError

commands = typer.Typer(
    help="Hirebar answers hire or reject for each candidate, at once and for good.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # its help would show each flag as taking a <bool>
)
for command in (serve, migrate, scrub, anonymize, replay, simulate, backtest, audit):
    commands.command(cls=PlainUsage)(command)
commands.add_typer(keys, name="keys")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"hirebar {version('hirebar')}")
        raise typer.Exit


@commands.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Both shorten the start. Nothing here multiplies matrices.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)
    if isinstance(sys.stdout, io.TextIOWrapper):  # an id may be in a script that the terminal lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        commands(prog_name="hirebar")
    except HirebarError as error:
        sys.exit(f"hirebar: {error}")
