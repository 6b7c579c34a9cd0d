"""HTTP: routes, reading bodies, errors, access, logs and metrics."""
