"""Work beside the step that the user sees, for work that mostly waits for another program."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context

from .messages import Message
from .progress import Progress


class _Background(Progress):
    def __init__(self, progress: Progress) -> None:
        self._progress, self.is_awaited, self.is_cancelled = progress, False, False

    def warn(self, message: Message) -> None:
        self._progress.warn(message)

    def step(self, label: Message, done: float, total: float) -> None:
        if self.is_cancelled:
            raise CancelledError
        if self.is_awaited:
            self._progress.step(label, done, total)


@contextmanager
def in_other_thread(work: Callable[[Progress], None], progress: Progress) -> Iterator[None]:
    """Run `work` during this block, and then wait for it. Only while it is waited for are its steps shown.

    After an exception, the work stops at its next step.
    """
    own = _Background(progress)
    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(copy_context().run, work, own)
        try:
            yield
            own.is_awaited = True
            working.result()
        finally:
            own.is_cancelled = True
