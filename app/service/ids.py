"""Ids for people who came without one."""

import secrets

from app.contract.ids import ERASED_ID


def generated_id(role: str) -> str:
    """Random and not counted, so that it stays unique when a team moves on to the next round."""
    return f"{role}-{secrets.token_hex(8)}"


def is_erased(person_id: str) -> bool:
    return bool(ERASED_ID.fullmatch(person_id))
