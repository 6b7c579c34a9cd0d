"""The database, for the commands that work on it and not through the API."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.terminal import tell
from app.errors import HirebarError, Unavailable
from app.settings import Settings

if TYPE_CHECKING:
    from app.storage.database import Database


@contextmanager
def opened(
    *, may_be_new: bool = False, upgrades: bool = True, quietly: bool = False
) -> Iterator["Database"]:
    """With its schema up to date. Unless it `upgrades`, an earlier release's is refused."""
    from app.storage import schema
    from app.storage.database import Database

    with closing(Database(Settings.from_environment())) as database:
        path = Path(str(database.engine.url.database))
        if database.is_sqlite and not (may_be_new or path.is_file()):
            raise HirebarError(f"There is no database at {path}. Check HIREBAR_DATABASE_URL.")
        found = schema.upgrade(database, only_if_new=not upgrades)
        if found != "current" and not quietly:
            place = path.absolute() if database.is_sqlite else database.place
            tell(f"{'Set up a new' if found == 'empty' else 'Upgraded the'} database at {place}.")
        try:
            yield database
        except Unavailable as error:
            detail = f"Cannot use the database at {database.place}: {error.cause}. Run this again."
            raise HirebarError(detail) from None
