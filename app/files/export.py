"""Decisions as CSV for Excel."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator

from app.contract.replies import Decision

_HEADINGS = (
    *("sequence", "candidate_id", "score", "rank", "decision", "reason", "threshold"),
    *("replaces_id", "replaces_score", "vacancies", "incumbents", "plan", "explanation"),
    *("decided_at", "metadata"),
)
# A formula; or digits that Excel would shorten, round, or take for a date.
_NOT_KEPT_AS_TEXT = re.compile(r"[=+\-@\t\r]|(0\d+|\d{12,}|\d+[eE]\d+|\d+([-/.:]\d+)+)$")
# Where the list separator is a semicolon, Excel starts a new cell at each, even inside quotes.
_FORMULA_AFTER_BREAK = re.compile(r'(?<=[;\r\n])(?=[\s"]*[=+\-@])')


def decisions_csv(pages: Iterable[list[Decision]]) -> Iterator[str]:
    yield "\ufeff" + _lines([_HEADINGS])  # without the mark, Excel reads a legacy code page
    for page in pages:
        yield _lines(map(_cells, page))


def _cells(decision: Decision) -> tuple[object, ...]:
    leaver, metadata = decision.replaces, decision.metadata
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
        f"{decision.decided_at:%Y-%m-%dT%H:%M:%SZ}",
        None if metadata is None else _as_text(json.dumps(metadata, ensure_ascii=False)),
    )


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
