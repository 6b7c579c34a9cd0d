"""The console: static pages that are a client of the API like any other."""

import re
from pathlib import Path
from urllib.parse import quote

import fastapi_offline
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

DOCS_ASSETS = "/docs/assets"

_STATIC = Path(__file__).parent / "static"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",  # so that an upgrade never runs beside old scripts
}
# Not from the machine's registry, which on Windows can call a script text/plain.
_MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}
_RELATIVE_LINK = re.compile(r'\b(?:href|src)="(?=\w)')


class _Assets(StaticFiles):
    def __init__(self, directory: Path, headers: dict[str, str]) -> None:
        super().__init__(directory=directory)
        self._headers = headers

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(self._headers)
        if media_type := _MEDIA_TYPES.get(Path(path).suffix):
            response.headers["Content-Type"] = media_type
        return response


def _page(request: Request) -> Response:
    page = (_STATIC / "index.html").read_text(encoding="utf-8")
    # Relative links would lose the prefix where the address has no slash after it.
    if root := quote(request.scope["root_path"]):
        page = _RELATIVE_LINK.sub(rf"\g<0>{root}/", page)
    return HTMLResponse(page, headers=_HEADERS)


routes = [
    Route("/", _page),
    Mount("/console", _Assets(_STATIC, _HEADERS)),
    Mount(DOCS_ASSETS, _Assets(Path(fastapi_offline.__file__).parent / "static", {})),
]
