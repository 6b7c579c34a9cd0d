"""What the audit asks of the service. Nothing of the groups' file comes near a request."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from app.audit.records import Candidate, Period, Session
from app.cli.client import Client, session_path
from app.errors import HirebarError

# Who declines or resigns had been chosen. A withdrawn offer is the employer's own act.
_SELECTED = ("hired", "declined", "resigned")


def find_sessions(client: Client, names: Sequence[str]) -> list[dict[str, Any]]:
    """Those named, each once, or else all; the oldest first."""
    found = [_session(client, name) for name in names] or [*client.items("/v1/sessions")][::-1]
    if any("version" not in session for session in found):
        raise HirebarError("This service runs Hirebar 1.0, and an audit needs 1.1 or newer.")
    by_id = {session["id"]: session for session in found}
    return sorted(by_id.values(), key=lambda each: datetime.fromisoformat(each["created_at"]))


def jobs_of_the_key(client: Client) -> Sequence[str]:
    """Empty if the API key is for all jobs."""
    return client.call("GET", "/v1/me").json().get("jobs") or ()


def read_session(client: Client, session: dict[str, Any], period: Period) -> Session:
    path = f"/v1/sessions/{session['id']}"
    given = list(_decisions(client, path, period))
    # Read second and joined by sequence, so that a decision or an erasure in between does no harm.
    standings = list(client.items(f"{path}/candidates"))
    now = {each["sequence"]: each for each in standings}
    decided = [
        Candidate(now[sequence]["candidate_id"], at, hired, now[sequence]["status"] in _SELECTED)
        for sequence, at, hired in given
    ]
    return Session(
        session["id"],
        session["name"],
        session["reference"],
        session["round"],
        session["previous_id"],
        decided,
        statuses={each["candidate_id"]: each["status"] for each in standings},
    )


def _decisions(
    client: Client, path: str, period: Period
) -> Iterator[tuple[int, datetime, bool | None]]:
    for each in client.items(f"{path}/decisions"):
        if period.holds(at := datetime.fromisoformat(each["decided_at"])):
            by_a_person = each["reason"] == "overridden"
            yield each["sequence"], at, None if by_a_person else each["decision"] == "hire"


def _session(client: Client, name: str) -> dict[str, Any]:
    path = session_path(name)
    try:
        return dict(client.call("GET", path).json())
    except HirebarError as error:
        raise HirebarError(f"--session {name!r}: {error}") from None
