"""The examples in /docs. A test sends each of them as it stands."""

from typing import Any

from fastapi.openapi.models import Example


def _named(**examples: tuple[str, dict[str, Any]]) -> dict[str, Example]:
    return {name: Example(summary=about, value=body) for name, (about, body) in examples.items()}


SESSIONS = _named(
    paper=(
        "The paper's example: a known distribution",
        {
            "b": 3,
            "n": 14,
            "distribution": {"type": "uniform", "low": 0, "high": 1},
            "preselection": [{"id": "e-17", "score": 0.682}],
        },
    ),
    scale=(
        "Openings and a scale, and no past scores",
        {"b": 2, "n": 20, "scale": {"min": 1, "max": 5}},
    ),
    empirical=(
        "Past scores, a minimum bar and declined offers",
        {
            "name": "Support engineers",
            "b": 2,
            "n": 30,
            "distribution": {"type": "empirical", "scores": [48, 55, 61, 61, 67, 72, 80, 91]},
            "scale": {"min": 0, "max": 100},
            "min_score": 60,
            "acceptance_rate": 0.7,
        },
    ),
    learned=(
        "Neither past scores nor a scale",
        {"b": 2, "n": 40, "distribution": {"type": "learned"}},
    ),
    rank=("Only the order of scores counts", {"b": 2, "n": 40, "distribution": {"type": "rank"}}),
)
CANDIDATES = _named(
    strong=("A hire in the paper's example", {"candidate_id": "c-2", "score": 0.858}),
    weak=("A rejection", {"candidate_id": "c-1", "score": 0.498, "metadata": {"stage": "onsite"}}),
)
BATCHES = _named(
    day=(
        "An interview day",
        {
            "candidates": [
                {"candidate_id": "c-3", "score": 0.3},
                {"candidate_id": "c-4", "score": 0.9},
            ]
        },
    )
)
SCORECARDS = _named(
    rating=(
        "For a session with a panel",
        {"candidate_id": "c-7", "interviewer": "i-1", "rating": 0.8},
    )
)
DEBRIEFS = _named(
    one=("One candidate, on the ratings so far", {"candidate_ids": ["c-7"]}),
    everybody=("Everybody who is ready", {}),
)
RETRIES = _named(all=("Every failed delivery", {}))
EVENTS = _named(
    candidates_changed=("More candidates than expected", {"type": "candidates_changed", "n": 20}),
    offer_declined=("A hire says no", {"type": "offer_declined", "candidate_id": "c-2"}),
    resigned=("A member of the team leaves", {"type": "resigned", "id": "e-17"}),
    score_corrected=(
        "A score was mistyped",
        {
            "type": "score_corrected",
            "candidate_id": "c-1",
            "score": 0.894,
            "note": "Two digits swapped",
        },
    ),
    overridden=(
        "A rejected candidate is hired after all",
        {
            "type": "overridden",
            "candidate_id": "c-1",
            "decision": "hire",
            "note": "On the right score",
        },
    ),
    settings_changed=(
        "One more opening, and a panel",
        {"type": "settings_changed", "b": 4, "panel": {"size": 3}, "note": "The budget has grown"},
    ),
    closed=("The end", {"type": "closed"}),
)
NEXT_ROUNDS = _named(same_team=("The same team, and 20 candidates", {"resigned": [], "n": 20}))
KEYS = _named(
    manager=("A manager of two jobs", {"name": "ann", "role": "review", "jobs": ["4022", "4031"]})
)
ERASURES = _named(candidate=("A candidate", {"id": "c-1"}))


def _file(example: str) -> dict[str, Any]:
    content = {
        "text/csv": {"schema": {"type": "string"}, "example": example},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    }
    return {"requestBody": {"required": True, "content": content}}


SCORES_FILE = _file("id,score\na,61\nb,N/A\nc,74\n")
EXPORT = _file("reference,candidate_id,interviewer,rating\n4022,c-8,i-1,0.7\n4022,c-8,i-2,0.9\n")
