"""The flows behind the planner's page: making a draft, publishing it, and comparing the ways of working."""

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.states import Completed

from ..planner.commands.compare import Comparison
from ..planner.project.settings import Settings
from ..tasks import drafts
from ..tasks.job import Job
from ..tasks.progress import listener
from .frame import ended, project_flow
from .outcome import Outcome
from .pipeline import in_turn
from .stages import calibrate, crawl, matrix, publish


@project_flow("crawl")
def draft(job: Job) -> State[Outcome]:
    """From the pylon list to a plan that is not published yet."""
    in_turn(job, crawl, matrix, calibrate)
    listener.get().begin("plan")
    return ended(job, drafts.plan_draft(job))


@project_flow("publish", publishes=True)
def publish_draft(job: Job) -> State[Outcome]:
    """Verify the draft, and publish it as it is."""
    listener.get().begin("plan")
    drafts.verify_draft(job)
    outcome = in_turn(job, publish)
    drafts.remove_draft(job)
    return Completed(data=outcome)


@flow(name="pylonplan-compare", flow_run_name="compare the ways of working")
def compare(project: str, settings: Settings) -> Comparison:
    """Plan the whole list in each way of working. Nothing is published or bought."""
    return drafts.compare_ways(Job(project, settings, None))
