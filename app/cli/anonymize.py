"""`hirebar anonymize`."""

from typing import Annotated

import typer

from app.cli.options import moment
from app.cli.stored import opened


def anonymize(
    ended_before: Annotated[
        str,
        typer.Option(metavar="DATE", help="Take the sessions that ended before this day (UTC)."),
    ],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Count the people, and erase nobody.")
    ] = False,
) -> None:
    """Erase everyone in old sessions. Scores stay, and so do people's later rounds."""
    from app.service.retention import anonymize_sessions

    before = moment(ended_before, "--ended-before")
    with opened(upgrades=not dry_run) as database:
        sessions, people = anonymize_sessions(database, before, dry_run=dry_run)
    counted = f"{people:,} {'person' if people == 1 else 'people'}"
    places = f"{sessions:,} session{'s' * (sessions != 1)}"
    typer.echo(
        f"{'Would erase' if dry_run else 'Erased'} {counted} in {places} of {database.place}."
    )
