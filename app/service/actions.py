"""What a client could send for each candidate now, so that none has to work that out."""

from functools import cached_property

from sqlalchemy import Connection

from app.contract import limits
from app.contract.keys import ROLES, Role
from app.contract.requests import REVIEWED_TYPES
from app.selection.candidacy import ACTIONS, Entry, Phase, phase_of
from app.selection.events import Impossible
from app.selection.ratings import PanelRule
from app.selection.rules import Kind
from app.selection.team import Member
from app.service.admission import can_be_answered_after_the_end
from app.service.ids import is_erased
from app.service.panels import NO_PANEL
from app.service.retractions import retract
from app.storage import members, waiting
from app.storage.sessions import Session


class Actions:
    """Those of a candidate's phase, less what the role or the round's state rules out."""

    def __init__(self, tx: Connection, session: Session, role: Role) -> None:
        self._tx, self._session, self._role = tx, session, role

    def before_decision(self, entry: Entry, panel: PanelRule) -> list[str]:
        session, is_rated = self._session, bool(entry.ratings)
        takes_debriefs = panel is not NO_PANEL and not session.rules.kind.by_rank
        is_in_time = not session.ended or can_be_answered_after_the_end(session, entry.phase, panel)
        can_be_told = not is_erased(entry.candidate_id)
        return self._allowed(
            entry.phase,
            debrief=is_rated and can_be_told and takes_debriefs and is_in_time,
            overridden=is_rated,
            retracted=entry.dropped_out and self._has_room_to_wait,
        )

    def after_decision(self, member: Member, score_from: str | None) -> list[str]:
        phase, can_be_told = phase_of(member=member), not is_erased(member.id)
        can_be_hired = can_be_told and self._session.state.open_positions > 0
        return self._allowed(
            phase,
            overridden=phase is Phase.HIRED or can_be_hired,
            retracted="retracted" in ACTIONS[phase] and can_be_told and self._can_return(member),
            score_corrected=self._session.rules.kind is not Kind.RANKS_ONLY,
            rating_corrected=score_from != "request",
        )

    def _allowed(self, phase: Phase, **is_possible: bool) -> list[str]:
        if self._session.closed:
            return []
        return [each for each in ACTIONS[phase] if is_possible.get(each, True) and self._may(each)]

    def _may(self, action: str) -> bool:
        needed: Role = "review" if action in REVIEWED_TYPES else "decide"
        return ROLES.index(self._role) >= ROLES.index(needed)

    def _can_return(self, member: Member) -> bool:
        try:
            return retract(self._tx, self._session, self._people, member) is not None
        except Impossible:
            return False

    @cached_property
    def _people(self) -> list[Member]:
        return members.everyone(self._tx, self._session.key)

    @cached_property
    def _has_room_to_wait(self) -> bool:
        return waiting.counts(self._tx, self._session)[0] < limits.WAITING
