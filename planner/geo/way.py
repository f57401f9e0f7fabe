"""A way on foot between two points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from .points import Point

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

type Corners = Sequence[tuple[float, float]] | NDArray[np.float64]  # of any line: longitude and latitude


@dataclass(frozen=True)
class Way:
    """Walked from its first point to its last. `reversed()` is the same way back."""

    points: tuple[Point, ...]
    seconds: float
    back_seconds: float
    length_m: float
    ascent_m: float = 0.0
    descent_m: float = 0.0
    path_m: float = 0.0  # the part of the length that follows mapped paths and roads

    def reversed(self) -> "Way":
        return replace(
            self,
            points=self.points[::-1],
            seconds=self.back_seconds,
            back_seconds=self.seconds,
            ascent_m=self.descent_m,
            descent_m=self.ascent_m,
        )

    def stored(self) -> dict[str, Any]:
        """As JSON and Parquet hold it."""
        return vars(self) | {"points": [list(point) for point in self.points]}

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "Way":
        fields: dict[str, Any] = {**stored, "points": tuple(map(Point._make, stored["points"]))}
        return cls(**fields)
