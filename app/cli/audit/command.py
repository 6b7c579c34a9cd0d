"""The options of `hirebar audit`, and its files."""

import hashlib
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from app.cli import options
from app.cli.terminal import check_spares, progress_bar, reading, write_page


def audit(
    file: Annotated[Path, options.argument("FILE")],
    group: Annotated[
        list[str],
        typer.Option(
            metavar="COLUMN", help="A column of categories, such as sex. Repeat it for more."
        ),
    ],
    url: options.Url = options.LOCAL_URL,
    api_key: options.ApiKey = None,
    session: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID",
            help="A session's id, or job:REFERENCE. Repeat it for more. The default is all.",
        ),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The first day that counts, in UTC, as in 2030-01-01."),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day that counts.")
    ] = None,
    id_column: options.IdColumn = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    unknown: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="A value that means no answer. Repeat it for more."),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a page for an auditor.")
    ] = None,
) -> None:
    """Report whether decisions fall unevenly on groups. The groups stay on this machine.

    FILE is CSV, TSV or a workbook, with a column of ids and a column for each group.
    """
    from app.audit.document import as_json
    from app.audit.groups import categorise
    from app.audit.page import as_html
    from app.audit.records import Period
    from app.audit.report import Source, make_report
    from app.cli.audit.groups_file import GroupsFile
    from app.cli.audit.sessions import find_sessions, jobs_of_the_key, read_session
    from app.cli.audit.text import as_text
    from app.cli.client import Client

    period = Period.parse(since, until)
    columns = list(dict.fromkeys(group))
    with reading(file) as data:
        people = GroupsFile(data, columns, id_column=id_column, sheet=sheet, encoding=encoding)
    check_spares(html, file)

    with Client.connect(url, api_key) as client:
        found = find_sessions(client, session or ())
        jobs = () if session else jobs_of_the_key(client)
        with progress_bar() as progress:
            tracked = progress.track(found, description="Reading sessions")
            sessions = [read_session(client, each, period) for each in tracked]
        service = str(client.base_url.copy_with(userinfo=b"", query=None)).rstrip("/")

    with reading(file):
        ids, rows = people.read({person.id for each in sessions for person in each.decided})
    groups = categorise(columns, rows, unknown or ())
    digest, now = hashlib.sha256(data).hexdigest(), datetime.now(UTC).replace(microsecond=0)
    source = Source(file.name, digest, service, period, version("hirebar"), now, ids, jobs)
    report = make_report(source, groups, sessions)
    if html:
        write_page(html, as_html(report))
    print(as_json(report) if json else as_text(report))
