"""`hirebar simulate`."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from app.cli import options
from app.cli.terminal import progress_bar, read_file, tell
from app.errors import HirebarError

if TYPE_CHECKING:
    from app.simulation.experiment import Result

_PICTURES = (".png", ".svg", ".pdf")
_ENDS = {"uniform": (0, 1), "exponential": (0, math.inf), "normal": (-math.inf, math.inf)}


def simulate(
    b: Annotated[
        int,
        typer.Option(
            "--b",
            callback=options.within(1, 10_000),
            metavar="COUNT",
            help="Positions in the team, up to 10,000.",
        ),
    ] = 5,
    r: Annotated[
        int | None,
        typer.Option(
            "--r",
            callback=options.within(0),
            metavar="COUNT",
            help="How many leave before each round. The default is the lesser of --b and --n.",
        ),
    ] = None,
    n: Annotated[
        int,
        typer.Option(
            "--n",
            callback=options.within(1, 100_000),
            metavar="COUNT",
            help="Candidates in each round, up to 100,000.",
        ),
    ] = 100,
    rounds: Annotated[
        int, typer.Option(callback=options.within(1), metavar="COUNT", help="Rounds in each run.")
    ] = 10,
    runs: Annotated[
        int, typer.Option(callback=options.within(1), metavar="COUNT", help="Runs to average.")
    ] = 200,
    seed: Annotated[
        int,
        typer.Option(callback=options.within(0), metavar="NUMBER", help="For the random numbers."),
    ] = 0,
    distribution: Annotated[
        Literal["uniform", "exponential", "normal"] | None,
        typer.Option(
            case_sensitive=False,
            metavar="NAME",
            help="How candidates score: uniform (the default), exponential or normal.",
        ),
    ] = None,
    scores: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the scores from this file.")
    ] = None,
    column: options.Column = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a chart as .png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
    decimal: options.DecimalMark = None,
    percent: options.Percent = None,
    combine: options.Combine = None,
    id_column: options.IdColumn = None,
    scale: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="MIN MAX", help="The scores that can occur. Adds the policy 'prior'."),
    ] = None,
    min_score: Annotated[
        float | None,
        typer.Option(
            metavar="SCORE",
            help="The score that a hire must beat. Policies that use only ranks are then left out.",
        ),
    ] = None,
    keep_row: options.KeepRow = None,
    word: options.Word = None,
    where: options.Where = None,
    interviewer_column: options.InterviewerColumn = None,
) -> None:
    """Compare ways of deciding on simulated rounds.

    It prints each policy's regret: how far its team falls short of the best team in hindsight.
    """
    import numpy as np

    from app.contract.sessions import check_table_size
    from app.simulation.experiment import Experiment, run

    r = min(b, n) if r is None else r
    if r > min(b, n):
        raise HirebarError(f"--r can be at most --b and at most --n, here {min(b, n)}.")
    check_table_size(n, b)
    if scores and distribution:
        raise HirebarError("Give --distribution or --scores, not both.")
    if plot and (plot.suffix.lower() not in _PICTURES or not plot.parent.is_dir()):
        raise HirebarError(f"--plot needs a {', '.join(_PICTURES)} file in a folder that exists.")
    found = scores and read_file(
        scores,
        column=column,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        percent=percent,
        combine=combine,
        id_column=id_column,
        keep_row=keep_row,
        words=word,
        where=where,
        interviewer_column=interviewer_column,
    )
    population = np.array(found.scores) if found else distribution or "uniform"
    _check_bounds(found.scores if found else _ENDS[distribution or "uniform"], scale, min_score)

    with progress_bar() as progress:
        task = progress.add_task("Simulating", total=runs)
        experiment = Experiment(b, r, n, rounds, runs, seed, population, scale, min_score)
        result = run(experiment, lambda: progress.advance(task))

    title = f"{scores.name if scores else population}: b={b}, r={r}, n={n}, {runs:,} runs"
    if as_json:
        policies = {name: {"regret": m, "stderr": s} for name, (m, s) in result.regrets.items()}
        typer.echo(json.dumps({"policies": policies, "ccm_cutoff": result.cutoff}))
    else:
        _print_table(result, title, rounds)
    if plot:
        from app.simulation.plot import draw

        try:
            draw(result, title, plot)
        except OSError as error:
            raise HirebarError(f"Cannot write {plot}: {error.strerror}.") from None
        tell(f"Drew {plot}.")


def _check_bounds(
    scores: Sequence[float], scale: tuple[float, float] | None, min_score: float | None
) -> None:
    from app.contract.limits import MAGNITUDE

    if not all(abs(number) <= MAGNITUDE for number in (*(scale or ()), min_score or 0)):
        raise HirebarError(f"--scale and --min-score take numbers within ±{MAGNITUDE:g}.")
    low, high = min(scores), max(scores)
    if scale and scale[0] >= scale[1]:
        raise HirebarError("--scale takes the least score first, and then a greater one.")
    if scale and not scale[0] <= low <= high <= scale[1]:
        raise HirebarError(f"--scale must hold the scores, which run from {low:g} to {high:g}.")
    if min_score is not None and min_score >= high:
        raise HirebarError(f"Nobody could beat --min-score: the best score is {high:g}.")


def _print_table(result: "Result", title: str, rounds: int) -> None:
    from app.simulation.experiment import POLICIES

    shown = sorted({1, min(2, rounds), (rounds + 1) // 2, rounds})
    table = Table("policy", box=box.SIMPLE_HEAD, pad_edge=False)
    for number in shown:
        table.add_column(f"round {number}", justify="right", no_wrap=True)
    for name, (mean, stderr) in result.regrets.items():
        table.add_row(name, *(f"{mean[i - 1]:.3f} ± {stderr[i - 1]:.3f}" for i in shown))
    typer.echo(f"Mean regret ± standard error, lower is better. {title}")
    Console(width=200).print(table)
    for name in result.regrets:
        typer.echo(f"{name}: {POLICIES[name]}.")
    typer.echo(f"Here ccm rejects the first {result.cutoff} candidates. --json gives every round.")
