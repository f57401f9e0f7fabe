"""Several offices: each is a mapped task with its own outputs, under one summary."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import flow, unmapped
from prefect.futures import PrefectFuture

from ..planner.errors import CrawlStoppedError, InputError, PylonplanError
from ..planner.messages import Message, joined
from ..planner.project.districts import of_office, read_districts
from ..planner.project.folder import Project
from ..planner.project.settings import Settings
from ..planner.stages.matrix import MatrixStage
from ..tasks.crashes import marked_alive
from ..tasks.offices import OfficeResult, one_office, summarise_offices, task_runner
from ..tasks.order import RunOrder
from ..tasks.progress import listener, stopping_together
from ..tasks.steps import assign_pylons
from .outcome import Outcome

POLL_S = 0.2  # a wait without a limit misses Ctrl-C on Windows, and a signal that another thread receives


def each_office(order: RunOrder, entrypoint: str, first_stage: str, *, publishes: bool) -> Outcome:
    """Run the flow at this entry point for every office. Raises at the end if any failed."""
    project = order.open()
    if first_stage == "crawl":
        upstream = [assign_pylons(order)]
    else:
        MatrixStage(project)  # raises if the crawl is stale
        upstream = []
    names = [district.name for district in read_districts(project)]
    spread = offices.with_options(task_runner=task_runner(project.settings.dask))
    returned = spread(entrypoint, str(project.root), project.flags, names, wait_for=upstream)  # type: ignore[call-overload]
    results: dict[str, OfficeResult] = dict(zip(names, returned, strict=True))
    if publishes:
        summarise_offices(order, results)
    if failed := {name: result for name, result in results.items() if result.exit_code}:
        codes = {result.exit_code for result in failed.values()}
        kind = next(each for each in (PylonplanError, InputError, CrawlStoppedError) if each.exit_code in codes)
        raise kind(Message("runs.offices_failed", n=len(failed), offices=len(names), causes=_messages(failed)))
    return Outcome(project.out, _messages(results) or None, several_offices=True)


@flow(name="pylonplan-offices", flow_run_name="every office")
def offices(entrypoint: str, project: str, settings: Settings, names: list[str]) -> list[OfficeResult]:
    """Run one flow for each office. One that fails does not stop the rest."""
    with marked_alive(Project(Path(project), settings).top), stopping_together():
        futures = one_office.map(entrypoint, project, unmapped(settings), names)
        return _awaited(futures)


def _awaited(futures: Sequence[PrefectFuture[Any]]) -> list[OfficeResult]:
    """Counts the offices for the listener, who hears nothing else of those on a cluster."""
    label, ended = Message("runs.offices_done"), list[object]()
    for future in futures:
        future.add_done_callback(ended.append)
    while len(ended) < len(futures):
        listener.get().step(label, len(ended), len(futures))
        time.sleep(POLL_S)
    listener.get().step(label, 1, 1)
    return [OfficeResult.of(future.result(raise_on_failure=False)) for future in futures]


def _messages(results: dict[str, OfficeResult]) -> Message:
    return joined((of_office(name, each.message) for name, each in results.items() if each.message), "line")
