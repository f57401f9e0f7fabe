"""The flows behind the planner's page: making a draft, publishing it, and comparing the ways of working."""

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.states import Completed

from ..planner.commands.compare import Comparison
from ..planner.project.settings import Settings
from ..tasks import drafts
from ..tasks.order import RunOrder
from ..tasks.progress import listener
from .frame import ended, project_flow
from .outcome import Outcome
from .pipeline import in_turn
from .stages import calibrate, crawl, matrix, publish


@project_flow("crawl")
def draft(order: RunOrder) -> State[Outcome]:
    """From the pylon list to a plan that is not published yet."""
    in_turn(order, crawl, matrix, calibrate)
    listener.get().begin("plan")
    return ended(order, drafts.plan_draft(order))


@project_flow("publish", publishes=True)
def publish_draft(order: RunOrder) -> State[Outcome]:
    """Verify the draft, and publish it as it is."""
    listener.get().begin("plan")
    drafts.verify_draft(order)
    outcome = in_turn(order, publish)
    drafts.remove_draft(order)
    return Completed(data=outcome)


@flow(name="pylonplan-compare", flow_run_name="compare the ways of working")
def compare(project: str, settings: Settings) -> Comparison:
    """Plan the whole list in each way of working. Nothing is published or bought."""
    return drafts.compare_ways(RunOrder(project, settings, None))
