"""Which roads the engine drives, on invented maps."""

import math

import numpy as np
import pytest

from pylonplan.planner.geo import extracts
from pylonplan.planner.geo.distance import distances_m
from pylonplan.planner.geo.points import Point
from pylonplan.planner.progress import Progress
from pylonplan.planner.travel.providers import graphs
from pylonplan.planner.travel.providers.base import Request
from pylonplan.planner.travel.providers.engine import Engine
from pylonplan.planner.travel.providers.vehicle import Vehicle
from tests.maps import write_osm

HOME = Point(119.6, 29.2)
TRACK = {"highway": "track"}
# A side road's tags and its gate's, its speed in km/h for a car, a 4x4 and without private roads, and if it is private.
SIDE_ROADS = [
    (TRACK | {"tracktype": "grade2"}, {}, (12, 12, 12), False),
    (TRACK | {"surface": "asphalt"}, {}, (20, 20, 20), False),
    (TRACK | {"motor_vehicle": "yes"}, {}, (12, 12, 12), False),
    (TRACK, {}, (0, 8, 0), False),
    (TRACK | {"tracktype": "grade5", "motor_vehicle": "yes"}, {}, (0, 6, 0), False),
    (TRACK | {"smoothness": "impassable"}, {}, (0, 0, 0), False),
    (TRACK | {"surface": "asphalt", "motor_vehicle": "no"}, {}, (0, 0, 0), False),
    (TRACK | {"tracktype": "grade1", "access": "private"}, {}, (20, 20, 0), True),
    ({"highway": "service", "access": "private"}, {}, (15, 15, 0), True),
    ({"highway": "residential", "motor_vehicle": "destination"}, {}, (25, 25, 0), True),
    ({"highway": "service", "access": "military"}, {}, (0, 0, 0), False),
    ({"highway": "service"}, {"barrier": "gate"}, (15, 15, 15), False),
    ({"highway": "service"}, {"barrier": "gate", "access": "private"}, (15, 15, 0), True),
    ({"highway": "service"}, {"barrier": "swing_gate", "locked": "yes"}, (15, 15, 0), True),
    ({"highway": "service"}, {"barrier": "gate", "access": "no"}, (0, 0, 0), False),
    ({"highway": "service"}, {"barrier": "bollard"}, (0, 0, 0), False),
    ({"highway": "service"}, {"barrier": "bollard", "bollard": "removable"}, (15, 15, 0), True),
    ({"highway": "service"}, {"barrier": "block", "access": "private"}, (0, 0, 0), False),
    ({"highway": "service"}, {"barrier": "jersey_barrier", "access": "yes"}, (0, 0, 0), False),
    ({"highway": "service"}, {"barrier": "stile", "access": "private"}, (0, 0, 0), False),
    ({"highway": "service"}, {"barrier": "hampshire_gate"}, (15, 15, 15), False),
    ({"highway": "service"}, {"barrier": "bump_gate", "access": "yes"}, (15, 15, 15), False),
    ({"highway": "unclassified", "4wd_only": "yes"}, {}, (0, 8, 0), False),
    ({"highway": "service", "smoothness": "horrible"}, {}, (0, 8, 0), False),
    ({"highway": "unclassified", "smoothness": "very_horrible"}, {}, (0, 0, 0), False),
    ({"highway": "trunk", "foot": "no"}, {}, (0, 0, 0), False),  # driven, but no place to stop
]
MAIN_ROAD = [(round(119.6 + n / 1000, 3), 29.2) for n in range(400)]


def seconds(engine, origin, destination):
    """Inf where the vehicle does not get to the very place."""
    answer = engine.ask(Request("drive", (Point(*origin),), (Point(*destination),)))
    return answer.seconds[0] if distances_m(*answer.destinations_used[0], *destination) < 5 else math.inf


@pytest.fixture(scope="module")
def side_roads(tmp_path_factory):
    """From a main road, each side road leads north for 1,108 m."""
    lons = [lon for lon, _ in MAIN_ROAD[10::12]]
    ways = [([(lon, 29.2), (lon, 29.201), (lon, 29.21)], side[0]) for lon, side in zip(lons, SIDE_ROADS, strict=False)]
    # OSRM counts a network's size in stretches between junctions.
    ways += [([point, (point[0], 29.1995)], {"highway": "residential"}) for point in MAIN_ROAD[1::2]]
    gates = {(lon, 29.201): side[1] for lon, side in zip(lons, SIDE_ROADS, strict=False)}
    ways.insert(0, (MAIN_ROAD, {"highway": "primary"}))
    return write_osm(tmp_path_factory.mktemp("map") / "sides.osm", ways, tagged=gates), lons


@pytest.mark.parametrize(("column", "vehicle"), list(enumerate([Vehicle(), Vehicle("4x4"), Vehicle("car", False)])))
def test_each_vehicle_drives_its_own_roads_at_their_speed(column, vehicle, side_roads):
    engine = Engine(side_roads[0], vehicle=vehicle)
    for lon, (tags, gate, kmh, private) in zip(side_roads[1], SIDE_ROADS, strict=False):
        end = Point(lon, 29.21)
        expected_s = 1108 / (kmh[column] / 3.6) + 60 * bool(gate) if kmh[column] else math.inf
        found_s = seconds(engine, HOME, end) - seconds(engine, HOME, (lon, 29.2))
        assert found_s == pytest.approx(expected_s, abs=15), (tags, gate)
        if kmh[column]:
            assert engine.drive(HOME, end).private == engine.drive(end, HOME).private == private, (tags, gate)


@pytest.mark.parametrize(("tags", "gate"), [({"access": "private"}, {}), ({}, {"barrier": "gate", "locked": "yes"})])
def test_a_private_road_is_no_shortcut(tags, gate, tmp_path):
    west, a, middle, b, east = ((119.6 + n / 100, 29.2) for n in range(5))
    ways = [([west, a, (a[0], 29.23), (b[0], 29.23), b, east], {}), ([a, middle, b], tags)]
    ways = [(points, {"highway": "tertiary"} | more) for points, more in ways]
    drive = Engine(write_osm(tmp_path / "map.osm", ways, tagged={middle: gate})).drive(Point(*west), Point(*east))
    assert drive.line[:, 1].max() == pytest.approx(29.23)
    assert not drive.private


def town(west, streets):
    """A main street that runs north, and side streets to the east."""
    corners = [(west, round(29.2 + n / 200, 3)) for n in range(streets)]
    ways = [corners, *([corner, (round(west + 0.045, 3), corner[1])] for corner in corners)]
    return [(points, {"highway": "residential"}) for points in ways]


NEAR_BRIDGE = [(119.645, 29.2), (119.647, 29.2), (119.65, 29.2)]
FAR_BRIDGE = [[(119.645, 29.245), (119.645, 29.5)], [(119.645, 29.5), (119.645, 29.8)]]
FAR_BRIDGE += [[(119.645, 29.8), (119.65, 29.8)], [(119.65, 29.8), (119.65, 29.5)], [(119.65, 29.5), (119.65, 29.245)]]
OTHER_BANK = Point(119.67, 29.22)


def province(path, near_bridge=None, on_it=None):
    """Two towns on the banks of a river, a small bridge 60 km upstream, and a city 130 km away along a highway."""
    ways = [*town(119.6, 10), *town(119.65, 10), *town(118.2, 40)]
    ways += [([(118.245, 29.2), (119.5, 29.2)], {"highway": "trunk"}), ([(119.5, 29.2), HOME], {"highway": "trunk"})]
    ways += [(points, {"highway": "unclassified"}) for points in FAR_BRIDGE]
    ways += [] if near_bridge is None else [(NEAR_BRIDGE, {"highway": "tertiary"} | near_bridge)]
    extract = write_osm(path / "province.osm", ways, tagged={NEAR_BRIDGE[1]: on_it or {}})
    # As at a border, the first way also has a node that the extract lacks.
    extract.write_text(extract.read_text().replace("<nd ", '<nd ref="9999"/><nd ', 1))
    return extract


@pytest.fixture
def built(tmp_path, monkeypatch):
    """The number of ways in each graph that is built. Every extract counts as large."""
    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(extracts, "SMALL_EXTRACT_BYTES", 0)
    return lambda: [len(np.load(path)) for path in tmp_path.glob("cache/graphs/*/*/ways.npy")]


def engine_for(extract, *places):
    engine = Engine(extract, reach_m=2000)
    engine.keep_to(places)
    return engine


@pytest.mark.parametrize(
    ("near_bridge", "on_it"),
    [
        (None, None),
        ({"oneway": "yes"}, None),
        ({}, {"barrier": "bollard"}),
        (TRACK, None),
        ({"maxweight": "1"}, None),
        ({"4wd_only": "yes"}, None),
        ({}, {"barrier": "kissing_gate", "access": "private"}),
    ],
)
def test_a_far_bridge_is_built_and_a_far_city_is_not(near_bridge, on_it, built, tmp_path):
    extract = province(tmp_path, near_bridge, on_it)
    part_s = seconds(engine_for(extract, HOME, OTHER_BANK), OTHER_BANK, HOME)
    assert 120_000 / (25 / 3.6) < part_s < math.inf
    assert part_s == seconds(Engine(extract), OTHER_BANK, HOME)
    assert built()[0] <= 30  # of 70 ways, 41 of which are the city's


def test_indexing_shows_progress_and_can_be_stopped_in_the_middle_of_a_pass(built, tmp_path):
    shares = []

    class Watching(Progress):
        def step(self, label, done, total):
            if label.code == "roads.indexing":
                shares.append(done / total)
                if len(shares) == 1:
                    raise KeyboardInterrupt

    extract = write_osm(tmp_path / "map.osm", [([HOME, OTHER_BANK], {"highway": "primary", "name": "High Road"})])
    engine = Engine(extract, Watching())
    engine.keep_to([HOME])
    with pytest.raises(KeyboardInterrupt):
        engine.graph_file()
    assert (shares, list(tmp_path.glob("cache/extracts/*/*/"))) == ([0.2], [])
    assert engine.graph_file().parent.exists()
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_adding_a_pylon_builds_nothing_unless_it_needs_other_roads(built, tmp_path):
    extract = province(tmp_path)
    for added in (OTHER_BANK, Point(119.69, 29.24), Point(119.645, 29.4)):
        assert seconds(engine_for(extract, HOME, OTHER_BANK, added), HOME, added) < math.inf
    assert len(list(tmp_path.glob("cache/graphs/*/*/"))) == len(built()) == 1
    in_the_city = Point(118.21, 29.25)
    assert seconds(engine_for(extract, HOME, OTHER_BANK, in_the_city), HOME, in_the_city) < math.inf


def test_the_windows_tools_find_their_libraries():
    program, environment = graphs.tool_command("osrm-extract", "win32")
    assert program.name == "osrm-extract.exe"
    assert environment["PATH"].split(";")[0] == str(graphs.osrm_folder().parent / "osrm_bindings.libs")
