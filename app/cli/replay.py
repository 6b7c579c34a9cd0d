"""`hirebar replay`."""

from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import typer

from app.cli.terminal import Column, Encoding, Sheet, progress_bar, read_file, tell
from app.errors import HirebarError
from app.settings import Settings


def replay(
    file: Annotated[Path, typer.Argument(help="CSV, TSV or xlsx, in order of arrival.")],
    session: Annotated[str, typer.Option(help="The session's id.")],
    url: Annotated[str, typer.Option(help="Where Hirebar runs.")] = "http://127.0.0.1:8000",
    api_key: Annotated[
        str | None,
        typer.Option(envvar="HIREBAR_API_KEY", show_default="the first of HIREBAR_API_KEYS"),
    ] = None,
    column: Column = None,
    id_column: Annotated[str | None, typer.Option(help="The same, for the ids.")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    new_people: Annotated[
        bool, typer.Option("--new-people", help="Post rows that resemble earlier decisions.")
    ] = False,
) -> None:
    """Post a file's candidates in order and print the decisions. Safe to run again."""
    from app.cli.batch import prepare
    from app.cli.client import Client

    api_key = api_key or next(iter(Settings.from_environment().api_keys), None)
    path = f"/v1/sessions/{quote(session, safe='')}"
    with Client.connect(url, api_key) as client:
        described = client.call("GET", path).json()
        word = described["distribution"].get("input", "score")
        options = {"column": column, "id_column": id_column, "sheet": sheet, "encoding": encoding}
        found = read_file(file, word, **options)
        if found.id_column is None:
            tell("No column of ids is evident, so ids are made from the file's content.")
        else:
            encoded = f", read as {found.assumed_encoding}" if found.assumed_encoding else ""
            tell(f"The ids are in column {found.id_column!r}{encoded}.")
        decided = list(client.items(f"{path}/decisions"))
        requests = prepare(found, word, described, decided, new_people=new_people)

        hired = repeated = 0
        with progress_bar() as progress:
            for row, candidate in progress.track(requests, description="Deciding"):
                body = candidate.model_dump(exclude_none=True)
                try:
                    response = client.call("POST", f"{path}/candidates", json=body)
                except HirebarError as error:
                    raise HirebarError(f"Row {row}: {error}") from None
                decision = response.json()
                print(_line(decision), flush=True)
                hired += decision["decision"] == "hire"
                repeated += "idempotent-replayed" in response.headers
    tell(f"{len(requests):,} decisions: {hired:,} to hire; {repeated:,} had been given before.")


def _line(decision: dict[str, Any]) -> str:
    name = decision["candidate_id"]
    shown = name if name.isprintable() else repr(name)  # no escape sequence reaches the terminal
    return f"{decision['sequence']}\t{shown}\t{decision['decision']}\t{decision['explanation']}"
