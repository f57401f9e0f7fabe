"""Asking the provider: one task for each batch of pairs, retried with backoff and jitter."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from prefect import Task, task
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun
from prefect.futures import PrefectFuture

from ..planner.errors import CrawlStoppedError
from ..planner.messages import Message, message_of
from ..planner.project.settings import Settings
from ..planner.travel.batch import Batch, Sender
from ..planner.travel.crawler import Dispatch
from ..planner.travel.providers.base import TransientError
from ..planner.travel.providers.choice import block_name, key_from_environment

AT_ONCE = 4
LONGEST_DELAY_S = 120


def find_key(name: str) -> str | None:
    """From the environment, or else from a Secret block. Never a flow or task parameter."""
    if key := key_from_environment(name):
        return key
    try:
        block: Any = Secret.load(block_name(name))
    except ValueError:
        return None
    return str(block.get()).strip() or None


def _may_pass(_task: Task[..., Any], _run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, TransientError)


@task(
    name="fetch",
    task_run_name="fetch {batch.label}",
    retry_condition_fn=_may_pass,
    retry_jitter_factor=0.5,
    cache_policy=NO_CACHE,  # the store is the cache, pair by pair
    persist_result=False,
)
def fetch(batch: Batch) -> None:
    batch.send()


def retrying_dispatch(settings: Settings) -> Dispatch:
    delays_s = [min(settings.retry_delay * 2.0**attempt, LONGEST_DELAY_S) for attempt in range(settings.retries)]
    retried = fetch.with_options(retries=settings.retries, retry_delay_seconds=delays_s or 0)

    def dispatch(sender: Sender, batches: Sequence[Batch]) -> Iterator[Batch]:
        try:
            yield from _run_all(retried, sender, batches)
        except TransientError as fault:
            code = "runs.service_down" if settings.retries else "runs.service_down_no_retries"
            raise CrawlStoppedError(Message(code, fault=message_of(fault), n=settings.retries + 1)) from None

    return dispatch


def _run_all(send: Task[[Batch], None], sender: Sender, batches: Sequence[Batch]) -> Iterator[Batch]:
    waiting = deque(batches)
    running: deque[tuple[Batch, PrefectFuture[None]]] = deque()
    try:
        while waiting or running:
            # The first batch goes alone, so that a bad key costs one request.
            while waiting and len(running) < (AT_ONCE if sender.provider.remote and sender.fetched else 1):
                running.append((waiting[0], send.submit(waiting.popleft())))
            batch, future = running.popleft()
            future.result()
            if batch.left:
                waiting.appendleft(batch)
            else:
                yield batch
    except BaseException:
        sender.stop.set()
        for _, future in running:
            future.wait()  # an answer on its way is paid for, so let it be stored
        raise
