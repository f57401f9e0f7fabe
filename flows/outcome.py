"""What a flow returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..planner.plans.frames import stops_frame, stored_frame, teams_frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Outcome:
    """What a flow returns. A failure is raised instead."""

    out: Path  # the output folder
    shortfall: str | None = None  # set when the plan leaves pylons out or runs overtime
    several_offices: bool = False

    @property
    def teams(self) -> "pd.DataFrame":
        """The plan in the output folder, a row for each team."""
        return stored_frame(self.out, teams_frame, self.several_offices)

    @property
    def stops(self) -> "pd.DataFrame":
        """The plan in the output folder, a row for each pylon that it visits."""
        return stored_frame(self.out, stops_frame, self.several_offices)
