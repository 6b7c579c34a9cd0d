"""`hirebar replay`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import options
from app.cli.terminal import printable, progress_bar, read_file, tell
from app.errors import HirebarError

if TYPE_CHECKING:
    from app.cli.client import Client
    from app.contract.requests import Candidate
    from app.files.scores import ScoreFile

Requests = list[tuple[int, "Candidate"]]

_ROWS_SHOWN = 5


def replay(
    file: Annotated[Path, options.argument("FILE")],
    session: Annotated[str, typer.Option(metavar="ID", help="The session's id, or job:REFERENCE.")],
    url: options.Url = options.LOCAL_URL,
    api_key: options.ApiKey = None,
    column: options.Column = None,
    id_column: options.IdColumn = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    new_people: Annotated[
        bool,
        typer.Option("--new-people", help="Send rows even if they seem to be decided already."),
    ] = False,
    decimal: options.DecimalMark = None,
    percent: options.Percent = None,
    combine: options.Combine = None,
    keep_row: options.KeepRow = None,
    together: Annotated[
        bool, typer.Option("--together", help="Decide on all rows as one batch, best first.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show and check what was read, and send nothing.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask before sending.")] = False,
    word: options.Word = None,
    where: options.Where = None,
    interviewer_column: options.InterviewerColumn = None,
) -> None:
    """Decide on a file's candidates, in order. It is safe to run again.

    FILE is CSV, TSV or a workbook, with the candidates in order of arrival.
    """
    from app.cli.batch import check_percentages, prepare
    from app.cli.client import Client, session_path
    from app.contract.addresses import is_job

    path = session_path(session)
    with Client.connect(url, api_key) as client:
        described = client.call("GET", path).json()
        wanted = described["distribution"].get("input", "score")
        found = read_file(
            file,
            wanted,
            column=column,
            id_column=id_column,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            percent=percent,
            combine=combine,
            keep_row=keep_row,
            words=word,
            where=where,
            interviewer_column=interviewer_column,
        )
        _show(found, wanted, ids_named=bool(id_column))

        decided = list(client.items(f"/v1/sessions/{described['id']}/decisions"))
        earlier = list(_earlier_rounds(client, described)) if is_job(session) else []
        if found.percentages and not percent:
            check_percentages(described, decided)
        requests = prepare(
            found, wanted, described, decided, new_people=new_people, earlier_rounds=earlier
        )
        people = {candidate.candidate_id for _, candidate in requests}
        new = len(people - {decision["candidate_id"] for decision in (*earlier, *decided)})
        if together:
            _check_batch(len(people), described)
        if dry_run:
            tell(f"{len(people):,} candidates, of whom {new:,} are new. Nothing was sent.")
            return
        if new and not yes and sys.stdin and sys.stdin.isatty():
            _ask(f"Decisions cannot be taken back. Decide on {new:,} new candidates?")

        hired = set()
        for decision in (_send_together if together else _send_singly)(client, path, requests):
            print(_line(decision), flush=True)
            if decision["decision"] == "hire":
                hired.add(decision["candidate_id"])
    before = len(people) - new
    tell(f"{len(people):,} decisions: {len(hired):,} to hire; {before:,} had been given before.")


def _show(found: "ScoreFile", word: str, *, ids_named: bool) -> None:
    from app.files.cells import plain
    from app.files.headings import ID_HEADINGS

    if found.id_column is None:
        tell("No column of ids is evident, so ids are made from the file's content.")
    else:
        encoded = f", read as {found.assumed_encoding}" if found.assumed_encoding else ""
        tell(f"The ids are in column {found.id_column!r}{encoded}.")
        if not ids_named and plain(found.id_column) not in ID_HEADINGS:
            tell("That is a guess. If two people could have the same entry there, add a column id.")
    if others := [repr(name) for name in found.columns if name != found.column]:
        tell(f"Columns that --column can name: {', '.join(others[:20])}.")
    tell(f"{'row':>7}  {word:>10}  id")
    for entry in found.entries[:_ROWS_SHOWN]:
        tell(f"{entry.row:>7}  {entry.score:>10.10g}  {printable((entry.id or '')[:60])}".rstrip())
    if len(found.entries) > _ROWS_SHOWN:
        tell(f"{'':>7}  and {len(found.entries) - _ROWS_SHOWN:,} more")


def _ask(question: str) -> None:
    typer.echo(f"{question} [y/N] ", nl=False, err=True)  # typer.confirm writes to stdout too
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise HirebarError("Nothing was sent.")


def _earlier_rounds(client: "Client", session: dict[str, Any]) -> Iterator[dict[str, Any]]:
    while previous := session["previous_id"]:
        session = client.call("GET", f"/v1/sessions/{previous}").json()
        yield from client.items(f"/v1/sessions/{previous}/decisions")


def _check_batch(size: int, session: dict[str, Any]) -> None:
    from app.contract import limits

    if session["distribution"]["type"] == "rank":
        raise HirebarError("A rank session takes no batches. Leave out --together.")
    if size > limits.BATCH:
        raise HirebarError(
            f"A batch is limited to {limits.BATCH:,} candidates, and the file has {size:,}. "
            "Nothing was sent."
        )


def _send_singly(client: "Client", path: str, requests: Requests) -> Iterator[dict[str, Any]]:
    with progress_bar() as progress:
        for row, candidate in progress.track(requests, description="Deciding"):
            body = candidate.model_dump(exclude_defaults=True)
            try:
                yield client.call("POST", f"{path}/candidates", json=body).json()
            except HirebarError as error:
                raise HirebarError(f"Row {row}: {error}") from None


def _send_together(client: "Client", path: str, requests: Requests) -> Iterator[dict[str, Any]]:
    """A repeated row is sent once, and gets its line like any other."""
    bodies = {each.candidate_id: each.model_dump(exclude_defaults=True) for _, each in requests}
    reply = client.call("POST", f"{path}/batches", json={"candidates": list(bodies.values())})
    decisions = dict(zip(bodies, reply.json()["decisions"], strict=True))
    return (decisions[candidate.candidate_id] for _, candidate in requests)


def _line(decision: dict[str, Any]) -> str:
    name = decision["candidate_id"]
    shown = name if name.isprintable() else repr(name)  # no escape sequence reaches the terminal
    return f"{decision['sequence']}\t{shown}\t{decision['decision']}\t{decision['explanation']}"
