import tempfile
from collections.abc import Callable, Iterator

from tests.support.postgres import Postgres


def databases() -> Iterator[tuple[str, Callable[[], str]]]:
    """Each engine's name, and a function that gives the URL of a new database."""
    with tempfile.TemporaryDirectory() as folder:
        yield "SQLite", lambda: f"sqlite:///{tempfile.mkdtemp(dir=folder)}/hirebar.db"
    with Postgres() as postgres:
        yield "Postgres", postgres.new_database


def report(
    what: str, ratio: float, detail: str, *, least: float | None = None, most: float | None = None
) -> None:
    target = ""
    if least is not None:
        target = f"at least {least:g}: {'met' if ratio >= least else 'MISSED'}"
    if most is not None:
        target = f"at most {most:g}: {'met' if ratio <= most else 'MISSED'}"
    print(f"  {what:<58}{ratio:7.2f}x  {target:<22}{detail}", flush=True)
