"""HTTP: routes, reading bodies, errors, access, logs and metrics."""

from app.settings import prepare_metrics_folder

prepare_metrics_folder()  # here, because prometheus_client reads the variable when it is imported
