"""Choosing the halts that serve some pylons, and timing them."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain, pairwise

from ...geo.distance import distances_m
from ...geo.points import Point
from ...messages import Message
from ...progress import SILENT, Progress
from ...project.settings import Settings
from ...sites.span_rules import SpanRule
from ..foot.network import nearby_first
from ..foot.threads import for_each_place
from ..spans import DETOUR
from .drone import Drone, inspection_s
from .flights import FlightCandidates
from .loops import LoopCandidates
from .model import Halt, HaltOption, HaltStep, Itinerary, Station, Stretch
from .nearness import nearest
from .on_foot import OnFoot
from .parking import Parking
from .partition import cheapest_partition

LEFT_OUT_WORKDAYS = 10  # the cost of a halt that no day can hold
LEAST_SAVING_S = 30  # of a loop, over walking to each of its stations alone
NEAR_STATIONS = 4  # whose halts a new pylon may join

type Apart = Callable[[Sequence[int]], list[list[int]]]  # a halt's pylons, in groups that should not share one


class HaltChooser:
    def __init__(
        self, parking: Parking, settings: Settings, rules: Sequence[SpanRule] = (), progress: Progress = SILENT
    ) -> None:
        self.parking, self._settings, self._progress = parking, settings, progress
        pylons = parking.pylons
        self._inspect_s = [0, *(inspection_s(pylon, settings) for pylon in pylons)]
        self._positions = {pylon: parking.position(pylon) for pylon in range(1, len(pylons) + 1)}
        self._on_foot = OnFoot(parking, settings, rules)
        self.drone = Drone(pylons, settings) if settings.drone else None
        self._flights = self.drone and FlightCandidates(parking, self._on_foot, self.drone, self._inspect_s)

    def choose(self, pylons: Collection[int], kept: Sequence[Itinerary] = (), apart: Apart | None = None) -> list[Halt]:
        """Each pylon is in one halt, also one that no crew can reach.

        The `kept` halts stay as far as they can. Other pylons join them where that saves time, unless there is
        `apart`, which divides the other halts.
        """
        # Without a permit, a pylon is no more flown to, or passed on foot, than it is driven to.
        barred = {pylon for pylon in pylons if self.parking.site(pylon).fault == "permit"}
        pylons = set(pylons) - barred
        kept = [each for each in kept if barred.isdisjoint(each.pylons)]
        halts, new = list[Halt](), list[Halt]()
        by_road = self._flights.served_by_road(pylons) if self._flights and kept else set()
        for itinerary in (kept[at] for at in nearby_first([each.stations[0].point for each in kept])):
            staying = set(itinerary.pylons) - self._unfit(itinerary, by_road)
            halt = self.part_of(itinerary, staying) if staying else None
            halts += [halt] if halt else []
            new += self._anew(set(itinerary.pylons) - staying if halt else itinerary.pylons)
        for halt in self._anew(set(pylons).difference(*(itinerary.pylons for itinerary in kept))):
            groups = apart(halt.pylons) if apart else []
            new += [each for group in groups for each in self._anew(group)] if len(groups) > 1 else [halt]
        if halts and not apart:
            halts, new = self._taken_in(halts, new)
        return sorted([*halts, *new, *map(self._walked, barred)], key=lambda halt: min(halt.pylons))

    def part_of(self, itinerary: Itinerary, pylons: Collection[int]) -> Halt | None:
        """The halt for these of its pylons only. None if there is none that a day can hold."""
        part = itinerary.only(pylons)
        places = [part.place]
        if len(part.pylons) == 1 and part.stations[0].walked:
            places = [*part.pylons, part.place]
        elif part != itinerary:  # the vehicle may do better beside what is left
            places += [pylon for end in (0, -1) for pylon in part.stations[end].walked]
        halts = filter(None, (self._timed(part._replace(place=place)) for place in dict.fromkeys(places)))
        return min(filter(self.fits, halts), key=self._cost_s, default=None)

    def halves(self, halt: Halt) -> list[Halt]:
        """Two halts in its place, or none if it cannot be split."""
        middle = len(halt.pylons) // 2
        parts = [self.part_of(halt.itinerary, each) for each in (halt.pylons[:middle], halt.pylons[middle:]) if middle]
        return list(filter(None, parts)) if all(parts) else []

    def _anew(self, pylons: Collection[int]) -> list[Halt]:
        pylons = sorted(pylons)
        halts = self._with_flights(pylons) if self._flights and pylons else list(map(self._walked, pylons))
        return self._in_loops(halts) if self._settings.walk_loops else halts

    def _taken_in(self, kept: Sequence[Halt], new: Sequence[Halt]) -> tuple[list[Halt], list[Halt]]:
        """The kept halts with the pylons of some new ones, and the other new ones.

        A new pylon beside a kept loop adds minutes to it. A climb of its own could upset every day of the plan.
        """
        hosts, left = dict(enumerate(kept)), []
        for halt in new:
            grown, added_s = hosts, 0.0
            for pylon in halt.pylons:
                if (best := min(self._ways_to_join(grown, pylon), key=lambda way: way[0], default=None)) is None:
                    added_s = math.inf
                    break
                grown, added_s = grown | {best[1]: best[2]}, added_s + best[0]
            if added_s <= self._cost_s(halt) - LEAST_SAVING_S:
                hosts = grown
            else:
                left.append(halt)
        return list(hosts.values()), left

    def _ways_to_join(self, hosts: Mapping[int, Halt], pylon: int) -> Iterator[tuple[float, int, Halt]]:
        """Each with what it adds, the host's key, and the host with the pylon."""
        top, settings = self._positions[pylon], self._settings
        walks = settings.walk_loops and not (self._flights and self._flights.served_by_road([pylon]))
        stations = [(key, each.point) for key, host in hosts.items() for each in host.itinerary.stations]
        reach_m = max(settings.span_limit, settings.drone_range)
        near = nearest([point for _, point in stations], [top], NEAR_STATIONS, reach_m)[0]
        for key in dict.fromkeys(stations[at][0] for at in near):
            host = hosts[key]
            itineraries = list(_with_flight_to(host.itinerary, pylon, self.drone)) if self.drone else []
            if walks and not self._is_by_road(host.itinerary):
                itineraries += _with_walk_to(host.itinerary, pylon, top, settings.span_limit)
            for halt in filter(self.fits, filter(None, map(self._timed, itineraries))):
                yield self._cost_s(halt) - self._cost_s(host), key, halt

    def _unfit(self, itinerary: Itinerary, by_road: Collection[int]) -> set[int]:
        """Those of a kept halt's pylons that can no longer be flown to, or need no longer be walked to."""
        unfit = {pylon for station in itinerary.stations for pylon in station.walked if pylon in by_road}
        for point, _, flown in itinerary.stations:
            unfit |= {pylon for pylon in flown if not self.drone or self.drone.alone_s(point, pylon) is None}
        return unfit

    def _with_flights(self, pylons: Sequence[int]) -> list[Halt]:
        """A pylon that can be flown to from the roadside is never walked to."""
        assert self._flights
        flown = list(self._flights.roadside(pylons))
        alone = {each.itinerary.pylons[0]: each for each in flown if len(each.itinerary.pylons) == 1}
        far = [pylon for pylon in pylons if pylon not in alone]
        flown += self._flights.walked_to(far, pylons, self._progress)
        simple = [*alone.values(), *(self._candidate(self._walked(pylon)) for pylon in far)]
        halts = []
        for itinerary, _ in cheapest_partition(simple, flown, self._positions):
            halt = self._timed(itinerary)
            # The walk to a launch point is searched once more, and may come out a little longer.
            if halt is None or not self.fits(halt):
                halts += [self._alone(pylon, alone.get(pylon)) for pylon in itinerary.pylons]
            else:
                halts.append(halt)
        return halts

    def _in_loops(self, halts: Sequence[Halt]) -> list[Halt]:
        walked = [halt for halt in halts if not self._is_by_road(halt.itinerary)]
        if len(walked) < 2:
            return list(halts)
        settings, loops = self._settings, LoopCandidates(walked, self.parking)
        limit_m = settings.span_limit + (2 * settings.drone_range if self.drone else 0)
        limit_s = DETOUR * settings.span_limit / settings.off_trail_speed
        loops.find_walks(self._on_foot, limit_m=limit_m, limit_s=limit_s, progress=self._progress)
        halt_of = {halt.itinerary.stations[0]: halt for halt in walked}
        alone_s = {station: self._cost_s(halt) for station, halt in halt_of.items()}

        def pays(itinerary: Itinerary, cost_s: float) -> bool:
            return cost_s <= sum(alone_s[station] for station in itinerary.stations) - LEAST_SAVING_S

        simple, worthwhile = list(map(self._candidate, walked)), (each for each in loops if pays(*each))
        chosen = [each.itinerary for each in cheapest_partition(simple, worthwhile, self._positions)]
        found = [halt for halt in halts if self._is_by_road(halt.itinerary)]

        def timed(at: int) -> list[Halt]:
            loop = self._timed(chosen[at]) if len(chosen[at].stations) > 1 else None
            is_good = loop and self.fits(loop) and pays(loop.itinerary, self._cost_s(loop))
            return [loop] if loop and is_good else [halt_of[station] for station in chosen[at].stations]

        starts = {at: itinerary.stations[0].point for at, itinerary in enumerate(chosen)}
        return list(chain(found, *for_each_place(starts, timed, self._progress, Message("halts.ways_back")).values()))

    def _is_by_road(self, itinerary: Itinerary) -> bool:
        vehicle = self.parking.point(itinerary.place)
        stays = not any(station.walked or station.point != vehicle for station in itinerary.stations)
        return stays and self.parking.is_located(itinerary.place)

    def _alone(self, pylon: int, flown: HaltOption | None) -> Halt:
        return (flown and self._timed(flown.itinerary)) or self._walked(pylon)

    def _walked(self, pylon: int) -> Halt:
        """Up from the pylon's own drop-off, and down again."""
        itinerary, walk = Itinerary(pylon, (Station(self._positions[pylon], (pylon,)),)), self._on_foot.own(pylon)
        return Halt(itinerary, (HaltStep(pylon, walk, None, self._inspect_s[pylon]),), walk.reversed())

    def _timed(self, itinerary: Itinerary) -> Halt | None:
        """None if a walk or a flight is impossible."""
        vehicle, stations = self.parking.point(itinerary.place), itinerary.stations
        # Legs entered by hand belong to a pylon, so a halt at its drop-off takes its node.
        own = (each for each in sorted(itinerary.pylons) if self.parking.point(each) == vehicle)
        itinerary = itinerary._replace(
            place=next((each for each in own if not self.parking.site(each).fault), itinerary.place)
        )
        if stations == self._walked(itinerary.pylons[0]).itinerary.stations and itinerary.pylons == [itinerary.place]:
            return self._walked(itinerary.place)
        back = self._on_foot.from_vehicle(vehicle, stations[-1].point)
        walks = [self._on_foot.from_vehicle(vehicle, stations[0].point)]
        walks += [self._on_foot.across(before.point, after.point) for before, after in pairwise(stations)]
        if self._is_by_road(itinerary):
            walks, back = [Stretch()] * len(stations), Stretch()
        steps = [self._steps(station, walk) if walk else [] for station, walk in zip(stations, walks, strict=True)]
        if back is None or not all(steps):
            return None
        return Halt(itinerary, tuple(step for each in steps for step in each), back.reversed())

    def _steps(self, station: Station, walk: Stretch) -> list[HaltStep]:
        flight_legs = self.drone.flight_legs(station.point, station.flown) if self.drone else []
        if flight_legs is None:
            return []
        turns = [*((pylon, None) for pylon in station.walked), *((flight.pylon, flight) for flight in flight_legs)]
        return [
            HaltStep(pylon, Stretch() if at else walk, flight, self._inspect_s[pylon])
            for at, (pylon, flight) in enumerate(turns)
        ]

    def fits(self, halt: Halt) -> bool:
        return self.parking.cost_s(halt.place, halt.stay_s) is not None

    def _cost_s(self, halt: Halt) -> float:
        cost_s = self.parking.cost_s(halt.place, halt.stay_s)
        return LEFT_OUT_WORKDAYS * self.parking.workday_s if cost_s is None else cost_s

    def _candidate(self, halt: Halt) -> HaltOption:
        return HaltOption(halt.itinerary, self._cost_s(halt))


def _with_flight_to(itinerary: Itinerary, pylon: int, drone: Drone) -> Iterator[Itinerary]:
    """Flown last from each station that serves it."""
    stations = itinerary.stations
    for at, station in enumerate(stations):
        if drone.alone_s(station.point, pylon) is not None:
            longer = station._replace(flown=(*station.flown, pylon))
            yield itinerary._replace(stations=(*stations[:at], longer, *stations[at + 1 :]))


def _with_walk_to(itinerary: Itinerary, pylon: int, top: Point, limit_m: float) -> Iterator[Itinerary]:
    """Walked to just before or after the nearest station, if no new walk between stations exceeds the limit."""
    stations = itinerary.stations
    gaps_m = [distances_m(*station.point, *top) for station in stations]
    closest = gaps_m.index(min(gaps_m))
    for slot in (closest, closest + 1):
        if max(gaps_m[max(slot - 1, 0) : slot + 1]) <= limit_m:
            yield itinerary._replace(stations=(*stations[:slot], Station(top, (pylon,)), *stations[slot:]))
