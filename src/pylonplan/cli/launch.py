"""Running a flow for the command line."""

import gc
import os
import signal
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from pylonplan.cli.terminal import Terminal
from pylonplan.cli.unchanged import unchanged_outcome
from pylonplan.flows.outcome import Outcome
from pylonplan.planner.errors import INCOMPLETE, InputError
from pylonplan.planner.memory import OBJECTS_PER_COLLECTION, use_one_heap
from pylonplan.planner.messages import Message, message_of
from pylonplan.planner.other_process import in_other_process
from pylonplan.planner.plans.document import read_verified
from pylonplan.planner.progress import SILENT, Progress
from pylonplan.planner.project.districts import of_office
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.last_flags import ONE_RUN_ONLY, with_published_flags
from pylonplan.planner.project.plans_address import REPORT
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.project.settings_file import SETTINGS_FILE, part_of, spelled, without
from pylonplan.planner.reports.status import noting_run
from pylonplan.planner.stages.inputs.fingerprint import fingerprint
from pylonplan.server.process import waiting_server

SEARCHES = ("run", "replan", "plan")
ENDS_WITH_A_PLAN = (*SEARCHES, "publish")


Typed = Mapping[str, Any]  # the flags as they were typed


def launch(name: str, flags: Settings, terminal: Terminal, *, verbose: bool, save: Typed | None = None) -> int:
    """Run the flow of this name in the current folder, and return the exit code."""
    project = Project(Path.cwd(), flags)
    with noting_run(project.top, name):  # the flow does so too, but it may never start
        _check_files(project)
        outcome = None if verbose or save is not None else unchanged_outcome(name, project, terminal)
        outcome = outcome or _run_flow(name, project, terminal, verbose=verbose, save=save)
    if name in ENDS_WITH_A_PLAN and not outcome.several_offices:
        terminal.show_plan(read_verified(outcome.out))
        if name != "plan":
            terminal.result(Message("runs.open_report", path=project.shown(outcome.out / REPORT)))
    if outcome.shortfall:
        terminal.fail(outcome.shortfall)
    return INCOMPLETE if outcome.shortfall else 0


def _run_flow(name: str, project: Project, terminal: Terminal, *, verbose: bool, save: Typed | None) -> Outcome:
    with prefect_ready(name, project, terminal, verbose=verbose, once_checked=partial(_save, project, save, terminal)):
        from pylonplan.flows import pipeline

        outcome: Outcome = getattr(pipeline, name)(str(project.root), project.flags)
    gc.freeze()  # or Python would look through a large plan's objects as it ends
    return outcome


@contextmanager
def prefect_ready(
    name: str,
    project: Project,
    progress: Progress,
    *,
    verbose: bool = False,
    once_checked: Callable[[], object] = object,
) -> Iterator[None]:
    """For a flow that begins as the command of this name does. Its inputs are checked while the server starts."""
    use_one_heap()
    _prepare_prefect(verbose=verbose)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as tidily as for Ctrl-C
    with waiting_server() as waiting:
        with _importing():
            from pylonplan.planner.commands.preflight import check_before
        check_before(name, project, progress)
        once_checked()
        with _importing():
            import_module("pylonplan.flows.pipeline")
            from pylonplan.planner.routing.search.chain import compile_search, search_needs_compiling
            from pylonplan.planner.stages.crawl.head_start import prepare_crawl
            from pylonplan.server.connection import connected
            from pylonplan.tasks.progress import listener

        listener.set(progress)
        if compiles := name in SEARCHES and search_needs_compiling():
            progress.say(Message("runs.compiling"))
        compiling = in_other_process(partial(compile_search, SILENT), worth_it=compiles)  # the search waits for it
        head_start = partial(prepare_crawl, project, progress) if name in ("run", "crawl") else None
        with compiling, connected(progress, waiting=waiting, meanwhile=head_start):
            yield


def _check_files(project: Project) -> None:
    """Raises InputError where a flag names a file that is not there, even if this command would not read it."""
    fingerprint(project.settings, project.flags.model_fields_set - {"out"})


@contextmanager
def _importing() -> Iterator[None]:
    """Imports make millions of objects and little garbage, so collecting it would only slow them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(OBJECTS_PER_COLLECTION)
        gc.enable()


def _save(project: Project, typed: Typed | None, terminal: Terminal) -> None:
    if typed is None:
        return
    from pylonplan.planner.project.save_flags import save_flags

    lasting, passing = without(project.flags, ONE_RUN_ONLY), part_of(project.flags, ONE_RUN_ONLY)
    if lasting.model_fields_set:
        save_flags(project.root, lasting, typed)
        terminal.say(Message("schedule.saved", file=SETTINGS_FILE, flags=spelled(lasting, project.root)))
    if passing.model_fields_set:
        terminal.warn(Message("schedule.not_saved", flags=spelled(passing, project.root)))
    elif not lasting.model_fields_set:
        terminal.warn(Message("schedule.nothing_to_save"))


def launch_serving(flags: Settings, terminal: Terminal, *, verbose: bool, save: Typed | None = None) -> int:
    from pylonplan.planner.commands.preflight import check_before

    project = Project(Path.cwd(), flags)
    check_before("run", Project(project.root, with_published_flags(project, SILENT)), terminal)
    if save is not None:  # saved flags must not hide later edits of the file from the scheduled runs
        _save(project, save, terminal)
        project = Project(project.root, part_of(flags, ONE_RUN_ONLY))
    _prepare_prefect(verbose=verbose)
    from pylonplan.server.serving import serve

    serve(project, terminal)
    return 0


def rehearse(flags: Settings, terminal: Terminal, *, save: Typed | None = None) -> int:
    """`crawl --dry-run`, which needs neither a key nor Prefect."""
    from pylonplan.planner.stages.crawl.assign import AssignStage
    from pylonplan.planner.stages.crawl.stage import CrawlStage

    project = Project(Path.cwd(), flags)
    if save is not None:
        _check_files(project)
        _save(project, save, terminal)
    if project.settings.offices is None:
        terminal.result(CrawlStage(project, terminal, dispatch=None).dry_run())
        return 0
    stage = AssignStage(project, terminal, dispatch=None)
    districts = stage.districts()
    if pairs := sum(stage.crawler.requested):
        terminal.result(Message("crawl_stage.dry_offices", n=pairs))
    for district in districts:
        office = Project(project.root, flags, district.name)
        try:
            told = CrawlStage(office, terminal, dispatch=None, district=district).dry_run()
        except InputError as error:
            told = message_of(error)
        terminal.result(of_office(district.name, told))
    return 0


def _prepare_prefect(*, verbose: bool) -> None:
    """Must come before Prefect is imported. The server gets the log either way."""
    if home := os.environ.get("PREFECT_HOME"):  # Prefect makes only the last folder of the path
        with suppress(OSError):
            Path(home).expanduser().mkdir(parents=True, exist_ok=True)
    if not verbose:
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
