"""Many searches on the foot network at once. Each is independent, so the answers do not depend on the threads."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from itertools import batched

from ...geo.points import Point
from ...messages import Message
from ...progress import Progress
from .network import nearby_first

THREADS = 2  # only about half of the work runs outside Python's lock
PLACES_AT_ONCE = 16  # neighbours, which share their windows


def for_each_place[Answer](
    places: Mapping[int, Point],
    work: Callable[[int], Answer],
    progress: Progress,
    label: Message,
    *,
    threads: int = THREADS,
) -> dict[int, Answer]:
    """What `work` makes of each place's number, neighbours together."""
    numbers, context = list(places), copy_context()
    stopped = threading.Event()

    def answers_for(some: Sequence[int]) -> list[tuple[int, Answer]]:
        # The work may report progress, and a thread without the caller's context would not know its run.
        return [(number, context.copy().run(work, number)) for number in some if not stopped.is_set()]

    batches = batched((numbers[at] for at in nearby_first(list(places.values()))), PLACES_AT_ONCE)
    pool = ThreadPoolExecutor(threads)
    found: dict[int, Answer] = {}
    try:
        for answers in pool.map(answers_for, batches):
            found.update(answers)
            progress.step(label, len(found), len(places))
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
    return found
