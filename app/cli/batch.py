"""A file's rows as requests, all checked against the session before any is sent."""

from typing import Any

from pydantic import ValidationError

from app.cli.row_ids import check_id, check_not_renamed, with_ids
from app.contract.base import refusal_from
from app.contract.requests import Candidate
from app.contract.sessions import NewSession, check_mark
from app.errors import HirebarError
from app.files.scores import Entry, ScoreFile


def prepare(
    found: ScoreFile,
    word: str,
    session: dict[str, Any],
    decided: list[dict[str, Any]],
    *,
    new_people: bool = False,
) -> list[tuple[int, Candidate]]:
    """Each row's number and request. `word` is score or rank."""
    allowed = _score_range(session)
    earlier = {decision["candidate_id"]: decision[word] for decision in decided}
    incumbents = {person["id"] for person in session["preselection"]}
    rows: dict[str | None, Entry] = {}
    requests, new = [], []
    for entry in with_ids(found.entries, earlier):
        try:
            check_id(entry, found.assumed_encoding)
            candidate = Candidate.model_validate({"candidate_id": entry.id, word: entry.score})
            person = candidate.candidate_id
            if person in incumbents:
                raise HirebarError(f"{person!r} is the id of one of the session's incumbents.")
            if earlier.get(person, entry.score) != entry.score:
                raise HirebarError(
                    f"{person!r} was decided with the {word} {earlier[person]:.15g}."
                )
            first = rows.setdefault(person, entry)
            if (first.score, first.rest) != (entry.score, entry.rest):
                raise HirebarError(f"{person!r} is also the id in row {first.row}, which differs.")
            if person not in earlier and first is entry:
                new.append(entry)
                check_mark(candidate, allowed, len(incumbents) + len(earlier) + len(new))
        except (HirebarError, ValidationError) as error:
            cause = error if isinstance(error, HirebarError) else refusal_from(error.errors())
            raise HirebarError(f"Row {entry.row}: {cause} Nothing was sent.") from None
        requests.append((entry.row, candidate))

    if not new_people:
        others = {person: mark for person, mark in earlier.items() if person not in rows}
        check_not_renamed(new, others, ids_generated=found.id_column is None)
    room = 0 if session["status"] == "closed" else session["n"] - len(decided)
    if len(new) > room:
        raise HirebarError(
            f"The file has {len(new):,} new candidates, but the session is {session['status']} and "
            f"has room for {room:,}. Shorten the file, or raise n with the event "
            '"candidates_changed". Nothing was sent.'
        )
    return requests


def _score_range(session: dict[str, Any]) -> tuple[float, float]:
    relevant = {name: session[name] for name in ("distribution", "scale")}
    return NewSession.model_validate({"b": 1, "n": 1, **relevant}).score_range()
