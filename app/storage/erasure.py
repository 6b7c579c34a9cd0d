"""Replacing a person's id wherever it is stored."""

import json

from sqlalchemy import Connection, select, union, update

from app.storage.tables import decisions, events, members, receipts, sessions


def replace_id(tx: Connection, person_id: str, new_id: str) -> int:
    """Returns the number of sessions that held it."""
    holding = union(
        select(decisions.c.session_key).where(decisions.c.candidate_id == person_id),
        select(members.c.session_key).where(members.c.id == person_id),
    )
    done: set[int] = set()
    # While one session's lock is awaited, its next round may be copying the id. So look again.
    while keys := sorted(set(tx.scalars(holding)) - done):
        for key in keys:
            _replace_in_session(tx, key, person_id, new_id)
        done.update(keys)
    return len(done)


def _replace_in_session(tx: Connection, key: int, person_id: str, new_id: str) -> None:
    tx.execute(update(sessions).where(sessions.c.key == key).values(version=sessions.c.version + 1))
    for table, column, also in (
        (decisions, "candidate_id", {"metadata": None}),
        (decisions, "replaced_id", {}),
        (members, "id", {}),
        (events, "person_id", {}),
    ):
        mentions = (table.c.session_key == key) & (table.c[column] == person_id)
        tx.execute(update(table).where(mentions).values({column: new_id, **also}))

    with_reply = (receipts.c.session_key == key) & receipts.c.reply.is_not(None)
    for key_digest in tx.scalars(select(receipts.c.key_digest).where(with_reply)).all():
        this = receipts.c.key_digest == key_digest
        reply = json.loads(tx.execute(select(receipts.c.reply).where(this)).scalar_one())
        for person in (*reply["team"], *reply["preselection"]):
            if person["id"] == person_id:
                person["id"] = new_id
        text = json.dumps(reply, ensure_ascii=False, separators=(",", ":"))
        tx.execute(update(receipts).where(this).values(reply=text))
