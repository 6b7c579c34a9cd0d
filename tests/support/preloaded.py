"""What `forks` imports beforehand. `app.main` is not among it, since it reads the settings."""

import gc
import importlib
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before numpy loads

for name in (
    *("app.cli.main", "app.cli.batch", "app.cli.client", "app.simulation.experiment"),
    *("app.api.routes", "app.api.health", "app.api.http.protocol", "app.webhooks.sender"),
    *("app.console", "app.storage.engines.postgres", "app.files.scores", "app.audit.document"),
    *("alembic.op", "anyio._backends._asyncio", "encodings.idna", "httpcore", "uvloop"),
    *("sqlalchemy.dialects.postgresql", "sqlalchemy.dialects.sqlite"),
):
    importlib.import_module(name)

gc.freeze()  # or each fork would copy these pages to search them for garbage
