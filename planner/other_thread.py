"""Work beside the step that the user sees, for work that mostly waits for another program."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context

from .messages import Message
from .progress import Progress


class _OnceAwaited(Progress):
    def __init__(self, progress: Progress) -> None:
        self._progress, self.is_awaited, self.is_cancelled = progress, False, False

    def step(self, label: Message, done: float, total: float) -> None:
        if self.is_cancelled:
            raise CancelledError
        if self.is_awaited:
            self._progress.step(label, done, total)


@contextmanager
def in_other_thread[Result](work: Callable[[Progress], Result], progress: Progress) -> Iterator[Callable[[], Result]]:
    """Run `work` during this block. Yields a function that waits for its result, and only then are its steps shown.

    If the block ends first, the work stops at its next step.
    """
    own = _OnceAwaited(progress)

    def result() -> Result:
        own.is_awaited = True
        return future.result()

    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(copy_context().run, work, own)
        try:
            yield result
        finally:
            own.is_cancelled = True
