"""The result of a whole run, on that run's own page."""

import logging

from ..planner.messages import Message, joined
from ..planner.plans.shortfall import shortfall
from ..planner.plans.verified import read_verified
from ..planner.project.plans_address import REPORT, url_of
from ..planner.project.records import recorded_warnings
from ..planner.reports.summary import sentences
from . import artifacts
from .job import Job
from .progress import RunProgress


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
