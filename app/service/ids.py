"""Ids for people who came without one."""

import secrets


def generated_id(role: str) -> str:
    """Random and not counted, so that it stays unique when a team moves on to the next round."""
    return f"{role}-{secrets.token_hex(8)}"
