"""The five stages, each a flow that runs alone from the files of the stage before."""

from prefect.client.schemas.objects import State

from ..planner.plans.document import read_verified
from ..planner.plans.shortfall import shortfall
from ..tasks import steps
from ..tasks.job import Job
from .frame import ended, project_flow
from .outcome import Outcome


@project_flow("crawl")
def crawl(job: Job) -> State[Outcome]:
    """Read the pylon list and fetch the driving and walking times that the store lacks."""
    with steps.provider_connected(job):
        listed = steps.read_list(job)
        if listed.cached:
            return ended(job, listed)
        placed = steps.place_pylons(job, listed)
        walked = steps.time_walks(job, placed)
        drives = steps.time_drives(job, walked)
        return ended(job, steps.save_sites(job, walked, drives))


@project_flow("matrix")
def matrix(job: Job) -> State[Outcome]:
    """Assemble the travel-time matrix from the stored times."""
    return ended(job, steps.assemble_matrix(job))


@project_flow("calibrate")
def calibrate(job: Job) -> State[Outcome]:
    """Correct the matrix by real driving times from the office."""
    return ended(job, steps.fit_to_real_drives(job))


@project_flow("plan")
def plan(job: Job) -> State[Outcome]:
    """Find the fewest teams, with balanced days and short routes, and verify the plan."""
    verified = steps.search_and_verify(job)
    return ended(job, verified, shortfall(read_verified(verified.folder)))


@project_flow("publish", publishes=True)
def publish(job: Job) -> State[Outcome]:
    """Write the report, the workbook and the other files of the verified plan, all or nothing."""
    published = steps.write_plan_files(job)
    return ended(job, published, shortfall(read_verified(published.folder)))
