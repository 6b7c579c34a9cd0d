"""The one step that answers candidates: on a score, in a batch, by a scorecard or in a debrief."""

from collections.abc import Sequence
from typing import NamedTuple

from app.contract.requests import Candidate
from app.contract.sessions import check_mark
from app.errors import Code, Refusal
from app.selection.candidacy import Entry
from app.selection.ratings import PanelRule
from app.service import admission, deciding, panels
from app.service.deciding import Newcomer
from app.service.use_cases import Write
from app.storage.candidacies import Candidacy
from app.storage.decisions import Decision, DecisionInRound
from app.storage.sessions import Session

ON_RATINGS = Candidate(from_scorecards=True)


class Named(NamedTuple):
    """Somebody whom a request wants answered."""

    person: Candidacy
    sent: Candidate  # their score or rank, or else that their ratings shall decide
    path: tuple[str | int, ...] = ("candidate_id",)  # to where the request names them

    @property
    def parent_path(self) -> tuple[str | int, ...]:
        return self.path[:-1]


class Answered(NamedTuple):
    session: Session  # afterwards
    decisions: list[DecisionInRound]  # one for each who was named, in that order
    made: list[Decision]  # by this request, best first


def answer(
    write: Write,
    named: Sequence[Named],
    compared_with: Sequence[Entry] | None = None,
    thresholds: Sequence[float] | None = None,
    rule: PanelRule | None = None,
) -> Answered:
    """Who was decided before gets their first answer. The others are decided together, or none.

    In a debrief they are `compared_with` others who wait. The `thresholds` that they face and the
    panel's `rule` are read here, unless the caller has them at hand.
    """
    tx, session = write.tx, write.session
    _check_each_once(named)
    if rule is None:
        has_ratings = compared_with or any(each.person.entry for each in named)
        rule = panels.rule_in_force(tx, session) if has_ratings else panels.NO_PANEL

    newcomers, using_up_n = [], 0
    for each in named:
        if each.person.decided:
            admission.check_repeat(tx, each.person.decided, each.sent, *each.parent_path)
            continue
        if not admission.can_be_answered_after_the_end(session, each.person.phase, rule):
            using_up_n += 1
            admission.check_running(session)
            admission.check_room(session, using_up_n, *each.parent_path)
        _check_sequence(session, each.sent)
        if admission.is_on_ratings(each.sent):
            newcomers.append(_on_ratings(session, each, rule))
        else:
            newcomers.append(_on_mark(session, each))

    made: list[Decision] = []
    if newcomers:
        admission.check_limit(session, len(newcomers))
        ready = None
        if compared_with is not None:
            ready = [rule.applicant(each.candidate_id, each.ratings) for each in compared_with]
        session, made = deciding.decide(write, newcomers, ready, thresholds)

    new = {each.candidate_id: DecisionInRound(session.key, session.id, each) for each in made}
    return Answered(session, [each.person.decided or new[each.person.id] for each in named], made)


def _check_each_once(named: Sequence[Named]) -> None:
    first: dict[str, int] = {}
    for index, each in enumerate(named):
        if first.setdefault(each.person.id, index) != index:
            detail = f"Candidate {first[each.person.id]} has this id too. List each once."
            raise Refusal.at(*each.path, detail=detail)


def _check_sequence(session: Session, sent: Candidate) -> None:
    sequence = session.state.interviewed + 1
    if sent.sequence and sent.sequence != sequence:
        advice = "Send the earlier ones first" if sent.sequence > sequence else "It is taken"
        detail = f"The next candidate is number {sequence}, not {sent.sequence}. {advice}."
        raise Refusal.at("sequence", code=Code.OUT_OF_SEQUENCE, detail=detail)


def _on_ratings(session: Session, named: Named, rule: PanelRule) -> Newcomer:
    """On those that they have, whether or not these are complete."""
    entry = named.person.entry
    admission.check_still_in(named.person, *named.path)
    if not entry or not entry.ratings:
        detail = "This candidate has no rating that counts."
        if not session.ended:
            detail += " Post a scorecard, or send a score."
        raise Refusal.at(*named.path, code=Code.INVALID_STATE, detail=detail)
    return Newcomer.of(entry, rule)._replace(metadata=named.sent.metadata)


def _on_mark(session: Session, named: Named) -> Newcomer:
    """On the score or the rank that was sent."""
    person, sent = named.person, named.sent
    if not person.entry:
        admission.check_new(person.id, person.member is not None, *named.parent_path)
    admission.check_still_in(person, *named.path)
    people = session.rules.rivals + session.state.interviewed + 1
    check_mark(sent, session.score_range, people, *named.parent_path)

    remark = None
    if unused := len(person.entry.ratings) if person.entry else 0:
        theirs = "1 rating was" if unused == 1 else f"{unused} ratings were"
        remark = f"This score was sent directly: the panel's {theirs} not used."
    return Newcomer(person.id, sent.score, sent.rank, sent.metadata, remark)
