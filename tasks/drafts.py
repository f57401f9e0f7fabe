"""The tasks of the planner's page."""

from dataclasses import replace

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..planner.commands.compare import Comparison, compare
from ..planner.editing import drafts
from ..planner.stages.draft import DRAFT_FILE, DraftStage
from .job import Files, Job, step
from .progress import RunProgress


@step("search for the draft")
def plan_draft(job: Job) -> Files:
    stage = DraftStage(job.open(), RunProgress(job))
    stage.plan_draft()
    return Files(stage.out)


@step("verify the draft")
def verify_draft(job: Job) -> Files:
    return Files(drafts.verify_draft(job.open(), RunProgress(job)).out)


@step("remove the draft")
def remove_draft(job: Job) -> Files:
    out = job.open().out
    (out / DRAFT_FILE).unlink(missing_ok=True)
    return Files(out)


@task(name="plan each way", task_run_name="plan each way", cache_policy=NO_CACHE, persist_result=False)
def compare_ways(job: Job) -> Comparison:
    project = job.open()
    return compare(project, RunProgress(replace(job, lang=project.settings.lang)))
