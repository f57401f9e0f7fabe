"""From the settings to the numbers that the search sees."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..messages import Message
from ..project.settings import Settings
from ..routing.problem import Problem


def problem_for(travel_s: NDArray[np.float64], inspect_s: Sequence[float | None], settings: Settings) -> Problem:
    """`inspect_s` has each pylon's own inspection time, or None for the usual one."""
    own_s = [settings.inspect if seconds is None else seconds for seconds in inspect_s]
    return Problem(travel_s, np.rint([0.0, *own_s]), usable_workday_s(settings), settings.balance, settings.teams)


def usable_workday_s(settings: Settings) -> int:
    return math.floor(round(settings.workday * (1 - settings.margin), 6))


def unit_warnings(settings: Settings) -> list[Message]:
    """Durations that were probably meant as hours or minutes."""
    meant = {"workday": (settings.workday, 24, "h"), "inspect": (settings.inspect, 30, "m")}
    return [
        Message("plans.bare_number", name=name, seconds=seconds, unit=unit)
        for name, (seconds, most, unit) in meant.items()
        if 0 < seconds <= most
    ]
