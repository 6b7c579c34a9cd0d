"""Builds the application. `hirebar serve` and `uvicorn app.main:app` both run `app`."""

from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, asynccontextmanager, nullcontext
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import console
from app.api import health, openapi, routes
from app.api.http import logs, problems
from app.api.http.access import Access
from app.api.http.gateway import Gateway
from app.api.http.keyring import Keyring
from app.api.http.tuning import tune_process
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database


def create_app(settings: Settings) -> FastAPI:
    database = Database(settings)
    keyring = Keyring(database, settings.api_keys)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        logs.take_over_server_logs()
        schema.upgrade(database)
        database.keep_scrubbed()
        keyring.start()
        sending: AbstractContextManager[None] = nullcontext()
        if settings.webhook_url:
            from app.webhooks.sender import Sender  # httpx is slow to load

            sending = Sender(database, settings)
        tune_process()
        with sending:
            yield
        database.close()

    app = FastAPIOffline(
        title="Hirebar",
        version=version("hirebar"),
        description=openapi.DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        static_url=console.DOCS_ASSETS,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        openapi_tags=[{"name": "Sessions"}, {"name": "Decisions"}],
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
        # Its spans and logs would carry query strings, and with them candidates' ids.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    # One flat list, because `include_router` would match each request twice. It goes in front,
    # so that the console serves the assets of /docs too.
    api = [route for router in (*routes.routers, *health.routers) for route in router.routes]
    app.router.routes[:0] = [*api, *console.routes]
    app.state.database, app.state.keyring = database, keyring
    app.add_middleware(Gateway, access=Access(keyring))
    problems.install(app)

    generate = app.openapi

    def document() -> dict[str, object]:
        if app.openapi_schema is None:
            openapi.complete(generate())
        return generate()

    app.openapi = document  # type: ignore[method-assign]
    return app


app = create_app(Settings.from_environment())
