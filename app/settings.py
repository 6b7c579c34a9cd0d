"""Configuration, from the environment."""

import json
import math
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from app.errors import StartupError

_WEBHOOK_SECRET = re.compile(r"whsec_([A-Za-z0-9+/]{4})+([A-Za-z0-9+/]{2,3}={0,2})?")


@dataclass(frozen=True)
class Settings:
    database_url: str = field(default="sqlite:///hirebar.db", repr=False)
    api_keys: tuple[str, ...] = field(default=(), repr=False)
    database_timeout: float = 5.0
    database_pool: int = 16
    webhook_url: str | None = field(default=None, repr=False)
    webhook_secrets: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.webhook_url:
            _check_webhooks(self.webhook_url, self.webhook_secrets)

    @classmethod
    def from_environment(cls) -> "Settings":
        return cls(
            database_url=_read("HIREBAR_DATABASE_URL") or cls.database_url,
            api_keys=_list("HIREBAR_API_KEYS"),
            database_timeout=_seconds("HIREBAR_DATABASE_TIMEOUT", cls.database_timeout),
            database_pool=_whole_number("HIREBAR_DATABASE_POOL", cls.database_pool, 1, 1000),
            webhook_url=_read("HIREBAR_WEBHOOK_URL") or None,
            webhook_secrets=_list("HIREBAR_WEBHOOK_SECRETS"),
        )


def default_port() -> int:
    # Kubernetes gives this name the address of any Service that is called hirebar.
    if _read("HIREBAR_PORT").startswith("tcp://"):
        return 8000
    return _whole_number("HIREBAR_PORT", 8000, 0, 65535)


def prepare_metrics_folder() -> str | None:
    """PROMETHEUS_MULTIPROC_DIR. An empty one is removed: prometheus_client would take it as set."""
    name = "PROMETHEUS_MULTIPROC_DIR"
    given = [_unquoted(os.environ.pop(each, "")) for each in (name, name.lower())]  # it reads both
    if not (folder := given[0] or given[1]):
        return None
    os.environ[name] = folder
    if not (Path(folder).is_dir() and os.access(folder, os.W_OK)):
        raise StartupError(f"{name} must name a folder that exists, and that Hirebar may write to.")
    return folder


def client_key() -> str | None:
    """The key that the commands send to a service, unless they are given one."""
    return _read("HIREBAR_API_KEY") or next(iter(_list("HIREBAR_API_KEYS")), None)


def _check_webhooks(url: str, secrets: tuple[str, ...]) -> None:
    """No message quotes either: an address often holds a token."""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or not url.isprintable():
        raise StartupError("HIREBAR_WEBHOOK_URL must be an http:// or https:// address.")
    if not secrets or not all(_WEBHOOK_SECRET.fullmatch(secret) for secret in secrets):
        raise StartupError(
            "With HIREBAR_WEBHOOK_URL, HIREBAR_WEBHOOK_SECRETS must hold one or more secrets, "
            "each of them whsec_ and then random bytes in base64."
        )


def _read(name: str) -> str:
    """Any setting may be in the file that NAME_FILE names. That wins: an image may set NAME."""
    if path := _unquoted(os.environ.get(f"{name}_FILE", "")):
        return _from_file(f"{name}_FILE", path)
    return _unquoted(os.environ.get(name, ""))


def _from_file(variable: str, path: str) -> str:
    # No message quotes the path, which may be the secret itself in the wrong variable.
    try:
        content = Path(path).read_bytes()
        text = content.decode(json.detect_encoding(content))
    except OSError as error:
        raise StartupError(f"Cannot read the file {variable} names: {error.strerror}.") from None
    except UnicodeError:
        raise StartupError(f"The file {variable} names is not text in UTF-8.") from None
    value = _unquoted(re.sub(r"(?m)^[ \t]*#.*", "", text))  # or a comment would be a key
    if not value.replace(",", "").strip():  # the default would be another database, or no keys
        raise StartupError(f"The file {variable} names is empty.")
    return value


def _unquoted(value: str) -> str:
    value = value.strip()
    # `docker run --env-file` passes on the quotes that a shell would remove.
    quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
    return value[1:-1] if quoted else value


def _list(name: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, re.split(r"[,\r\n]", _read(name)))))


def _seconds(name: str, default: float) -> float:
    try:
        seconds = float(_read(name) or default)
    except ValueError:
        seconds = math.nan
    if not 0.01 <= seconds <= 3600:
        raise StartupError(f"{name} must be a number of seconds, from 0.01 to 3600.")
    return seconds


def _whole_number(name: str, default: int, least: int, most: int) -> int:
    text = _read(name) or str(default)
    if not (re.fullmatch(r"\d{1,9}", text) and least <= int(text) <= most):
        raise StartupError(f"{name} must be a whole number, from {least} to {most}.")
    return int(text)
