"""The groups joined with the decisions, and all that was left out on the way."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from app.audit.groups import Groups, audited_id
from app.audit.impact import Count, Impact, compare
from app.audit.records import Candidate, Period, Session
from app.service.ids import is_erased


class Source(NamedTuple):
    """What an auditor needs to make the report again."""

    file: str
    sha256: str
    url: str
    period: Period
    version: str
    made_at: datetime
    id_column: str
    jobs: Sequence[str] = ()  # if the API key is for these only, and so left the others out


class Table(NamedTuple):
    highest: str | None
    categories: dict[str, Impact]
    unknown: int


class Coverage(NamedTuple):
    candidates: int  # somebody in two sessions counts twice
    not_in_file: int  # the erased among them
    erased: int
    unmatched_ids: int
    nearly_matched_ids: int  # but for letter case or leading zeros
    in_several_sessions: int
    waiting: int
    changed_by_overrides: int
    earlier_rounds_left_out: int
    dropped_out: int


@dataclass(frozen=True)
class Report:
    source: Source
    sessions: list[Session]  # those with decisions in the period
    decisions: dict[str, Table]
    outcomes: dict[str, Table]
    coverage: Coverage
    unanswered: list[str]


def make_report(source: Source, groups: Groups, sessions: Sequence[Session]) -> Report:
    sessions = [
        each._replace(decided=[one._replace(id=audited_id(one.id)) for one in each.decided])
        for each in sessions
    ]

    def tables(chosen: Callable[[Candidate], bool | None]) -> dict[str, Table]:
        return {name: _table(table, sessions, chosen) for name, table in groups.tables.items()}

    return Report(
        source,
        [each for each in sessions if each.decided],
        decisions=tables(lambda person: person.hired),
        outcomes=tables(lambda person: person.selected),
        coverage=_coverage(groups.ids, sessions),
        unanswered=groups.unanswered,
    )


def _table(
    category_of: Mapping[str, str],
    sessions: Sequence[Session],
    chosen: Callable[[Candidate], bool | None],
) -> Table:
    counts, unknown = [], 0
    for each in sessions:
        decided = [person for person in each.decided if chosen(person) is not None]
        known = [person for person in decided if person.id in category_of]
        candidates = Counter(category_of[person.id] for person in known)
        selected = Counter(category_of[person.id] for person in known if chosen(person))
        counts.append({name: Count(selected[name], n) for name, n in candidates.items()})
        unknown += len(decided) - len(known)
    return Table(*compare(counts), unknown)


def _coverage(listed: set[str], sessions: Sequence[Session]) -> Coverage:
    everyone = [person for each in sessions for person in each.decided]
    times = Counter(person.id for person in everyone)
    missing, unmatched = times.keys() - listed, listed - times.keys()
    audited = {None, *(each.id for each in sessions)}
    return Coverage(
        candidates=len(everyone),
        not_in_file=sum(times[person] for person in missing),
        erased=sum(times[person] for person in missing if is_erased(person)),
        unmatched_ids=len(unmatched),
        nearly_matched_ids=len(_loosely(missing) & _loosely(unmatched)),
        in_several_sessions=sum(count > 1 for count in times.values()),
        waiting=_count_still("waiting", sessions),
        changed_by_overrides=sum(person.hired != person.selected for person in everyone),
        earlier_rounds_left_out=sum(each.previous_id not in audited for each in sessions),
        dropped_out=_count_still("dropped_out", sessions),
    )


def _count_still(status: str, sessions: Sequence[Session]) -> int:
    """The people with this status in the last round of a job that knows them, each once."""
    jobs: dict[str | None, str] = {}
    latest: dict[tuple[str, str], str] = {}
    for each in sorted(sessions, key=lambda session: session.round):
        job = jobs[each.id] = jobs.get(each.previous_id) or each.reference or each.id
        latest |= {(job, person): now for person, now in each.statuses.items()}
    return len({person for (_, person), now in latest.items() if now == status})


def _loosely(ids: Iterable[str]) -> set[str]:
    return {person.casefold().lstrip("0") for person in ids}
