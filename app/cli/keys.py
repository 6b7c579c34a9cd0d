"""`hirebar keys`."""

from datetime import UTC, datetime
from typing import Annotated, Literal

import typer

from app.cli.options import PlainUsage, argument
from app.cli.stored import opened
from app.cli.terminal import tell
from app.errors import HirebarError

keys = typer.Typer(help="Make, list and revoke named API keys.", no_args_is_help=True)

Name = Annotated[str, argument("NAME")]


@keys.command(cls=PlainUsage)
def add(
    name: Name,
    role: Annotated[
        Literal["read", "decide", "review", "admin"],
        typer.Option(
            case_sensitive=False,
            metavar="ROLE",
            help="read, decide, review or admin. Each includes the roles before it.",
        ),
    ],
    job: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATTERN",
            help="Limit it to jobs, such as 4022 or 'sales.*'. May be repeated.",
        ),
    ] = None,
    expires: Annotated[
        str | None, typer.Option(metavar="DATE", help="Its last day in UTC, such as 2030-06-30.")
    ] = None,
) -> None:
    """Make an API key, and print it once. From then on, /v1 and /metrics need an API key.

    NAME says who holds it, and is shown on what they record.
    """
    from app.service.keys import add_key

    if expires is not None and not expires.strip():  # as from a variable that is not set
        raise HirebarError("--expires has no value. Give it a date, or leave it out.")
    with opened(may_be_new=True) as database:
        typer.echo(add_key(database, name, role, job or None, expires))
        tell(f"Keep this key: only its hash is stored, in {database.place}.")


@keys.command("list")
def list_all() -> None:
    """List the API keys. Each line has a name, role, date and state, and any jobs and expiry."""
    from app.service.keys import list_keys

    with opened(upgrades=False) as database:
        found = list_keys(database)
    for key in found:
        state = f"revoked {key.revoked_at:%Y-%m-%d %H:%M} UTC" if key.revoked_at else "in use"
        expired = key.expires_at and key.expires_at < datetime.now(UTC) and not key.revoked_at
        made = f"made {key.created_at:%Y-%m-%d %H:%M} UTC"
        cells = [key.name, key.role, made, "expired" if expired else state]
        if key.jobs:
            cells.append(f"jobs {' '.join(key.jobs)}")
        if key.expires_at:
            cells.append(f"until {key.expires_at:%Y-%m-%d %H:%M} UTC")
        typer.echo("\t".join(cells))
    if not found:
        tell(f"No key has been made in {database.place}.")


@keys.command(cls=PlainUsage)
def revoke(name: Name) -> None:
    """Revoke the API key called NAME. Servers refuse it within 5 seconds."""
    from app.service.keys import revoke_key

    with opened(upgrades=False) as database:
        revoke_key(database, name)
    tell("Revoked.")
