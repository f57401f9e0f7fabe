"""Progress as Prefect shows it: log lines and a progress artifact, in the run's language."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from uuid import UUID

from prefect import get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.runtime import flow_run

from ..planner.messages import Message, translated
from ..planner.progress import SILENT, Progress
from ..planner.project.districts import of_office
from .order import RunOrder

# Who else wants to know, such as the terminal. Prefect carries it into its threads, but not to other machines.
listener: ContextVar[Progress] = ContextVar("listener", default=SILENT)
_stopping: ContextVar[threading.Event | None] = ContextVar("stopping", default=None)
_top_run: ContextVar[tuple[str, Any] | None] = ContextVar("top_run", default=None)  # its id and its logger
ARTIFACT_INTERVAL_S = 2.0


@contextmanager
def gathering_messages() -> Iterator[bool]:
    """The outermost run that enters this block also logs what its subflows say, since its page is opened first.

    Yields whether this run is the outermost.
    """
    outer = _top_run.get()
    token = _top_run.set(outer or (flow_run.get_id() or "", get_run_logger()))
    try:
        yield outer is None
    finally:
        _top_run.reset(token)


@contextmanager
def stopping_together() -> Iterator[None]:
    """If this block is interrupted, the runs that it started in other threads stop at their next sign of progress."""
    token = _stopping.set(stop := threading.Event())
    try:
        yield
    finally:
        stop.set()
        _stopping.reset(token)


class RunProgress(Progress):
    def __init__(self, order: RunOrder, *, artifact: bool = False) -> None:
        self._order = order
        self._listener = listener.get()
        self._stop = _stopping.get()
        self._loggers = [get_run_logger()]
        if (top := _top_run.get()) and top[0] != flow_run.get_id():
            self._loggers.append(top[1])
        self._wants_artifact = artifact
        self._artifact: UUID | None = None
        self._shown_at = 0.0

    def say(self, message: Message) -> None:
        self._heed_stop()
        self.log(message)
        self._listener.say(of_office(self._order.office, message))

    def warn(self, message: Message) -> None:
        self.log(message, logging.WARNING)
        self._listener.warn(of_office(self._order.office, message))

    def step(self, label: Message, done: float, total: float) -> None:
        self._heed_stop()
        self._listener.step(of_office(self._order.office, label), done, total)
        if self._wants_artifact and time.monotonic() - self._shown_at > ARTIFACT_INTERVAL_S:
            self.show(label, done / total if total else 1.0)

    def show(self, label: str, share: float) -> None:
        """Set the progress artifact."""
        self._shown_at, label = time.monotonic(), translated(label, self._order.lang)
        if self._artifact is None:
            self._artifact = UUID(str(create_progress_artifact(100 * share, key="crawl-progress", description=label)))
        else:
            update_progress_artifact(self._artifact, 100 * share, description=label)

    def log(self, message: Message, level: int = logging.INFO) -> None:
        """For Prefect's log alone."""
        for logger in self._loggers:
            logger.log(level, "%s", translated(of_office(self._order.office, message), self._order.lang))

    def _heed_stop(self) -> None:
        if self._stop and self._stop.is_set():
            raise KeyboardInterrupt
