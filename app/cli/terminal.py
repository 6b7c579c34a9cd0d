"""Telling the user what a command reads and writes, how far it is, and what it found."""

import textwrap
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from rich.cells import cell_len
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from app.errors import HirebarError, Refusal

if TYPE_CHECKING:
    from app.files.scores import ScoreFile

_PROSE_WIDTH = 100


@contextmanager
def reading(path: Path) -> Iterator[bytes]:
    """The file's content. A refusal then names the file, and the option that would settle it."""
    try:
        yield path.read_bytes()
    except OSError as error:
        raise HirebarError(f"Cannot read {path}: {error.strerror}.") from None
    except Refusal as refusal:
        option = f"--{refusal.faults[0].path[0]}".replace("_", "-") if refusal.faults else None
        detail = f"{refusal.faults[0].detail} ({option})" if option else refusal
        raise HirebarError(printable(f"{path}: {detail}")) from None


def read_file(path: Path, word: str = "score", **options: Any) -> "ScoreFile":
    from app.files.scores import read_scores

    with reading(path) as data:
        found = read_scores(data, word=word, **options)
    tell(f"Read {len(found.entries):,} {word}s from column {found.column!r}.")
    for note in found.notes:
        tell(note)
    return found


def check_spares(html: Path | None, file: Path) -> None:
    """`file` is the one that the command has read."""
    if html and html.exists() and html.samefile(file):
        raise HirebarError(f"--html would overwrite {file}. Name another file.")


def write_page(path: Path, page: str) -> None:
    try:
        path.write_text(page, "utf-8", errors="replace")
    except OSError as error:
        raise HirebarError(f"Cannot write {path}: {error.strerror}.") from None
    tell(f"Wrote {path}.")


def printable(text: str) -> str:
    """No escape sequence in a file reaches the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def wrapped(prose: str, first: str = "", later: str = "  ") -> str:
    """`first` and `later` begin its lines."""
    return textwrap.fill(
        printable(prose),
        _PROSE_WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
    )


def aligned(rows: Sequence[Sequence[str]], figures: Container[int]) -> list[str]:
    """A table whose first row is its headings. The columns of `figures` align to the right.

    It is never cut to the terminal's width, which would cost a name or a digit.
    """
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return padding + cell if column in figures else cell + padding

    return [
        "  ".join(padded(column, cell) for column, cell in enumerate(row)).rstrip()
        for row in (rows[0], ["-" * width for width in widths], *rows[1:])
    ]


def tell(message: str) -> None:
    """On standard error, which leaves standard output to the results."""
    typer.echo(message, err=True)


def progress_bar() -> Progress:
    console = Console(stderr=True)
    return Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        redirect_stdout=typer.get_text_stream("stdout").isatty(),
    )
