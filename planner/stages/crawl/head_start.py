"""The start of a run's work, done while the command waits for Prefect's server."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress

from ...errors import InputError
from ...messages import Message
from ...progress import Progress
from ...project.folder import Project
from ...reports.manifest import read_plan
from ...sites.branches import line_runs
from ...travel.survey import read_survey
from .stage import SITES_FILE, CrawlStage


def prepare_crawl(project: Project, progress: Progress, is_over: Callable[[], bool]) -> None:
    """Builds the road graph, and chooses drop-offs until `is_over`. As a dry run it fills only the cache.

    After an earlier crawl it reads the last plan and orders the last lines instead. Both are remembered.
    """

    class UntilOver(Progress):
        def say(self, message: Message) -> None:
            progress.say(message)

        def step(self, label: Message, done: float, total: float) -> None:
            if label.code != "access.choosing":
                progress.step(label, done, total)
            elif is_over():
                raise CancelledError

    with suppress(CancelledError, InputError, OSError):  # a stage that meets the same fault reports it in its run
        if (project.out / SITES_FILE).exists():
            line_runs(read_survey(project.out / SITES_FILE).pylons)
            read_plan(project.out / "plan")
        elif project.settings.osm and not project.settings.offices:
            CrawlStage(project, UntilOver(), dispatch=None).with_drop_offs()
