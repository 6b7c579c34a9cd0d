"""Ranking a score among all of a session's, by reading a few rows.

Now and then the present scores are sorted into a ladder: a rung for each distinct merit, with how
many are better and how many equal, in blocks. A rank is then one block, and a count of the
candidates since. An event may change any score, so it puts the ladder out of use.
"""

import numpy as np
from sqlalchemy import Connection, Double, Integer, bindparam, delete, func, insert, select

from app.selection.distributions import Floats
from app.selection.team import present_scores, scores_of
from app.storage import decisions, members
from app.storage import tables as t
from app.storage.engines.prepared import Prepared
from app.storage.sessions import Session
from app.storage.tables import ladders

_RUNGS_PER_BLOCK = 160  # of three float64, which fits a page
_RENEWED_AFTER = 512  # candidates

_key, _merit = bindparam("session_key", type_=Integer), bindparam("merit", type_=Double)
_theirs = t.decisions.c.score * bindparam("sign", type_=Double)
_COUNT = Prepared(
    select(
        func.count().filter(_theirs > _merit),
        func.count().filter(_theirs == _merit),
        select(ladders.c.rungs)
        .where(ladders.c.session_key == _key, ladders.c.highest >= _merit)
        .order_by(ladders.c.highest)
        .limit(1)
        .scalar_subquery(),
    ).where(t.decisions.c.session_key == _key, t.decisions.c.sequence > bindparam("ranked_until"))
)


def count(tx: Connection, session: Session, score: float) -> tuple[int, int]:
    """How many of the rivals and the candidates so far are better, and how many equal."""
    merit = session.rules.merit(score)
    if session.ranked_until is None:
        return _look_up(_ladder(tx, session), merit)
    values = {"session_key": session.key, "ranked_until": session.ranked_until}
    row = _COUNT.run(tx, {**values, "merit": merit, "sign": session.rules.merit(1.0)})
    assert row is not None
    better_since, equal_since, block = row
    better, equal = _look_up(np.frombuffer(block or b"", "<f8").reshape(-1, 3), merit)
    return better + better_since, equal + equal_since


def is_due(session: Session) -> bool:
    until = session.ranked_until
    return until is None or session.state.interviewed - until >= _RENEWED_AFTER


def renew(tx: Connection, session: Session) -> Session:
    """The caller saves the session."""
    ladder = _ladder(tx, session)
    tx.execute(delete(ladders).where(ladders.c.session_key == session.key))
    blocks = np.split(ladder, range(_RUNGS_PER_BLOCK, len(ladder), _RUNGS_PER_BLOCK))
    rows = [
        {"session_key": session.key, "highest": float(block[-1, 0]), "rungs": block.tobytes()}
        for block in blocks
    ]
    tx.execute(insert(ladders), rows)
    return session._replace(ranked_until=session.state.interviewed)


def _ladder(tx: Connection, session: Session) -> Floats:
    rules, people = session.rules, members.everyone(tx, session.key)
    scores = present_scores(rules, people, decisions.scores(tx, session.key))
    merits = np.array([*scores_of(people[: rules.rivals]), *scores]) * rules.merit(1.0)
    distinct, equal = np.unique(merits, return_counts=True)
    return np.column_stack([distinct, len(merits) - np.cumsum(equal), equal]).astype("<f8")


def _look_up(rungs: Floats, merit: float) -> tuple[int, int]:
    index = np.searchsorted(rungs[:, 0], merit)
    if index == len(rungs):
        return 0, 0
    nearest, better, equal = rungs[index].tolist()
    return (int(better), int(equal)) if nearest == merit else (int(better + equal), 0)
