"""What all flows share: their parameters, their names, the lock on the project, and how they end."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from prefect import Flow, flow, get_run_logger
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.runtime import flow_run
from prefect.states import Completed
from prefect.task_runners import ThreadPoolTaskRunner

from ..planner.errors import PylonplanError
from ..planner.progress import SILENT
from ..planner.project.districts import has_several_offices
from ..planner.project.last_flags import (
    adopt_released_flags,
    warn_of_dropped_flags,
    with_last_flags,
    with_published_flags,
)
from ..planner.project.records import stages_of
from ..planner.project.settings import Settings
from ..planner.reports.status import noting_run
from ..tasks.crashes import mark_killed_runs, marked_alive
from ..tasks.order import Files, RunOrder, cached, explaining_lost_server, failed
from ..tasks.progress import RunProgress, gathering_messages, listener
from .offices import each_office
from .outcome import Outcome

PARAMETERS = """

Args:
    project: The project's folder, which holds its pylonplan.toml. Relative paths in the settings start there.
    settings: Settings that override the project's pylonplan.toml for this run.
    office: In a project of several offices, the one to work on. Default: all of them.
"""

ProjectFlow = Flow[..., Outcome]
Body = Callable[[RunOrder], State[Outcome]]


def project_flow(
    first_stage: str, *, publishes: bool = False, keeps_flags: bool = False
) -> Callable[[Body], ProjectFlow]:
    """Make a flow from the steps for one office. In a project of several, it runs itself for each of them.

    With `keeps_flags` the flags of the last run apply, under those that this one is given.
    """

    def decorate(body: Body) -> ProjectFlow:
        def run(project: str = ".", settings: Settings | None = None, office: str | None = None) -> State[Outcome]:
            order = RunOrder(project, settings, office, settings.lang if settings else "en")
            try:
                here = order.open()
                order = replace(order, lang=here.settings.lang)
                with (
                    gathering_messages() as outermost,
                    marked_alive(here.top),
                    here.exclusive(RunProgress(order)),
                    noting_run(here.top, body.__name__) if office is None else nullcontext(),
                    explaining_lost_server(),
                ):
                    mark_killed_runs(here.top, order.lang, RunProgress(order))
                    if outermost:
                        adopt_released_flags(here)
                    if outermost and not keeps_flags:
                        order = _after_the_last_run(order, body.__name__)
                    if has_several_offices(order.open(), first_stage):
                        entrypoint = f"{body.__module__}.{body.__name__}"
                        return Completed(data=each_office(order, entrypoint, first_stage, publishes=publishes))
                    if keeps_flags:
                        order = _with(order, with_last_flags(order.open(), RunProgress(order)))
                    listener.get().begin(body.__name__)
                    return body(order)
            except PylonplanError as error:
                state = failed(error, order.lang)
                get_run_logger().error("%s", state.message)
                return state

        return _named_after(body, run)

    return decorate


def ended(order: RunOrder, files: Files, shortfall: str | None = None) -> State[Outcome]:
    """The state of a stage whose last task returned these files."""
    outcome = Outcome(files.folder, shortfall)
    return cached(outcome, order.lang) if files.cached else Completed(data=outcome)


def _after_the_last_run(order: RunOrder, name: str) -> RunOrder:
    """A deployment's run goes on with the flags of the last published run. A run by hand says which it drops."""
    context, project = FlowRunContext.get(), order.open()
    run = context.flow_run if context else None
    if run and run.deployment_id:
        order = _with(order, with_published_flags(project, SILENT))  # first, since they may set the log's language
        return _with(order, with_published_flags(project, RunProgress(order)))
    if order.office is None or not (run and run.parent_task_run_id):  # on a Dask worker, each office's run is outermost
        warn_of_dropped_flags(project, stages_of(name), RunProgress(order))
    return order


def _with(order: RunOrder, flags: Settings) -> RunOrder:
    order = replace(order, settings=flags)
    return replace(order, lang=order.open().settings.lang)


def _named_after(body: Body, run: Callable[..., State[Outcome]]) -> ProjectFlow:
    """Deployments find a flow by its function's module and name. Its runs are named after their project or office."""
    name, description = body.__name__, body.__doc__ or ""
    run.__module__, run.__name__, run.__qualname__ = body.__module__, name, name
    run.__doc__ = description + PARAMETERS  # Prefect's form takes the parameters' descriptions from here

    def run_name() -> str:
        parameters = flow_run.get_parameters()
        return f"{name} {parameters.get('office') or Path(parameters.get('project', '.')).absolute().name}"

    runner: Any = ThreadPoolTaskRunner()
    describe: Any = flow(name=f"pylonplan-{name}", description=description, flow_run_name=run_name, task_runner=runner)
    described: ProjectFlow = describe(run)  # called, a flow gives the result in its state
    return described
