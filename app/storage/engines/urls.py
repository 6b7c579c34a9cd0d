"""HIREBAR_DATABASE_URL, in the forms that people and hosting providers write."""

import re
from urllib.parse import unquote

from sqlalchemy import URL, exc, make_url

from app.errors import StartupError

_ADVICE = "Use sqlite:///path/to/hirebar.db or postgresql://user:password@host/database."
_HOSTS = re.compile(r"postgres[\w+]*://(?:[^:/]*(?::[^@]*)?@)?(?P<hosts>[^/?]*)")
_HOST_AND_PORT = re.compile(r"(?:\[(.+)\]|([^:]*))(?::(\d*))?")


def parse_url(text: str) -> URL:
    try:
        url = _with_any_hosts(text)
    except (exc.ArgumentError, ValueError):
        raise StartupError(f"HIREBAR_DATABASE_URL is not a URL. {_ADVICE}") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise StartupError(f"HIREBAR_DATABASE_URL names {backend}, not supported. {_ADVICE}")
    if not url.database or ":memory:" in url.database or url.query.get("mode") == "memory":
        raise StartupError(f"A database in memory would lose its decisions. {_ADVICE}")
    return url.set(drivername="sqlite")


def without_secrets(url: URL) -> str:
    place = {name: url.query[name] for name in ("host", "port") if name in url.query}
    return unquote(url.set(query=place).render_as_string(hide_password=True))


def _with_any_hosts(text: str) -> URL:
    """libpq takes a list of hosts, or a socket's folder, where SQLAlchemy takes one name."""
    found = _HOSTS.match(text)
    if not found or not re.search("[,%]", found["hosts"]):
        return make_url(text)
    hosts, ports = [], []
    for address in found["hosts"].split(","):
        if not (parts := _HOST_AND_PORT.fullmatch(address)):
            raise ValueError(address)
        hosts.append(unquote(parts[1] or parts[2]))
        ports.append(parts[3] or "")
    url = make_url(text[: found.start("hosts")] + text[found.end("hosts") :])
    url = url.update_query_dict({"host": ",".join(hosts)})
    if len(hosts) == 1 and not ports[0]:
        return url
    for_all = str(url.query.get("port", ""))
    return url.update_query_dict({"port": ",".join(port or for_all for port in ports)})
