"""The flows as a Python program gets them. Without a server, they would get one from Prefect that has no guard."""

import warnings
from contextlib import nullcontext
from typing import Any

from prefect import Flow
from prefect.context import AsyncClientContext, SyncClientContext
from prefect.settings import get_current_settings

from pylonplan.flows import pipeline
from pylonplan.flows.outcome import Outcome
from pylonplan.planner.messages import Message
from pylonplan.planner.progress import Progress
from pylonplan.server.connection import connected


class _PythonWarnings(Progress):
    def warn(self, message: Message) -> None:
        warnings.warn(message, stacklevel=1)


class _ConnectingFlow(Flow[..., Outcome]):
    """A copy of a flow that finds or starts a server as a command does, unless its caller has one."""

    def __init__(self, flow: Flow[..., Outcome]) -> None:
        vars(self).update(vars(flow))

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        has_server = get_current_settings().api.url or SyncClientContext.get() or AsyncClientContext.get()
        with nullcontext() if has_server else connected(_PythonWarnings()):
            return super().__call__(*args, **kwargs)

    def with_options(self, **options: Any) -> Flow[..., Outcome]:
        return _ConnectingFlow(super().with_options(**options))


run, replan, crawl, matrix, calibrate, plan, publish = (
    _ConnectingFlow(getattr(pipeline, name))
    for name in ("run", "replan", "crawl", "matrix", "calibrate", "plan", "publish")
)
