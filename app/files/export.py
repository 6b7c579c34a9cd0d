"""Decisions and events as CSV for Excel."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime

from app.contract.replies import Decision, Event

_HEADINGS = (
    *("sequence", "candidate_id", "score", "rank", "decision", "reason", "threshold"),
    *("replaces_id", "replaces_score", "vacancies", "incumbents", "plan", "explanation"),
    *("decided_at", "metadata", "status", "present_score", "by"),
)
_EVENT_HEADINGS = (
    *("number", "type", "candidate_id", "id", "n", "decision", "score", "before", "after"),
    *("replaces_id", "brings_back_id", "interviewed", "vacancies", "incumbents"),
    *("note", "created_at", "by", "interviewer"),
)
# A formula; or digits that Excel would shorten, round, or take for a date.
_NOT_KEPT_AS_TEXT = re.compile(r"[=+\-@\t\r]|(0\d+|\d{12,}|\d+[eE]\d+|\d+([-/.:]\d+)+)$")
# Where the list separator is a semicolon, Excel starts a new cell at each, even inside quotes.
_FORMULA_AFTER_BREAK = re.compile(r'(?<=[;\r\n])(?=[\s"]*[=+\-@])')


def decisions_csv(
    pages: Iterable[list[Decision]], present: Mapping[int, tuple[str, float | None]] | None = None
) -> Iterator[str]:
    """`present` has, by sequence, the status and the score of those whom events have touched."""
    return _csv(_HEADINGS, ([_cells(each, present or {}) for each in page] for page in pages))


def events_csv(pages: Iterable[list[Event]]) -> Iterator[str]:
    return _csv(_EVENT_HEADINGS, (map(_event_cells, page) for page in pages))


def _csv(headings: Iterable[str], pages: Iterable[Iterable[Iterable[object]]]) -> Iterator[str]:
    yield "\ufeff" + _lines([headings])  # without the mark, Excel reads a legacy code page
    yield from map(_lines, pages)


def _cells(
    decision: Decision, present: Mapping[int, tuple[str, float | None]]
) -> tuple[object, ...]:
    leaver = decision.replaces
    as_decided = "hired" if decision.decision == "hire" else "rejected", decision.score
    return (
        decision.sequence,
        _as_text(decision.candidate_id),
        decision.score,
        decision.rank,
        decision.decision,
        decision.reason,
        decision.threshold,
        leaver and _as_text(leaver.id),
        leaver and leaver.score,
        decision.state.vacancies,
        decision.state.incumbents,
        decision.plan,
        decision.explanation,
        _time(decision.decided_at),
        _json(decision.metadata),
        *present.get(decision.sequence, as_decided),
        decision.by and _as_text(decision.by),
    )


def _event_cells(event: Event) -> tuple[object, ...]:
    state = event.state
    cells = (
        *(event.number, event.type, event.candidate_id, event.id, event.n),
        *(event.decision, event.score, _json(event.before), _json(event.after)),
        *(event.replaces_id, event.brings_back_id),
        *(state.interviewed, state.vacancies, state.incumbents),
        *(event.note, _time(event.created_at), event.by, event.interviewer),
    )
    return tuple(_as_text(cell) if isinstance(cell, str) else cell for cell in cells)


def _time(moment: datetime) -> str:
    return moment.isoformat().replace("+00:00", "Z")


def _json(value: object) -> str | None:
    return None if value is None else _as_text(json.dumps(value, ensure_ascii=False))


def _as_text(text: str) -> str:
    text = _FORMULA_AFTER_BREAK.sub("'", text)
    return f"'{text}" if _NOT_KEPT_AS_TEXT.match(text) else text


def without_guards(text: str) -> str:
    """An id as it was before the export, so that a file made from one names the same people."""
    original = re.sub(r"(^|(?<=[;\r\n]))'", "", text)
    return original if _as_text(original) == text else text


def _lines(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    return buffer.getvalue()
