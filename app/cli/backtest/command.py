"""The options of `hirebar backtest`, and its files."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli import options
from app.cli.terminal import check_spares, printable, progress_bar, reading, tell, write_page
from app.errors import HirebarError


def _column(help: str) -> object:
    return typer.Option(metavar="COLUMN", help=help)


def backtest(
    file: Annotated[Path, options.argument("FILE")],
    scale: Annotated[
        tuple[float, float],
        typer.Option(metavar="MIN MAX", help="The lowest and the highest rating."),
    ],
    id_column: Annotated[str | None, _column("The candidates. Default: candidate_id.")] = None,
    interviewer_column: Annotated[
        str | None,
        _column("The interviewers. Default: interviewer. Without it, the rows are final scores."),
    ] = None,
    column: Annotated[str | None, _column("The ratings. Default: rating, or else score.")] = None,
    job_column: Annotated[
        str | None, _column("The jobs. Default: reference. Without it, the file is one job.")
    ] = None,
    time_column: Annotated[
        str | None, _column("The ratings' times. Without it, rows are played in their order.")
    ] = None,
    outcome_column: Annotated[str | None, _column("What became of each candidate.")] = None,
    hired: Annotated[
        list[str] | None,
        typer.Option(metavar="VALUE", help="The outcome of the team's hires. May be repeated."),
    ] = None,
    left: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VALUE", help="The outcome of those who withdrew or declined. May be repeated."
        ),
    ] = None,
    word: options.Word = None,
    where: options.Where = None,
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="Read only rows from that day on.")
    ] = None,
    dates: Annotated[
        Literal["dmy", "mdy"] | None,
        typer.Option(
            case_sensitive=False,
            metavar="dmy|mdy",
            help="Whether 03/04/2030 begins with its day, if no date in the file shows it.",
        ),
    ] = None,
    rows: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="Where the list is in a JSON file, such as data.items."),
    ] = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    min_score: Annotated[
        float | None, typer.Option(metavar="S", help="Hire nobody at this score or below.")
    ] = None,
    panel: Annotated[
        tuple[int, int],
        typer.Option(metavar="MIN MAX", help="The fewest and the most ratings of a candidate."),
    ] = (2, 4),
    b: Annotated[
        int | None,
        typer.Option(
            "--b",
            metavar="N",
            callback=options.within(1),
            help="The openings of every job. Default: as many as the team hired for it.",
        ),
    ] = None,
    patience: Annotated[
        float,
        typer.Option(metavar="DAYS", help="With advice, answer whoever has waited for so long."),
    ] = 14,
    json: Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a page for a director.")
    ] = None,
) -> None:
    """Show whom Hirebar would have hired, beside whom the team did. It needs no server.

    FILE is CSV, a workbook or JSON, with a row for each scorecard, as for an import.
    """
    from app.backtest.document import as_json
    from app.backtest.page import as_html
    from app.backtest.reading import read_past
    from app.backtest.report import make_report
    from app.backtest.settings import Settings, words_in
    from app.cli.backtest.text import as_text
    from app.contract.base import validated
    from app.contract.imports import ImportQuery

    words = words_in(word or ())
    settings = Settings(
        scale, words, min_score, panel, b, patience, outcome_column, hired or (), left or ()
    )
    settings.check()
    query = {
        "id_column": id_column,
        "interviewer_column": interviewer_column,
        "column": column,
        "job_column": job_column,
        "time_column": time_column,
        "where": where,
        "since": since,
        "dates": dates,
        "rows": rows,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
    }
    with reading(file) as data:
        past = read_past(data, validated(ImportQuery, query), settings)
    check_spares(html, file)
    for note in past.notes:
        tell(printable(note))

    with progress_bar() as progress:
        task = progress.add_task("Playing jobs", total=len(past.jobs))
        try:
            report = make_report(
                file.name, past, settings, lambda done: progress.update(task, completed=done)
            )
        except HirebarError as error:  # it names jobs, which come from the file
            raise HirebarError(printable(str(error))) from None
    if html:
        write_page(html, as_html(report))
    print(as_json(report) if json else as_text(report))
