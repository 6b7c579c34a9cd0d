"""`hirebar anonymize`."""

from typing import Annotated

import typer

from app.cli.options import moment
from app.cli.stored import opened


def anonymize(
    ended_before: Annotated[
        str, typer.Option(metavar="DATE", help="Such as 2030-03-31, which begins at 00:00 UTC.")
    ],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count.")] = False,
) -> None:
    """Erase everyone in the sessions that ended before a date, there only. Scores stay."""
    from app.service.retention import anonymize_sessions

    before = moment(ended_before, "--ended-before")
    with opened(upgrades=not dry_run) as database:
        sessions, people = anonymize_sessions(database, before, dry_run=dry_run)
    counted = f"{people:,} {'person' if people == 1 else 'people'}"
    places = f"{sessions:,} session{'s' * (sessions != 1)}"
    typer.echo(
        f"{'Would erase' if dry_run else 'Erased'} {counted} in {places} of {database.place}."
    )
