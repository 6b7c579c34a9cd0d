"""Prometheus metrics. With PROMETHEUS_MULTIPROC_DIR set, every worker reports the sum of all."""

import functools
import os
from collections.abc import Iterable

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess

from app.selection.decision import Reason

_REGISTRY = CollectorRegistry()
_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)

_REQUESTS = Counter(
    "hirebar_requests", "Requests answered", ["method", "route", "status"], registry=_REGISTRY
)
_DURATIONS = Histogram(
    "hirebar_request_duration_seconds",
    "Time to answer a request",
    ["method", "route"],
    buckets=_BUCKETS,
    registry=_REGISTRY,
)
_DECISIONS = Counter(
    "hirebar_decisions", "Decisions stored", ["decision", "reason"], registry=_REGISTRY
)
_BY_REASON = {
    each.value: _DECISIONS.labels("hire" if each.hires else "reject", each) for each in Reason
}
_REPLAYS = Counter("hirebar_replays", "Answers given again", registry=_REGISTRY)


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    requests, durations = _series(method, route, status)
    requests.inc()
    durations.observe(seconds)


def count_answer(replayed: bool, reasons: Iterable[str]) -> None:
    if replayed:
        _REPLAYS.inc()
    for reason in reasons:
        _BY_REASON[reason].inc()


def exposition() -> bytes:
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(_REGISTRY)
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return generate_latest(registry)


@functools.cache
def _series(method: str, route: str, status: int) -> tuple[Counter, Histogram]:
    return _REQUESTS.labels(method, route, status), _DURATIONS.labels(method, route)
