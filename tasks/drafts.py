"""The tasks of the planner's page."""

from dataclasses import replace

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..planner.commands.compare import Comparison, compare
from ..planner.editing import drafts
from ..planner.stages.draft import DRAFT_FILE, DraftStage
from .order import Files, RunOrder, step
from .progress import RunProgress


@step("search for the draft")
def plan_draft(order: RunOrder) -> Files:
    stage = DraftStage(order.open(), RunProgress(order))
    stage.plan_draft()
    return Files(stage.out)


@step("verify the draft")
def verify_draft(order: RunOrder) -> Files:
    return Files(drafts.verify_draft(order.open(), RunProgress(order)).out)


@step("remove the draft")
def remove_draft(order: RunOrder) -> Files:
    out = order.open().out
    (out / DRAFT_FILE).unlink(missing_ok=True)
    return Files(out)


@task(name="plan each way", task_run_name="plan each way", cache_policy=NO_CACHE, persist_result=False)
def compare_ways(order: RunOrder) -> Comparison:
    project = order.open()
    return compare(project, RunProgress(replace(order, lang=project.settings.lang)))
