"""The ways in which one more pylon can join a halt."""

from collections.abc import Iterator

from ...geo.distance import distances_m
from ...geo.points import Point
from .drone import Drone
from .model import Itinerary, Station


def with_flight_to(itinerary: Itinerary, pylon: int, drone: Drone) -> Iterator[Itinerary]:
    """Flown last from each station that serves it."""
    stations = itinerary.stations
    for at, station in enumerate(stations):
        if drone.alone_s(station.point, pylon) is not None:
            longer = station._replace(flown=(*station.flown, pylon))
            yield itinerary._replace(stations=(*stations[:at], longer, *stations[at + 1 :]))


def with_walk_to(itinerary: Itinerary, pylon: int, top: Point, limit_m: float) -> Iterator[Itinerary]:
    """Walked to just before or after the nearest station, if no new walk between stations exceeds the limit."""
    stations = itinerary.stations
    gaps_m = [distances_m(*station.point, *top) for station in stations]
    nearest = gaps_m.index(min(gaps_m))
    for slot in (nearest, nearest + 1):
        if max(gaps_m[max(slot - 1, 0) : slot + 1]) <= limit_m:
            yield itinerary._replace(stations=(*stations[:slot], Station(top, (pylon,)), *stations[slot:]))
