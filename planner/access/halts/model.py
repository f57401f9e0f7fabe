"""What a halt is. Pylons and places have their numbers in the matrix, and times are whole seconds."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...geo.points import Point
from ...geo.way import Way


class Station(NamedTuple):
    """A point at which the crew stands and works."""

    point: Point
    walked: tuple[int, ...] = ()  # the pylons at this point, inspected on foot
    flown: tuple[int, ...] = ()


class Itinerary(NamedTuple):
    """A halt without its times. The crew walks from `place` to each station in turn, and back."""

    place: int
    stations: tuple[Station, ...]

    @property
    def pylons(self) -> list[int]:
        return [pylon for station in self.stations for pylon in (*station.walked, *station.flown)]

    def only(self, pylons: Collection[int]) -> "Itinerary":
        stations = (
            Station(point, tuple(each for each in walked if each in pylons), tuple(e for e in flown if e in pylons))
            for point, walked, flown in self.stations
        )
        return Itinerary(self.place, tuple(station for station in stations if station.walked or station.flown))


class Stretch(NamedTuple):
    """A walk. Only the foot network gives its way."""

    seconds: int = 0
    back_seconds: int = 0
    way: Way | None = None

    def reversed(self) -> "Stretch":
        return Stretch(self.back_seconds, self.seconds, self.way and self.way.reversed())


class FlightLeg(NamedTuple):
    """The part of a flight that belongs to one pylon."""

    pylon: int
    launch: Point
    ready_s: int  # setting up or changing the battery; 0 if the drone comes from the pylon before
    out_s: int
    back_s: int | None  # None if the drone flies on
    metres: int  # out and back

    @property
    def seconds(self) -> int:
        return self.ready_s + self.out_s + (self.back_s or 0)


class HaltStep(NamedTuple):
    """A pylon's turn: the crew walks, then the drone flies, then the pylon is inspected."""

    pylon: int
    walk: Stretch
    flight: FlightLeg | None
    inspect_s: int


@dataclass(frozen=True)
class Halt:
    itinerary: Itinerary
    steps: tuple[HaltStep, ...]
    walk_back: Stretch

    @property
    def place(self) -> int:
        return self.itinerary.place

    @cached_property
    def pylons(self) -> list[int]:
        return [step.pylon for step in self.steps]

    @cached_property
    def stay_s(self) -> int:
        """From leaving the vehicle to being back at it."""
        steps_s = sum(
            step.walk.seconds + (step.flight.seconds if step.flight else 0) + step.inspect_s for step in self.steps
        )
        return steps_s + self.walk_back.seconds


class HaltOption(NamedTuple):
    itinerary: Itinerary
    cost_s: float
