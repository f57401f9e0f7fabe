"""Several offices: the task that runs a flow for one, where such tasks run, and the summary over them."""

import importlib
from dataclasses import dataclass
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from ..planner.errors import InputError, PylonplanError
from ..planner.messages import Message, message_of
from ..planner.project.districts import of_office
from ..planner.project.records import recorded_warnings
from ..planner.project.settings import Settings
from ..planner.reports.province import write_summary
from . import artifacts
from .order import RunOrder
from .progress import RunProgress

OFFICES_AT_ONCE = 2  # without a cluster; each search uses two cores


@dataclass(frozen=True)
class OfficeResult:
    exit_code: int  # 0 unless it failed
    message: str | None  # the failure, or the plan's shortfall

    @classmethod
    def of(cls, returned: str | BaseException | None) -> "OfficeResult":
        """From what `one_office` returned or raised."""
        if isinstance(returned, PylonplanError):
            return cls(returned.exit_code, message_of(returned))
        if isinstance(returned, BaseException):
            return cls(PylonplanError.exit_code, f"{type(returned).__name__}: {returned}")
        return cls(0, returned)


@task(name="office", task_run_name="office {office}", cache_policy=NO_CACHE, persist_result=False)
def one_office(entrypoint: str, project: str, settings: Settings, office: str) -> str | None:
    """Run the flow for one office, and return its plan's shortfall."""
    # By name, so that a worker on another machine runs its own copy of the flow.
    module, _, name = entrypoint.rpartition(".")
    shortfall: str | None = getattr(importlib.import_module(module), name)(project, settings, office).shortfall
    return shortfall


def task_runner(scheduler: str | None) -> Any:
    if scheduler is None:
        return ThreadPoolTaskRunner(max_workers=OFFICES_AT_ONCE)
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(Message("runs.no_dask")) from None
    try:
        Client(scheduler, timeout=10, set_as_default=False).close()  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(Message("runs.no_scheduler", address=scheduler, cause=error)) from None
    return DaskTaskRunner(address=scheduler)


def summarise_offices(order: RunOrder, results: dict[str, OfficeResult]) -> None:
    project = order.open()
    errors = {name: result.message if result.exit_code else None for name, result in results.items()}
    outcomes, page = write_summary(project, errors, RunProgress(order))
    planned = [outcome for outcome in outcomes if outcome.document]
    warnings = recorded_warnings(project.top) + [
        of_office(outcome.name, warning)
        for outcome in planned
        for warning in recorded_warnings(project.top / outcome.folder)
    ]
    artifacts.show_offices(order, outcomes, page.relative_to(project.top), warnings)
