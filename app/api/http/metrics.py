"""Prometheus metrics. With PROMETHEUS_MULTIPROC_DIR set, every worker reports the sum of all."""

import functools
import os
from collections.abc import Iterable, Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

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
    (hired, reason.value): _DECISIONS.labels("hire" if hired else "reject", reason)
    for reason in Reason
    for hired in ((False, True) if reason is Reason.OVERRIDDEN else (reason.hires,))
}
_BACKLOG = {
    "hirebar_deliveries_pending": "Webhooks that are still to be sent",
    "hirebar_deliveries_failed": "Webhooks that have used up their attempts",
    "hirebar_deliveries_oldest_age_seconds": "How long the oldest pending webhook has waited",
}
_REPLAYS = Counter("hirebar_replays", "Answers given again", registry=_REGISTRY)


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    requests, durations = _series(method, route, status)
    requests.inc()
    durations.observe(seconds)


def count_answer(replayed: bool, decisions: Iterable[tuple[bool, str]]) -> None:
    """Each decision is whether it hired, and its reason."""
    if replayed:
        _REPLAYS.inc()
    for each in decisions:
        _BY_REASON[each].inc()


def exposition(backlog: tuple[int, int, float] | None = None) -> bytes:
    """The backlog is the database's, and so the same from every replica."""
    counted, read = _REGISTRY, CollectorRegistry()
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        counted = CollectorRegistry()
        multiprocess.MultiProcessCollector(counted)  # type: ignore[no-untyped-call]
    if backlog:
        read.register(_Backlog(backlog))
    return generate_latest(counted) + generate_latest(read)


class _Backlog(Collector):
    def __init__(self, values: tuple[int, int, float]) -> None:
        self._values = values

    def collect(self) -> Iterator[GaugeMetricFamily]:
        for (name, meaning), value in zip(_BACKLOG.items(), self._values, strict=True):
            yield GaugeMetricFamily(name, meaning, value)


@functools.cache
def _series(method: str, route: str, status: int) -> tuple[Counter, Histogram]:
    return _REQUESTS.labels(method, route, status), _DURATIONS.labels(method, route)
