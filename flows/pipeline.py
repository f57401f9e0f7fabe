"""The stages chained as subflows."""

from typing import Any

from prefect.client.schemas.objects import State
from prefect.states import Completed
from prefect.utilities.engine import link_state_to_flow_run_result

from ..planner.messages import translated
from ..tasks.order import RunOrder
from ..tasks.steps import summarise
from .frame import project_flow
from .outcome import Outcome
from .stages import calibrate, crawl, matrix, plan, publish


@project_flow("crawl", publishes=True)
def run(order: RunOrder) -> State[Outcome]:
    """From the pylon list to the published plan. A stage whose inputs have not changed is skipped."""
    return _summarised(order, in_turn(order, crawl, matrix, calibrate, plan, publish))


@project_flow("matrix", publishes=True, keeps_flags=True)
def replan(order: RunOrder) -> State[Outcome]:
    """Plan and publish again from the stored times and with the last run's settings, asking no provider."""
    return _summarised(order, in_turn(order, matrix, calibrate, plan, publish))


def in_turn(order: RunOrder, *stages: Any) -> Outcome:
    """Each stage reads the files of the one before. `wait_for` draws that in Prefect's graph."""
    before: list[Outcome] = []
    for stage in stages:
        state = stage(order.project, order.settings, order.office, wait_for=before, return_state=True)
        before = [outcome := state.result()]
        link_state_to_flow_run_result(state, outcome)  # Prefect omits this for a flow that names its own state
    return before[0]


def _summarised(order: RunOrder, outcome: Outcome) -> State[Outcome]:
    return Completed(message=translated(summarise(order), order.lang), data=outcome)
