"""Configuration, from the environment."""

import math
import os
from dataclasses import dataclass, field

from app.errors import StartupError


@dataclass(frozen=True)
class Settings:
    database_url: str = field(default="sqlite:///hirebar.db", repr=False)
    api_keys: tuple[str, ...] = field(default=(), repr=False)
    database_timeout: float = 5.0

    @classmethod
    def from_environment(cls) -> "Settings":
        keys = (key.strip() for key in _read("HIREBAR_API_KEYS").split(","))
        return cls(
            database_url=_read("HIREBAR_DATABASE_URL") or cls.database_url,
            api_keys=tuple(filter(None, keys)),
            database_timeout=_seconds("HIREBAR_DATABASE_TIMEOUT", cls.database_timeout),
        )


def _read(name: str) -> str:
    value = os.environ.get(name, "").strip()
    # `docker run --env-file` passes on the quotes that a shell would remove.
    quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
    return value[1:-1] if quoted else value


def _seconds(name: str, default: float) -> float:
    try:
        seconds = float(_read(name) or default)
    except ValueError:
        seconds = math.nan
    if not 0.01 <= seconds <= 3600:
        raise StartupError(f"{name} must be a number of seconds, from 0.01 to 3600.")
    return seconds
