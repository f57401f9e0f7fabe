"""The tasks of the stages after the crawl, each from the files of the stages before it, and a run's summary."""

import logging
from collections.abc import Callable

from ..planner.messages import Message, joined
from ..planner.plans.document import read_verified
from ..planner.plans.shortfall import shortfall
from ..planner.project.plans_address import REPORT, url_of
from ..planner.project.records import recorded_warnings
from ..planner.reports.summary import sentences
from ..planner.stages.calibrate import CalibrateStage, read_calibration
from ..planner.stages.matrix import MatrixStage
from ..planner.stages.plan import PlanStage
from ..planner.stages.publish import PublishStage
from ..planner.stages.stage import Stage
from . import artifacts
from .job import Files, Job, step
from .progress import RunProgress


@step("assemble the matrix")
def assemble_matrix(job: Job) -> Files:
    return _unless_skipped(job, MatrixStage, MatrixStage.assemble)


@step("fit to real drives")
def fit_to_real_drives(job: Job) -> Files:
    fitted = _unless_skipped(job, CalibrateStage, CalibrateStage.calibrate)
    artifacts.show_calibration(job, read_calibration(fitted.folder))
    return fitted


@step("search and verify")
def search_and_verify(job: Job) -> Files:
    verified = _unless_skipped(job, PlanStage, PlanStage.plan)
    artifacts.show_plan(job, read_verified(verified.folder))
    return verified


@step("write the plan's files")
def write_plan_files(job: Job) -> Files:
    published = _unless_skipped(job, PublishStage, PublishStage.publish)
    artifacts.show_report(job)
    return published


def _unless_skipped[S: Stage](job: Job, kind: type[S], work: Callable[[S], None]) -> Files:
    stage = kind(job.open(), RunProgress(job))
    if not (cached := stage.skipped()):
        work(stage)
    return Files(stage.out, cached)


def summarise(job: Job) -> Message:
    """Log the plan's summary, show it as an artifact, and return it as one text."""
    project, progress = job.open(), RunProgress(job)
    document = read_verified(project.out)
    artifacts.show_summary(job, document, recorded_warnings(project.out))
    progress.log(summary := joined(sentences(document)))
    if missing := shortfall(document):
        progress.log(missing, logging.WARNING)
    report = project.out / REPORT
    progress.log(Message("runs.open_report", path=url_of(project.top, report) or report))
    return joined([summary, missing])
