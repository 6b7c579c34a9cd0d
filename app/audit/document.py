"""The report as JSON."""

import json
from typing import Any

from app.audit import wording
from app.audit.report import Report, Table


def as_json(report: Report) -> str:
    source = report.source
    document = {
        "decisions": {name: _table(table) for name, table in report.decisions.items()},
        "outcomes": {name: _table(table) for name, table in report.outcomes.items()},
        "summary": wording.summary(report),
        "notes": wording.notes(report),
        **report.coverage._asdict(),
        "sessions": [each.id for each in report.sessions],
        "source": {
            "file": source.file,
            "sha256": source.sha256,
            "id_column": source.id_column,
            "url": source.url,
            **source.period._asdict(),
            "version": source.version,
            "made_at": source.made_at,
            "jobs": source.jobs or None,
        },
    }
    return json.dumps(document, indent=2, default=lambda moment: moment.isoformat())


def _table(table: Table) -> dict[str, Any]:
    categories = {
        name: {
            "candidates": each.count.candidates,
            "selected": each.count.selected,
            "rate": float(each.count.rate),
            "impact_ratio": None if each.ratio is None else float(each.ratio),
            "p_value": each.p_value,
            "stratified_p_value": each.stratified_p_value,
            "finding": each.finding,
            "too_few": each.too_few,
            "small": each.small,
            "reversed": each.reversed,
            "adverse_against": each.adverse_against,
            "explanation": wording.explanation(table, name),
        }
        for name, each in table.categories.items()
    }
    return {"categories": categories, "highest": table.highest, "unknown": table.unknown}
