"""Telling the user what a command reads, and how far it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from app.errors import HirebarError, Refusal

if TYPE_CHECKING:
    from app.files.scores import ScoreFile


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


def printable(text: str) -> str:
    """No escape sequence in a file reaches the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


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
