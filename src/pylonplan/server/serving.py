"""`pylonplan serve`: Prefect's server, the deployments, the published plans and the planner's page, in one command."""

import datetime as dt
import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import copy_context

import httpx
import prefect
from filelock import FileLock, Timeout
from prefect.client.orchestration import get_client
from prefect.exceptions import PrefectException
from prefect.settings import get_current_settings

from pylonplan.app.server import page_served
from pylonplan.flows.deployments import deployments_of, free_name, schedule_of
from pylonplan.planner.errors import InputError, PylonplanError
from pylonplan.planner.messages import Message
from pylonplan.planner.progress import Progress
from pylonplan.planner.project.folder import Project
from pylonplan.planner.reports.status import Status, mark_as_scheduled, read_status, write_status
from pylonplan.server.connection import connected, prefect_home
from pylonplan.server.pruning import prune_old_runs
from pylonplan.server.published import plans_served
from pylonplan.server.recovery import Recovery

LOOK_EVERY_S = 5
PRUNE_EVERY_S = 300


def serve(project: Project, progress: Progress) -> None:
    """Run the deployments on their schedule until Ctrl-C."""
    settings, is_our_server = project.settings, not get_current_settings().api.url
    schedule = schedule_of(project)
    with ExitStack() as stack:
        stack.enter_context(_only_one(project))
        api_url = stack.enter_context(connected(progress, serve_port=settings.port))
        plans_url = stack.enter_context(plans_served(project))
        client = stack.enter_context(get_client(sync_client=True))
        os.environ["PREFECT_API_URL"] = api_url  # for the process of each run
        with FileLock(prefect_home() / "pylonplan-names.lock"):  # at log-on, several projects start at once
            deployments = deployments_of(project, free_name(project, client), schedule)
            ids = [each.apply() for each in deployments]
        _announce_schedule(project, served_until=client.read_deployment(ids[0]).last_polled)
        progress.say(Message("runs.ui_address", url=get_current_settings().ui_url or api_url.removesuffix("/api")))
        progress.say(Message("runs.plans_address", url=plans_url))
        progress.say(Message("app.address", url=stack.enter_context(page_served(project.root))))
        progress.say(Message("runs.schedule", schedule=settings.schedule, timezone=settings.timezone or "UTC"))
        recovery = Recovery(client, project, ids, progress)
        recovery.resume()
        stack.enter_context(_repeating(recovery.look_at_runs, LOOK_EVERY_S))
        if is_our_server:
            stack.enter_context(_repeating(prune_old_runs, PRUNE_EVERY_S))
        prefect.serve(*deployments, print_starting_message=False)


@contextmanager
def _only_one(project: Project) -> Iterator[None]:
    """A second `serve` would take the first one's runs for dead, and pause its schedule when it stops."""
    try:
        held = FileLock(project.top / ".serve.lock").acquire(timeout=0)
    except Timeout:
        raise InputError(Message("schedule.already_served")) from None
    with held:
        yield


def _announce_schedule(project: Project, *, served_until: dt.datetime | None) -> None:
    """Tell the reports when to expect a new plan. `served_until` stands in for the status that 0.2.0 did not keep."""
    settings, since = project.settings, served_until or dt.datetime.now(dt.UTC)
    times = {"schedule": settings.schedule, "timezone": settings.timezone or "UTC"}
    status = read_status(project.top) or Status(**times, renewed=since, last_run=since)
    write_status(project.top, status.model_copy(update=times))
    if not project.is_busy():  # a run that is at work may hang, and the next start does this too
        with project.exclusive():
            for out in (project.top, *project.top.glob("offices/*/")):
                mark_as_scheduled(out)


@contextmanager
def _repeating(chore: Callable[[], None], every_s: float) -> Iterator[None]:
    def repeat() -> None:
        while not stop.wait(every_s):
            try:
                chore()
            except (httpx.HTTPError, OSError, PrefectException, PylonplanError) as error:
                logging.getLogger("prefect.runner").warning("%s is tried again later: %r", chore.__name__, error)

    stop = threading.Event()
    thread = threading.Thread(target=copy_context().run, args=(repeat,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(LOOK_EVERY_S)
