"""Candidates, batches and scorecards, and the decisions that they lead to."""

from functools import partial
from typing import Annotated

from fastapi import Body, Query, Response

from app.api import examples
from app.api.http.dependencies import CurrentCaller, Db, SessionWrite, needs
from app.api.http.downloads import CSV, download
from app.api.http.lanes import DECIDING, PLANNING
from app.api.http.route import router_for
from app.api.http.writing import counted
from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import Batch, Candidate, CandidateQuery, DecisionQuery
from app.contract.scorecards import Debrief, NewScorecard
from app.files.export import decisions_csv
from app.service import batches, candidates, debriefs, records, scorecards, standings
from app.service.stored_replies import Answer

_EVERYBODY = Debrief()

router = router_for("Decisions")


@router.post(
    "/sessions/{session_id}/candidates",
    response_model=replies.Decision,
    dependencies=[needs("decide", DECIDING, takes_forms=True)],
)
def decide_candidate(
    session_id: str,
    candidate: Annotated[Candidate, Body(openapi_examples=examples.CANDIDATES)],
    writing: SessionWrite,
) -> Response:
    """Hire or reject, for good. The answer leaves only after its commit is durable."""
    reply, replayed = candidates.decide_candidate(
        writing.database, session_id, candidate, writing.idempotency_key, writing.options
    )
    writing.log(session_id=reply.session_id, sequence=reply.sequence)
    answer = Answer(reply.model_dump_json(), replayed)
    return writing.respond(
        answer, made=[] if replayed else [(reply.decision == "hire", reply.reason)]
    )


@router.get("/sessions/{session_id}/candidates", dependencies=[needs("read")])
def list_candidates(
    session_id: str, query: Annotated[CandidateQuery, Query()], database: Db, caller: CurrentCaller
) -> Page[replies.CandidateStanding]:
    """Where each stands now: in the order of their decisions, and then those who wait."""
    return standings.list_candidates(database, session_id, query, caller.role)


@router.post(
    "/sessions/{session_id}/batches",
    response_model=replies.BatchDecisions,
    dependencies=[needs("decide", PLANNING)],
)
def decide_batch(
    session_id: str,
    batch: Annotated[Batch, Body(openapi_examples=examples.BATCHES)],
    writing: SessionWrite,
) -> Response:
    """Decide on several candidates together, and hire the best of them. All are stored, or none."""
    reply, made = batches.decide_batch(
        writing.database, session_id, batch, writing.idempotency_key, writing.options
    )
    writing.log(session_id=reply.decisions[-1].session_id)
    answer = Answer(reply.model_dump_json(), replayed=not made)
    return writing.respond(answer, made=counted(made))


@router.post(
    "/sessions/{session_id}/scorecards",
    response_model=replies.PanelStatus,
    dependencies=[needs("decide", DECIDING, takes_forms=True)],
)
def take_scorecard(
    session_id: str,
    scorecard: Annotated[NewScorecard, Body(openapi_examples=examples.SCORECARDS)],
    writing: SessionWrite,
) -> Response:
    """Keep one interviewer's rating. The last one needed decides, unless there is a debrief."""
    reply, replayed, made = scorecards.take_scorecard(
        writing.database, session_id, scorecard, writing.idempotency_key, writing.options
    )
    if decision := reply.decision:
        writing.log(session_id=decision.session_id, sequence=decision.sequence)
    answer = Answer(reply.model_dump_json(), replayed)
    return writing.respond(answer, made=counted(made))


@router.post(
    "/sessions/{session_id}/debriefs",
    response_model=replies.DebriefDecisions,
    dependencies=[needs("decide", PLANNING)],
)
def hold_debrief(
    session_id: str,
    writing: SessionWrite,
    debrief: Annotated[Debrief, Body(openapi_examples=examples.DEBRIEFS)] = _EVERYBODY,
) -> Response:
    """Answer some or all of those who wait, each compared with everybody who is ready."""
    reply, replayed, made = debriefs.hold_debrief(
        writing.database, session_id, debrief, writing.idempotency_key, writing.options
    )
    if reply.decisions:
        writing.log(session_id=reply.decisions[-1].session_id)
    answer = Answer(reply.model_dump_json(), replayed)
    return writing.respond(answer, made=counted(made))


@router.get("/sessions/{session_id}/scorecards", dependencies=[needs("read")])
def list_scorecards(
    session_id: str, query: Annotated[DecisionQuery, Query()], database: Db
) -> Page[replies.Scorecard]:
    """In the order they were taken, those that were replaced included."""
    return records.list_scorecards(database, session_id, query)


@router.get("/sessions/{session_id}/decisions", dependencies=[needs("read")])
def list_decisions(
    session_id: str, query: Annotated[DecisionQuery, Query()], database: Db
) -> Page[replies.Decision]:
    """In the order they were given."""
    return records.list_decisions(database, session_id, query)


@router.get("/sessions/{session_id}/decisions/{sequence}", dependencies=[needs("read")])
def get_decision(session_id: str, sequence: int, database: Db) -> replies.Decision:
    """One decision, as it was given."""
    return records.get_decision(database, session_id, sequence)


@router.get("/sessions/{session_id}/decisions.csv", dependencies=[needs("read")], **CSV)
def export_decisions(session_id: str, database: Db) -> Response:
    """All decisions, and where each candidate stands now, as a file that Excel opens."""
    session_id, present = standings.changed_candidates(database, session_id)
    pages = records.all_decisions(database, session_id)
    return download("decisions.csv", pages, partial(decisions_csv, present=present))
