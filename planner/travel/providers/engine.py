"""The embedded OSRM engine. It runs inside this process, so it opens no port and cannot outlive a run."""

import locale
import sys
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geo.distance import distances_m
from ...geo.points import Point, rounded
from ...messages import Message
from ...progress import SILENT, Progress
from .base import Answer, Limits, Mode, Provider, RefusedError, Request
from .graphs import WHOLE, Algorithm, graph, graph_key, osrm_folder
from .vehicle import CAR, Vehicle

# The profile adds more than this to a route's weight, and not to its time, for a private road or gate.
PRIVATE_WEIGHT = 2500
CELLS_PER_SEARCH = 100  # a table has about so many cells in the time that a search for one pair takes
_CHANGING_FOLDER = threading.Lock()


class Drive(NamedTuple):
    line: NDArray[np.float64]  # a row of longitude and latitude for each corner; none where there is no route
    private: bool  # it uses a private or destination-only road, or passes a private or locked gate


class _Table(NamedTuple):
    seconds: NDArray[np.float64]
    metres: NDArray[np.float64]
    origins_used: tuple[Point, ...]
    destinations_used: tuple[Point, ...]


class Engine(Provider):
    name = "engine"
    title = Message("providers.engine")
    walks = False

    def __init__(
        self,
        extract: Path,
        progress: Progress = SILENT,
        *,
        vehicle: Vehicle = CAR,
        reach_m: float = 0,
        algorithm: Algorithm = "CH",
    ) -> None:
        """`reach_m` is how far from the places of `keep_to` a drive may start or end."""
        self.extract, self.vehicle = extract, vehicle
        self._progress, self._reach_m, self._algorithm = progress, reach_m, algorithm
        self._places: Sequence[Point] = ()
        self._loaded: list[Any] = []
        self._loading = threading.Lock()
        # A router that is still alive at exit makes the binding print a leak report.
        weakref.finalize(self, self._loaded.clear)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens the graph for itself."""
        again = partial(Engine, vehicle=self.vehicle, reach_m=self._reach_m, algorithm=self._algorithm)
        return again, (self.extract,), {"_places": self._places}

    def keep_to(self, places: Sequence[Point]) -> None:
        """Promise to ask only for drives around these places, the office first, so that less needs building."""
        if places != self._places:
            self._places = places
            self._loaded.clear()

    def for_a_few_drives(self, vehicle: Vehicle, progress: Progress) -> "Engine":
        """An engine for another vehicle, which is quick to build and slow with large tables."""
        other = Engine(self.extract, progress, vehicle=vehicle, reach_m=self._reach_m, algorithm="MLD")
        if self.graph_file().parent.name != WHOLE:  # or finding the needed roads would again save nothing
            other.keep_to(self._places)
        return other

    def graph_file(self) -> Path:
        """It is built on first use."""
        return graph(
            self.extract,
            self.vehicle,
            places=self._places,
            reach_m=self._reach_m,
            algorithm=self._algorithm,
            progress=self._progress,
        )

    def options(self, mode: Mode) -> dict[str, str]:
        return {"graph": graph_key(self.extract, self.vehicle)}

    def limits(self, mode: Mode) -> Limits:
        return Limits(origins=1000, destinations=1000, pairs=1_000_000, paired=True)

    def ask(self, request: Request) -> Answer:
        if not request.paired:
            seconds, metres, *used = self._table(request.origins, request.destinations)
            return Answer(seconds.ravel(), metres.ravel(), *used)
        origins, destinations = tuple(dict.fromkeys(request.origins)), tuple(dict.fromkeys(request.destinations))
        if len(origins) * len(destinations) <= CELLS_PER_SEARCH * request.size:
            whole = self._table(origins, destinations)
            cells = [(whole, origins.index(start), destinations.index(end)) for start, end in request.pairs()]
        else:
            cells = [(self._table((start,), (end,)), 0, 0) for start, end in request.pairs()]
        return Answer(
            np.array([table.seconds[row, column] for table, row, column in cells]),
            np.array([table.metres[row, column] for table, row, column in cells]),
            tuple(table.origins_used[row] for table, row, _ in cells),
            tuple(table.destinations_used[column] for table, _, column in cells),
        )

    def _router(self) -> Any:
        with self._loading:
            if not self._loaded:
                with _ascii_name(self.graph_file()) as name:
                    router = _osrm().OSRM(storage_config=name, algorithm=self._algorithm, use_shared_memory=False)
                self._loaded.append(router)
            return self._loaded[0]

    def stops_near(self, point: Point, count: int) -> list[Point]:
        """The nearest point of each of the nearest road segments on which a vehicle may stop."""
        router = self._router()
        parameters = _osrm().NearestParameters(coordinates=[tuple(point)], generate_hints=False)
        parameters.number_of_results = count
        try:
            return list(_locations(router.Nearest(parameters)["waypoints"]))
        except RuntimeError:
            return []

    def has_road(self, point: Point, *, within_m: float) -> bool:
        return any(distances_m(*stop, *point) <= within_m for stop in self.stops_near(point, 1))

    def drive(self, origin: Point, destination: Point) -> Drive:
        """The way of the drive that `ask` times."""
        if origin == destination:
            return Drive(np.array([origin, destination]), private=False)
        router = self._router()
        parameters = _osrm().RouteParameters(
            coordinates=[tuple(origin), tuple(destination)],
            geometries="geojson",
            overview="full",
            steps=True,
            annotations=["weight", "duration"],
        )
        try:
            answer = router.Route(parameters)
        except RuntimeError:
            return Drive(np.empty((0, 2)), private=False)
        route = answer["routes"][0]
        return Drive(_numbers(route["geometry"]["coordinates"]), _is_private(route["legs"][0]))

    def _table(self, origins: Sequence[Point], destinations: Sequence[Point]) -> _Table:
        router = self._router()  # first: a fault that kept the parameters alive would end in a leak report
        numbers = {point: number for number, point in enumerate(dict.fromkeys([*origins, *destinations]))}
        parameters = _osrm().TableParameters(
            coordinates=[tuple(point) for point in numbers] * (2 if len(numbers) == 1 else 1),  # it asks for two
            sources=[numbers[point] for point in origins],
            destinations=[numbers[point] for point in destinations],
            annotations=["duration", "distance"],
            generate_hints=False,
        )
        try:
            table = router.Table(parameters)
        except RuntimeError as error:
            raise RefusedError(Message("providers.engine_error", error=error)) from None
        used = _locations(table["sources"]), _locations(table["destinations"])
        return _Table(_cells(table["durations"]), _cells(table["distances"]), *used)


@contextmanager
def _ascii_name(path: Path) -> Iterator[str]:
    """On Windows, OSRM takes a name as UTF-8 but opens it in the code page. Only ASCII is the same in both.

    The working folder changes only while the graph is opened, and a project's own paths are absolute.
    """
    if sys.platform != "win32" or str(path).isascii():
        yield str(path)
    else:
        with _CHANGING_FOLDER, chdir(path.parent):
            locale.setlocale(locale.LC_CTYPE, "")  # it adds the working folder in this encoding; see `osm_file`
            yield path.name


@cache
def _osrm() -> Any:
    osrm_folder()  # explains it where the engine is not installed
    import osrm

    return osrm


def _is_private(leg: Any) -> bool:
    crossings = (crossing for step in leg["steps"] for crossing in step["intersections"])
    if any("classes" in crossing and "restricted" in list(crossing["classes"]) for crossing in crossings):
        return True
    # OSRM does not report gates. The segments' values leave out what the profile adds at nodes.
    at_nodes = {name: leg[name] - sum(leg["annotation"][name]) for name in ("weight", "duration")}
    return bool(at_nodes["weight"] - at_nodes["duration"] > PRIVATE_WEIGHT)


def _numbers(rows: Any) -> NDArray[np.float64]:
    return np.fromiter(chain.from_iterable(rows), np.float64).reshape(len(rows), -1)


def _cells(rows: Any) -> NDArray[np.float64]:
    cells = _numbers(rows)
    return np.where(np.isnan(cells), np.inf, np.maximum(cells, 0))


def _locations(waypoints: Any) -> tuple[Point, ...]:
    return tuple(rounded(Point(*waypoint["location"])) for waypoint in waypoints)
