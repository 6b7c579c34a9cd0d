"""Who may do what."""

from typing import Literal, get_args

from pydantic import BaseModel, Field

Role = Literal["read", "decide", "review", "admin"]  # each may also do what those before it may
ROLES: tuple[Role, ...] = get_args(Role)


class Caller(BaseModel, frozen=True):
    name: str | None = Field(description="Null where the service has no keys")
    role: Role

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


THIS_MACHINE = Caller(name=None, role="admin")
ENVIRONMENT = Caller(name="environment", role="admin")
