"""The routes under /v1, a module for each resource. Each route calls one service function."""

from app.api.routes import attention, decisions, deliveries, events, files, keys, privacy, sessions

# Decisions come first, because a request is matched against each route in turn.
routers = [
    resource.router
    for resource in (decisions, sessions, attention, events, files, privacy, deliveries, keys)
]
