"""The travel-time matrix: T[i, j] = down[i] + drive[drop(i), drop(j)] + up[j], or the walk along a span."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..sites.legs import GivenLeg
from .survey import Source, Survey

SOURCES: tuple[Source, ...] = ("crawled", "given", "estimated")
CRAWLED, GIVEN, ESTIMATED = range(3)
NodePair = tuple[int, int]


@dataclass(frozen=True)
class Matrix:
    """Whole seconds between nodes; inf where there is no route."""

    drive_s: NDArray[np.float32]
    up_s: NDArray[np.float32]
    down_s: NDArray[np.float32]
    source: NDArray[np.uint8]  # of each drive, as a position in SOURCES
    span_walk_s: Mapping[NodePair, float] = field(default_factory=dict)  # the spans that may be walked
    halt_s: float = 0.0  # parking and gear; no file holds it
    stops: NDArray[np.int64] | None = None  # with `halt_s`: a number for each node's drop-off

    def __len__(self) -> int:
        return len(self.up_s)

    def source_of(self, origin: int, destination: int) -> Source:
        return SOURCES[int(self.source[origin, destination])]

    def with_halt_time(self, halt_s: float, survey: Survey) -> "Matrix":
        """The time is paid on each leg by road to a pylon, unless the vehicle stands at its drop-off already."""
        stops = np.array([-2, *survey.point_numbers()[1:]])  # the office is no halt, even for a pylon beside it
        return replace(self, halt_s=round(halt_s), stops=stops) if halt_s else self

    def halt_time_s(self, origin: int, destination: int) -> float:
        moves = self.stops is not None and destination and self.stops[origin] != self.stops[destination]
        return self.halt_s if moves else 0.0

    def walked_spans(self) -> dict[NodePair, float]:
        """The legs that are quicker along the span. The crew cannot arrive before its vehicle has."""
        legs = {nodes: max(walk_s, float(self.drive_s[nodes])) for nodes, walk_s in self.span_walk_s.items()}
        return {(i, j): leg_s for (i, j), leg_s in legs.items() if leg_s < self.by_road_s(i, j)}

    def by_road_s(self, origin: int, destination: int) -> float:
        return float(self.drive_s[origin, destination]) + self.beside_drive_s(origin, destination)

    def beside_drive_s(self, origin: int, destination: int) -> float:
        """The rest of a leg by road: the walk down, the halt and the walk up."""
        return float(self.down_s[origin] + self.up_s[destination]) + self.halt_time_s(origin, destination)

    def without_walks(self) -> "Matrix":
        """Between the drop-offs themselves."""
        return replace(self, up_s=np.zeros_like(self.up_s), down_s=np.zeros_like(self.down_s), span_walk_s={})

    def among(self, rows: Sequence[int]) -> "Matrix":
        """The matrix of these rows alone, with new numbers."""
        if (rows := list(rows)) == list(range(len(self))):
            return self
        cells, new = np.ix_(rows, rows), {row: number for number, row in enumerate(rows)}
        spans = {(new[i], new[j]): walk_s for (i, j), walk_s in self.span_walk_s.items() if i in new and j in new}
        stops = None if self.stops is None else self.stops[rows]
        return Matrix(
            self.drive_s[cells], self.up_s[rows], self.down_s[rows], self.source[cells], spans, self.halt_s, stops
        )

    def travel_s(self) -> NDArray[np.float32]:
        travel_s = self.drive_s + self.down_s[:, None]
        travel_s += self.up_s
        if self.stops is not None:
            np.add(travel_s[:, 1:], self.halt_s, out=travel_s[:, 1:], where=self.stops[:, None] != self.stops[1:])
        for nodes, leg_s in self.walked_spans().items():
            travel_s[nodes] = leg_s
        np.fill_diagonal(travel_s, 0)
        return travel_s


def assemble_matrix(
    survey: Survey,
    drives_s: NDArray[np.float32],
    estimated: NDArray[np.bool_],
    *,
    given: Iterable[GivenLeg] = (),
    span_walk_s: Mapping[NodePair, float] | None = None,
) -> Matrix:
    """From the drives among the survey's points, of which some are `estimated`, to the matrix among its nodes."""
    numbers = np.array(survey.point_numbers())
    approach_s = np.array([0, *(site.approach_s for site in survey.places)], np.float32)
    usual = np.uint8(ESTIMATED if survey.provider == "estimate" else CRAWLED)
    shape, is_cut_off = (len(numbers),) * 2, numbers < 0
    drive_s, source = np.full(shape, np.inf, np.float32), np.full(shape, usual)
    for node in np.flatnonzero(~is_cut_off):  # row by row: each whole step would take the matrix's memory again
        point = numbers[node]
        drive_s[node] = np.rint(drives_s[point].take(numbers)) + approach_s[node] + approach_s
        drive_s[node, numbers == point], drive_s[node, is_cut_off] = 0, np.inf
        if estimated[point].any():
            source[node, estimated[point].take(numbers) & ~is_cut_off & (numbers != point)] = ESTIMATED
    for leg in given:
        origin, destination = (0 if end is None else end + 1 for end in (leg.origin, leg.destination))
        drive_s[origin, destination], source[origin, destination] = np.rint(leg.seconds), GIVEN
    np.fill_diagonal(drive_s, 0)
    up_s = np.array([0, *(site.up_s for site in survey.places)], np.float32)
    down_s = np.array([0, *(site.down_s for site in survey.places)], np.float32)
    return Matrix(drive_s, up_s, down_s, source, span_walk_s or {})
