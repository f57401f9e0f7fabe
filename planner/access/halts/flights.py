"""Candidates for halts with flights: from the roadside, or from a point that the crew walks to."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from ...geo.points import Point
from ...messages import Message
from ...progress import Progress
from ..foot.threads import for_each_place
from .drone import Drone
from .model import HaltOption, Itinerary, Station, Stretch
from .nearness import lengthwise
from .on_foot import OnFoot
from .parking import Parking

MOST_PYLONS = 16  # flown from one point
ROADSIDE_SHARE = 0.25  # of a day. Longer stays are hard to fit into days, and a second halt costs only its set-up.


class FlightCandidates:
    def __init__(self, parking: Parking, on_foot: OnFoot, drone: Drone, inspect_s: Sequence[int]) -> None:
        self._parking, self._on_foot, self._drone, self._inspect_s = parking, on_foot, drone, inspect_s

    def served_by_road(self, pylons: Collection[int]) -> set[int]:
        return {each.itinerary.pylons[0] for each in self.roadside(pylons, most=1)}

    def roadside(self, pylons: Collection[int], *, most: int = MOST_PYLONS) -> Iterator[HaltOption]:
        parking = self._parking
        launches = [point for point, place in parking.places.items() if parking.is_located(place)]
        for point, served in self._drone.served(launches, pylons).items():
            longest_s = ROADSIDE_SHARE * parking.workday_s
            yield from self._from(parking.places[point], Station(point), Stretch(), served, most, longest_s)

    def walked_to(self, far: Sequence[int], pylons: Collection[int], progress: Progress) -> Iterator[HaltOption]:
        """From each of the `far` pylons, which is inspected on foot, and from points on the way to it."""
        parking = self._parking

        def starts_of(pylon: int) -> list[tuple[int, Station, Stretch]]:
            on_the_way = self._on_foot.on_the_way(pylon, self._drone.range_m).items()
            at_top = pylon, Station(tops[pylon], walked=(pylon,)), self._on_foot.own(pylon)
            return [at_top, *((pylon, Station(point), walk) for point, walk in on_the_way)]

        far = [pylon for pylon in far if parking.longest_stay_s(pylon) > 0 and not parking.site(pylon).fault]
        tops = {pylon: parking.position(pylon) for pylon in far}
        starts = list(chain(*for_each_place(tops, starts_of, progress, Message("halts.launch_points")).values()))
        served = self._drone.served(sorted({station.point for _, station, _ in starts}), pylons)
        for place, station, walk in starts:
            if others := [pylon for pylon in served.get(station.point, ()) if pylon not in station.walked]:
                yield from self._from(place, station, walk, others, MOST_PYLONS, parking.workday_s)

    def _from(
        self, place: int, station: Station, walk: Stretch, served: Sequence[int], most: int, longest_s: float
    ) -> Iterator[HaltOption]:
        """The pylons that are quickest to fly to, and every run of neighbours."""
        row = [served[at] for at in lengthwise([self._parking.position(pylon) for pylon in served])]
        fixed_s = walk.seconds + walk.back_seconds + sum(self._inspect_s[pylon] for pylon in station.walked)
        for order in (served, *(row[first:] for first in range(len(row)))):
            for count, (flown, flying_s) in enumerate(self._ever_more(station.point, order[:most], row), 1):
                cost_s = self._parking.cost_s(place, fixed_s + flying_s)
                if cost_s is None or (count > 1 and fixed_s + flying_s > longest_s):
                    break
                yield HaltOption(Itinerary(place, (Station(station.point, station.walked, flown),)), cost_s)

    def _ever_more(self, launch: Point, pylons: Sequence[int], row: list[int]) -> Iterator[tuple[tuple[int, ...], int]]:
        """The first pylon, the first two and so on, each in the order of `row` and with the time that they take."""
        in_row = list(pylons) == sorted(pylons, key=row.index)
        times_s = self._drone.running_times_s(launch, pylons)
        for count in range(1, len(pylons) + 1):
            flown = tuple(pylons[:count] if in_row else sorted(pylons[:count], key=row.index))
            yield flown, next(times_s) if in_row else max(self._drone.running_times_s(launch, flown))
