"""How long a stretch of ground takes on foot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...project.settings import Settings


@dataclass(frozen=True)
class Pace:
    """A time for the distance, plus a time for each metre up or down.

    Between two points, ascent less descent is the same on every way. So the quickest way there is also the quickest
    way back, and one search with the mean of the two climbing times finds both.
    """

    path_mps: float
    off_trail_mps: float
    ascent_s_per_m: float
    descent_s_per_m: float

    @classmethod
    def from_settings(cls, settings: Settings) -> "Pace":
        return cls(settings.path_speed, settings.off_trail_speed, settings.climb_up, settings.climb_down)

    @property
    def mean_climb_s_per_m(self) -> float:
        return (self.ascent_s_per_m + self.descent_s_per_m) / 2

    def climb_s(self, rises_m: NDArray[np.float64]) -> float:
        """What these rises and falls add to the time on level ground."""
        return float(np.where(rises_m > 0, rises_m * self.ascent_s_per_m, -rises_m * self.descent_s_per_m).sum())
