"""`hirebar keys`."""

from typing import Annotated, Literal

import typer

from app.cli.stored import opened
from app.cli.terminal import tell

keys = typer.Typer(help="Make, list and revoke named API keys.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="Of the person or the system; it goes on the record.")]


@keys.command()
def add(
    name: Name,
    role: Annotated[
        Literal["read", "decide", "review", "admin"],
        typer.Option(case_sensitive=False, help="Each may also do what those before it may."),
    ],
) -> None:
    """Print a new key, once. From then on the API needs a key."""
    from app.service.keys import add_key

    with opened(may_be_new=True) as database:
        typer.echo(add_key(database, name, role))
        tell(f"Keep this key: only its hash is stored, in {database.place}.")


@keys.command("list")
def list_all() -> None:
    """Each key's name, role and state, separated by tabs."""
    from app.service.keys import list_keys

    with opened(upgrades=False) as database:
        found = list_keys(database)
    for key in found:
        state = f"revoked {key.revoked_at:%Y-%m-%d %H:%M} UTC" if key.revoked_at else "in use"
        typer.echo(f"{key.name}\t{key.role}\tmade {key.created_at:%Y-%m-%d %H:%M} UTC\t{state}")
    if not found:
        tell(f"No key has been made in {database.place}.")


@keys.command()
def revoke(name: Name) -> None:
    """Within 5 s, no server takes this key any more."""
    from app.service.keys import revoke_key

    with opened(upgrades=False) as database:
        revoke_key(database, name)
    tell("Revoked.")
