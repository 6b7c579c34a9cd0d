"""Candidates, batches and scorecards, and the decisions that they lead to."""

from typing import Annotated

from fastapi import Body, Query, Request, Response

from app.api import examples
from app.api.http.dispatch import DECIDING, HEAVY, needs
from app.api.routes.common import (
    CSV,
    OnSession,
    database,
    download,
    key,
    options,
    respond,
    router_for,
)
from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import Batch, Candidate, CandidateQuery, DecisionQuery
from app.contract.scorecards import NewScorecard
from app.files.export import decisions_csv
from app.service import batches, candidates, records, scorecards, standings
from app.service.answers import Answer

router = router_for("Decisions")


@router.post("/sessions/{session_id}/candidates", response_model=replies.Decision)
@needs("decide", DECIDING, takes_forms=True)
def decide_candidate(
    request: Request,
    session_id: str,
    query: OnSession,
    candidate: Annotated[Candidate, Body(openapi_examples=examples.CANDIDATES)],
) -> Response:
    """Hire or reject, for good. The answer leaves only after its commit is durable."""
    reply, replayed = candidates.decide_candidate(
        database(request), session_id, candidate, key(request), options(request, query)
    )
    request.scope["log"].update(session_id=reply.session_id, sequence=reply.sequence)
    answer = Answer(reply.model_dump_json(), replayed)
    return respond(request, query, answer, reasons=[] if replayed else [reply.reason])


@router.get("/sessions/{session_id}/candidates")
@needs("read")
def list_candidates(
    request: Request, session_id: str, query: Annotated[CandidateQuery, Query()]
) -> Page[replies.CandidateStanding]:
    """Where each stands now: in the order of their decisions, and then those who wait."""
    return standings.list_candidates(database(request), session_id, query)


@router.post("/sessions/{session_id}/batches", response_model=replies.BatchDecisions)
@needs("decide", HEAVY)
def decide_batch(
    request: Request,
    session_id: str,
    query: OnSession,
    batch: Annotated[Batch, Body(openapi_examples=examples.BATCHES)],
) -> Response:
    """Decide on several candidates together, and hire the best of them. All are stored, or none."""
    reply, made = batches.decide_batch(
        database(request), session_id, batch, key(request), options(request, query)
    )
    request.scope["log"]["session_id"] = reply.decisions[-1].session_id
    answer = Answer(reply.model_dump_json(), replayed=not made)
    return respond(request, query, answer, reasons=[each.reason for each in made])


@router.post("/sessions/{session_id}/scorecards", response_model=replies.PanelStatus)
@needs("decide", DECIDING, takes_forms=True)
def take_scorecard(
    request: Request,
    session_id: str,
    query: OnSession,
    scorecard: Annotated[NewScorecard, Body(openapi_examples=examples.SCORECARDS)],
) -> Response:
    """Keep one interviewer's rating. The one that completes the panel has their mean decided."""
    reply, replayed, made = scorecards.take_scorecard(
        database(request), session_id, scorecard, key(request), options(request, query)
    )
    if decision := reply.decision:
        request.scope["log"].update(session_id=decision.session_id, sequence=decision.sequence)
    answer = Answer(reply.model_dump_json(), replayed)
    return respond(request, query, answer, reasons=[each.reason for each in made])


@router.get("/sessions/{session_id}/scorecards")
@needs("read")
def list_scorecards(
    request: Request, session_id: str, query: Annotated[DecisionQuery, Query()]
) -> Page[replies.Scorecard]:
    """In the order they were taken, those that were replaced included."""
    return records.list_scorecards(database(request), session_id, query)


@router.get("/sessions/{session_id}/decisions")
@needs("read")
def list_decisions(
    request: Request, session_id: str, query: Annotated[DecisionQuery, Query()]
) -> Page[replies.Decision]:
    """In the order they were given."""
    return records.list_decisions(database(request), session_id, query)


@router.get("/sessions/{session_id}/decisions/{sequence}")
@needs("read")
def get_decision(request: Request, session_id: str, sequence: int) -> replies.Decision:
    """One decision, as it was given."""
    return records.get_decision(database(request), session_id, sequence)


@router.get("/sessions/{session_id}/decisions.csv", **CSV)
@needs("read")
def export_decisions(request: Request, session_id: str) -> Response:
    """All decisions, and where each candidate stands now, as a file that Excel opens."""
    session_id, present = standings.changed_candidates(database(request), session_id)
    pages = records.all_decisions(database(request), session_id)
    return download("decisions.csv", pages, lambda pages: decisions_csv(pages, present))
