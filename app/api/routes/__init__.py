"""The routes under /v1, a module for each resource. Each calls one service function."""

from fastapi import APIRouter

from app.api.routes import decisions, deliveries, events, files, keys, privacy, sessions

router = APIRouter()
# Flat, and with decisions first, because a request is matched against each route in turn.
router.routes = [
    route
    for resource in (decisions, sessions, events, files, privacy, deliveries, keys)
    for route in resource.router.routes
]
