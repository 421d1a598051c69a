"""Figures for Prometheus. They name routes, kinds of job and webhooks, and never a customer."""

import time
from collections import Counter
from collections.abc import Iterator
from typing import get_args

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from backoffice.background.jobs import State
from backoffice.background.tidying import SCHEDULE
from backoffice.web.service import Service

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")


class Metrics(Collector):
    def __init__(self, service: Service) -> None:
        self._service, self.registry = service, CollectorRegistry()
        self.requests = Histogram(
            "meterbook_request_seconds",
            "Requests that this server has answered",
            ["method", "route", "status"],
            buckets=(0.025, 0.1, 0.5, 2.5, 10),
            registry=self.registry,
        )
        ProcessCollector(registry=self.registry)
        self.registry.register(self)

    def collect(self) -> Iterator[Metric]:
        service = self._service
        position, jobs = service.ledger.position, service.jobs.all()
        yield _one("log_position", "Events in the log", position)
        yield _one("background_up", "1 if this server can do jobs", not service.runner.fault)
        states = Counter(job.state for job in jobs)
        by_state: dict[str, float] = {state: states[state] for state in get_args(State)}
        yield _each("jobs", "Jobs that are remembered, of all servers", "state", by_state)
        ages = [time.time() - job.submitted_at.timestamp() for job in jobs if not job.ended_at]
        yield _one("oldest_job_seconds", "Age of the oldest unfinished job", max(ages, default=0))
        done = {
            job.kind: job.ended_at.timestamp()
            for job in reversed(jobs)
            if job.ended_at and (job.by, job.state) == (SCHEDULE, "done")
        }
        yield _each("scheduled_done_timestamp_seconds", "When it was last done", "kind", done)
        if last := service.views.last_verification():
            fault = last.fault or (last.partial and last.partial.fault)
            yield _one("verification_holds", "1 if the last of either kind held", not fault)
            yield _one("verification_timestamp_seconds", "The last full one", last.at.timestamp())
            latest = (last.partial or last).at.timestamp()
            yield _one("verification_of_new_timestamp_seconds", "The last of either kind", latest)
        hooks = service.webhooks.all()
        for name, says in (
            ("behind", "Events of the log that it has not reached"),
            ("attempts", "Failed attempts at its next event"),
            ("paused", "1 if it is paused"),
        ):
            figures = {hook.name: getattr(hook, name) for hook in hooks}
            yield _each(f"webhook_{name}", says, "webhook", figures)


def _one(name: str, says: str, value: float) -> Metric:
    return GaugeMetricFamily(f"meterbook_{name}", says, value=float(value))


def _each(name: str, says: str, label: str, values: dict[str, float]) -> Metric:
    family = GaugeMetricFamily(f"meterbook_{name}", says, labels=[label])
    for own, value in values.items():
        family.add_metric([own], float(value))
    return family


class Timing:
    """A request is counted under its route's pattern, since its address may name an account."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self._requests = app, metrics.requests

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = time.perf_counter()

        async def timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                method = scope["method"] if scope["method"] in _METHODS else "other"
                route = getattr(scope.get("route"), "path", "other")
                seconds = time.perf_counter() - began
                self._requests.labels(method, route, message["status"]).observe(seconds)
            await send(message)

        await self.app(scope, receive, timed)
