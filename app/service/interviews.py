"""The names of `admission` and `deciding` as programs import them.

Nothing in Hirebar imports this module, so there is no need to read on.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from sqlalchemy import Connection

from app.service import deciding
from app.service.admission import check_room as check_room
from app.service.admission import check_running as check_running
from app.service.admission import room as room
from app.service.deciding import Newcomer as Newcomer
from app.service.deciding import bars as bars
from app.service.deciding import fit_with as fit_with
from app.service.deciding import fits_first as fits_first
from app.service.deciding import plan_afresh as plan_afresh
from app.service.deciding import store as store
from app.service.writes import Intent, Stored, Write
from app.storage.decisions import Decision
from app.storage.sessions import Session

T = TypeVar("T")


def decide(
    write: Write, newcomers: Sequence[Newcomer], cells: Sequence[float] | None
) -> list[Decision]:
    _, made = deciding.decide(write, newcomers, thresholds=cells)
    return made


def prepare(
    tx: Connection,
    session: Session,
    newcomers: Sequence[Newcomer],
    cells: Sequence[float] | None,
    by: str | None,
    answer: Callable[[list[Decision]], Stored[T]],
) -> Intent[T]:
    return Intent(lambda solver: answer(decide(Write(tx, solver, by, session), newcomers, cells)))
