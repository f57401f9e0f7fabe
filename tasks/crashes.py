"""Marking a killed run Crashed. It could not say so itself, and Prefect would show it as Running for ever.

Each run holds a lock for as long as it lives, which the system frees when the process dies. A run whose marker is
still there while its lock is free was therefore killed.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import UUID

from filelock import FileLock, Timeout
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas import filters
from prefect.client.schemas.objects import StateType
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Crashed

from ..planner.messages import Language, Message, translated
from ..planner.progress import Progress

LIVE_RUNS = ".runs"
AT_WORK = (StateType.PENDING, StateType.RUNNING, StateType.CANCELLING)


@contextmanager
def marked_alive(out: Path) -> Iterator[None]:
    marker = out / LIVE_RUNS / f"{flow_run.get_id()}.run"
    with ExitStack() as stack:
        with suppress(OSError):  # a folder that cannot be written is reported when the project is locked
            marker.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(_locked(marker))
            marker.write_text(str(out.resolve()), encoding="utf-8")
            stack.callback(marker.unlink, missing_ok=True)
        yield


def is_alive(out: Path, run_id: UUID) -> bool:
    """Call `mark_killed_runs` first, which removes the markers of the dead."""
    return (out / LIVE_RUNS / f"{run_id}.run").exists()


def mark_killed_runs(out: Path, lang: Language, progress: Progress) -> None:
    for marker in (out / LIVE_RUNS).glob("*.run"):
        # A run that the server does not know keeps its marker, for a later run on the server that does.
        with suppress(Timeout, FileNotFoundError, ObjectNotFound), _locked(marker):
            if marker.read_text(encoding="utf-8") == str(out.resolve()):  # in a copied project, the run may be alive
                with get_client(sync_client=True) as client:
                    mark_crashed(client, UUID(marker.stem), lang, progress)
            marker.unlink()


@contextmanager
def _locked(marker: Path) -> Iterator[None]:
    path = marker.with_suffix(".lock")
    with FileLock(path, timeout=0):
        try:
            yield
        finally:
            with suppress(OSError):  # on Windows the lock deletes its own file
                path.unlink()


def mark_crashed(client: SyncPrefectClient, run_id: UUID, lang: Language, progress: Progress) -> None:
    """Whatever is unfinished of a run, its subflows and its tasks."""
    run, message = client.read_flow_run(run_id), translated(Message("runs.crashed"), lang)
    unfinished = {"type": {"any_": [StateType.SCHEDULED, *AT_WORK]}}
    subflows = runs_where(parent_flow_run_id={"any_": [run_id]}, state=unfinished)
    for subflow in client.read_flow_runs(flow_run_filter=subflows):
        mark_crashed(client, subflow.id, lang, progress)
    tasks = filters.TaskRunFilter.model_validate({"flow_run_id": {"any_": [run_id]}, "state": unfinished})
    for task in client.read_task_runs(task_run_filter=tasks):
        client.set_task_run_state(task.id, Crashed(message=message), force=True)
    if run.state and not run.state.is_final():
        client.set_flow_run_state(run_id, Crashed(message=message), force=True)
        if run.parent_task_run_id is None:
            progress.say(Message("runs.marked_crashed", name=run.name))


def runs_where(**conditions: Any) -> filters.FlowRunFilter:
    return filters.FlowRunFilter.model_validate(conditions)
