"""The stages' tasks, each from the files of the one before, and a run's summary.

The crawl's tasks hand the sites to the next as a draft file; the times go to the store.
"""

import logging
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..planner.messages import Message, joined
from ..planner.plans.document import read_verified
from ..planner.plans.shortfall import shortfall
from ..planner.project.plans_address import REPORT, url_of
from ..planner.project.records import recorded_warnings
from ..planner.reports.summary import sentences
from ..planner.stages.calibrate import CalibrateStage, read_calibration
from ..planner.stages.crawl.assign import AssignStage
from ..planner.stages.crawl.stage import SITES_FILE, CrawlStage
from ..planner.stages.matrix import MatrixStage
from ..planner.stages.plan import PlanStage
from ..planner.stages.publish import PublishStage
from ..planner.stages.stage import Stage
from ..planner.travel.survey import Survey, write_survey
from . import artifacts
from .fetching import find_key, retrying_dispatch
from .order import Files, RunOrder, step
from .progress import RunProgress

DRAFTS = "stages/drafts"
# The tasks of one crawl share the provider as they would a database connection: its key, its loaded map, its count
# of requests and what it has refused. That is no input of theirs, and the key must never be a parameter.
_connection: ContextVar[CrawlStage] = ContextVar("connection")


@contextmanager
def provider_connected(order: RunOrder) -> Iterator[None]:
    project, progress = order.open(), RunProgress(order, artifact=True)
    stage = CrawlStage(project, progress, dispatch=retrying_dispatch(project.settings), find_key=find_key)
    token = _connection.set(stage)
    try:
        with stage.resumable():
            yield
        progress.show(Message("runs.crawl_complete"), 1.0)
    finally:
        _connection.reset(token)
        shutil.rmtree(stage.out / DRAFTS, ignore_errors=True)


@step("give each pylon to an office")
def assign_pylons(order: RunOrder) -> Files:
    project = order.open()
    stage = AssignStage(project, RunProgress(order), dispatch=retrying_dispatch(project.settings), find_key=find_key)
    if not (cached := stage.skipped()):
        with stage.resumable():
            stage.assign()
    return Files(stage.out, cached)


@step("read the pylon list")
def read_list(order: RunOrder) -> Files:
    """Ends Cached, with the last crawl's files, if those are still the answer."""
    stage = _connection.get()
    if cached := stage.skipped():
        artifacts.show_crawl(order, stage.unchanged())
    else:
        _ = stage.pylons  # so that a fault in the list fails this task, and not the next
    return Files(stage.out, cached)


@step("find drop-offs and the office's drives")
def place_pylons(order: RunOrder, listed: Files) -> Files:
    return _draft("placed", _connection.get().place_pylons())


@step("time the walks")
def time_walks(order: RunOrder, placed: Files) -> Files:
    stage = _connection.get()
    return _draft("walked", stage.time_walks(stage.read_draft(placed.folder / SITES_FILE)))


@step("time the drives between drop-offs")
def time_drives(order: RunOrder, walked: Files) -> Files:
    stage = _connection.get()
    stage.time_drives(stage.read_draft(walked.folder / SITES_FILE))
    return Files(stage.project.times)


@step("save the sites")
def save_sites(order: RunOrder, walked: Files, drives: Files) -> Files:
    stage = _connection.get()
    artifacts.show_crawl(order, stage.save(stage.read_draft(walked.folder / SITES_FILE)))
    return Files(stage.out)


def _draft(name: str, survey: Survey) -> Files:
    folder = _connection.get().out / DRAFTS / name
    write_survey(folder / SITES_FILE, survey)
    return Files(folder)


@step("assemble the matrix")
def assemble_matrix(order: RunOrder) -> Files:
    return _unless_skipped(order, MatrixStage, MatrixStage.assemble)


@step("fit to real drives")
def fit_to_real_drives(order: RunOrder) -> Files:
    fitted = _unless_skipped(order, CalibrateStage, CalibrateStage.calibrate)
    artifacts.show_calibration(order, read_calibration(fitted.folder))
    return fitted


@step("search and verify")
def search_and_verify(order: RunOrder) -> Files:
    verified = _unless_skipped(order, PlanStage, PlanStage.plan)
    artifacts.show_plan(order, read_verified(verified.folder))
    return verified


@step("write the plan's files")
def write_plan_files(order: RunOrder) -> Files:
    published = _unless_skipped(order, PublishStage, PublishStage.publish)
    artifacts.show_report(order)
    return published


def _unless_skipped[S: Stage](order: RunOrder, kind: type[S], work: Callable[[S], None]) -> Files:
    stage = kind(order.open(), RunProgress(order))
    if not (cached := stage.skipped()):
        work(stage)
    return Files(stage.out, cached)


def summarise(order: RunOrder) -> Message:
    """Log the plan's summary, show it as an artifact, and return it as one text."""
    project, progress = order.open(), RunProgress(order)
    document = read_verified(project.out)
    artifacts.show_summary(order, document, recorded_warnings(project.out))
    progress.log(summary := joined(sentences(document)))
    if missing := shortfall(document):
        progress.log(missing, logging.WARNING)
    report = project.out / REPORT
    progress.log(Message("runs.open_report", path=url_of(project.top, report) or report))
    return joined([summary, missing])
