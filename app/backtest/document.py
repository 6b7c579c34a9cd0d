"""The report as JSON."""

import json
from typing import Any

from app.backtest.held_out import Comparison
from app.backtest.jobs import DAY
from app.backtest.report import JobReport, Report
from app.backtest.settings import Way
from app.backtest.wording import summary


def as_json(report: Report) -> str:
    document = {
        "jobs": [_job(each, has_times=report.past.has_times) for each in report.jobs],
        "not_played": [
            {"reference": job.reference, "reason": reason} for job, reason in report.not_played
        ],
        "held_out": report.held_out and _held_out(report.held_out),
        "start_from": report.session_to_start,
        "caveats": summary.caveats(report),
        "notes": report.past.notes,
    }
    return json.dumps(document, indent=2)


def _job(played: JobReport, *, has_times: bool) -> dict[str, Any]:
    def way_of(way: Way) -> dict[str, Any]:
        answers = [
            {
                "candidate_id": name,
                "decision": "hire" if answer.is_offer else "reject",
                "ratings": answer.ratings,
                "days": answer.waited / DAY if has_times else None,
                "explanation": answer.explanation,
            }
            for name, answer in played.ways[way].answers.items()
        ]
        return {
            "session": played.sessions[way],
            "hired": played.ways[way].hired,
            "ratings": played.ways[way].ratings,
            "declined": played.ways[way].declined,
            "answers": answers,
        }

    return {
        "reference": played.job.reference,
        "candidates": len(played.job.candidates),
        "team_hired": played.job.team_hired,
        "ways": {way: way_of(way) for way in Way},
    }


def _held_out(comparison: Comparison) -> dict[str, Any]:
    gains = {way.value: gain._asdict() for way, gain in comparison.gains.items()}
    return gains | {"difference": comparison.lead._asdict()}
