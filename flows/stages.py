"""The five stages, each a flow that runs alone from the files of the stage before."""

from prefect.client.schemas.objects import State

from ..planner.plans.document import read_verified
from ..planner.plans.shortfall import shortfall
from ..tasks import steps
from ..tasks.order import RunOrder
from .frame import ended, project_flow
from .outcome import Outcome


@project_flow("crawl")
def crawl(order: RunOrder) -> State[Outcome]:
    """Read the pylon list and fetch the driving and walking times that the store lacks."""
    with steps.provider_connected(order):
        listed = steps.read_list(order)
        if listed.cached:
            return ended(order, listed)
        placed = steps.place_pylons(order, listed)
        walked = steps.time_walks(order, placed)
        drives = steps.time_drives(order, walked)
        return ended(order, steps.save_sites(order, walked, drives))


@project_flow("matrix")
def matrix(order: RunOrder) -> State[Outcome]:
    """Assemble the travel-time matrix from the stored times."""
    return ended(order, steps.assemble_matrix(order))


@project_flow("calibrate")
def calibrate(order: RunOrder) -> State[Outcome]:
    """Correct the matrix by real driving times from the office."""
    return ended(order, steps.fit_to_real_drives(order))


@project_flow("plan")
def plan(order: RunOrder) -> State[Outcome]:
    """Find the fewest teams, with balanced days and short routes, and verify the plan."""
    verified = steps.search_and_verify(order)
    return ended(order, verified, shortfall(read_verified(verified.folder)))


@project_flow("publish", publishes=True)
def publish(order: RunOrder) -> State[Outcome]:
    """Write the report, the workbook and the other files of the verified plan, all or nothing."""
    published = steps.write_plan_files(order)
    return ended(order, published, shortfall(read_verified(published.folder)))
