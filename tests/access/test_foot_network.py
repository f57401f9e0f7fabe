"""The foot network on tiny invented maps."""

import json
import math

import gpxpy
import numpy as np
import pytest

from pylonplan.planner.access.foot import network, reach
from pylonplan.planner.access.foot.pace import Pace
from pylonplan.planner.geo.map_files import one_map
from pylonplan.planner.stages.publish import PublishStage
from tests.maps import ROAD, across, at, box, line, pylon, write_osm, write_tile
from tests.projects import Folder

RIVER, PATH = {"waterway": "river"}, {"highway": "path"}


def tile(folder, heights_by_row):
    """Heights for the rows of cells from `at(0, 0)` northwards, 92 m apart. The last holds from there on."""
    heights = np.zeros((1201, 1201), ">i2")
    for row, height in enumerate(heights_by_row):
        heights[: 961 - row] = height
    heights.tofile(folder / "N29E119.hgt")
    return [folder / "N29E119.hgt"]


@pytest.fixture
def walk(tmp_path):
    def find(*ways, start=(0, 0), end=(0, 200), relations="", tagged=None, sign=1, limit_s=1500, **how):
        extract = one_map([write_osm(tmp_path / "map.osm", ways, relations, tagged=tagged, sign=sign)])
        paths = network.FootNetwork(extract, [at(*start)], Pace(1.1, 0.5, 6, 2), **how)
        return paths.ways(at(*start), [at(*end)], limit_s=limit_s)[0]

    return find


def test_open_ground_is_crossed_in_a_straight_line(walk):
    way = walk(end=(130, 470))
    assert way.points == (at(0, 0), at(130, 470))
    assert (way.seconds, way.back_seconds) == pytest.approx([math.hypot(130, 470) / 0.5] * 2, abs=1)


@pytest.mark.parametrize(
    "tags",
    [
        RIVER,
        {"waterway": "canal"},
        {"natural": "cliff"},
        {"railway": "rail"},
        {"highway": "motorway"},
        {"highway": "trunk", "motorroad": "yes"},
        {"highway": "trunk", "foot": "no"},
        {"aeroway": "runway"},
        {"barrier": "fence"},
        {"railway": "rail", "layer": "1", "embankment": "yes"},
        {"railway": "rail", "bridge": "no"},
        {"waterway": "canal", "intermittent": "yes"},
        RIVER | {"layer": "-1", "intermittent": "no"},
    ],
)
def test_a_barrier_is_crossed_only_by_a_path(tags, walk):
    assert walk(across(tags)) is None
    assert walk(across(tags), line(PATH, (0, 50), (0, 150))).seconds == pytest.approx(100 / 0.5 + 100 / 1.1, abs=3)


@pytest.mark.parametrize(
    "tags",
    [
        {"waterway": "stream"},
        {"highway": "trunk"},
        {"highway": "primary", "foot": "no"},
        RIVER | {"tunnel": "culvert"},
        RIVER | {"intermittent": "yes"},
        {"railway": "rail", "bridge": "viaduct"},
        {"highway": "motorway", "bridge": "yes"},
        {"highway": "trunk", "foot": "no", "bridge": "yes"},
        {"waterway": "canal", "bridge": "aqueduct"},
        {"barrier": "wall", "wall": "dry_stone"},
    ],
)
def test_what_is_no_barrier(tags, walk):
    assert walk(across(tags)).seconds == pytest.approx(400, abs=3)


@pytest.mark.parametrize(
    "tags",
    [
        {"route": "ferry"},
        {"highway": "via_ferrata"},
        PATH | {"via_ferrata_scale": "2"},
        PATH | {"foot": "no"},
        PATH | {"access": "military"},
    ],
)
def test_what_is_no_crossing(tags, walk):
    assert walk(across(RIVER), line(tags, (0, 50), (0, 150))) is None


@pytest.mark.parametrize(
    ("tags", "is_crossed"),
    [
        ({"natural": "glacier"}, False),
        ({"military": "danger_area"}, False),
        ({"aeroway": "aerodrome"}, False),
        ({"natural": "water", "water": "river", "intermittent": "yes"}, True),
        ({"natural": "water", "water": "stream"}, True),
        ({"natural": "water", "water": "canal", "intermittent": "yes"}, False),
    ],
)
def test_an_area_is_crossed_or_walked_round(tags, is_crossed, walk):
    length_m = walk(box(tags, -200, 50, 200, 150)).length_m
    assert length_m == pytest.approx(200, abs=1) if is_crossed else 510 < length_m < 560


def test_closed_land_is_entered_only_by_a_walk_that_ends_in_it(walk):
    land = box({"landuse": "military", "barrier": "fence"}, -200, 50, 200, 150), line(PATH, (0, 0), (0, 200))
    assert walk(*land).length_m > 510
    assert walk(*land, end=(100, 120)).length_m < 200


def test_one_search_opens_closed_land_only_to_the_end_inside(tmp_path):
    extract = write_osm(tmp_path / "map.osm", [box({"landuse": "military"}, -200, 50, 200, 150)])
    beyond, inside = network.FootNetwork(extract, [at(0, 0)], Pace(1.1, 0.5, 6, 2)).ways(
        at(0, 0), [at(0, 200), at(0, 100)]
    )
    assert (beyond.length_m > 510, inside.length_m) == (True, pytest.approx(100, abs=1))


def test_a_fence_is_passed_at_its_gate(walk):
    fence = line({"barrier": "fence"}, (-15_000, 100), (200, 100), (15_000, 100))
    assert walk(fence, tagged={at(200, 100): {"barrier": "stile"}}).length_m == pytest.approx(440, abs=25)
    halves = (line({"barrier": "fence"}, (east, 100), (5000 * east, 100)) for east in (-3, 3))
    assert walk(*halves, line({"barrier": "gate"}, (-3, 100), (3, 100))).length_m == pytest.approx(200, abs=5)
    path = line(PATH, (200, 0), (200, 100), (200, 200))
    assert walk(fence, path, tagged={at(200, 100): {"barrier": "gate", "access": "no"}}) is None
    locked = {at(200, 100): {"barrier": "gate", "locked": "yes"}}
    assert walk(fence, path, tagged=locked)
    assert walk(fence, path, tagged=locked, private=False) is None


def test_a_yard_has_a_gate_somewhere_unless_the_planner_drew_it(walk):
    yard = box({"barrier": "wall"}, -100, 100, 100, 300)
    assert walk(yard).length_m == pytest.approx(200, abs=1)
    assert walk(yard, end=(0, 400)).length_m > 480
    assert walk(yard, tagged={at(100, 300): {"barrier": "gate"}}).length_m > 450
    assert walk(yard, sign=-1) is None


@pytest.mark.parametrize("roles", [("outer", "outer", "inner"), ("", "", "")])
def test_an_island_stays_land_where_the_extract_cuts_its_lake(roles, walk):
    members = "".join(
        f'<member type="way" ref="{ref}" role="{role}"/>' for ref, role in zip((1, 99, 2), roles, strict=True)
    )
    lake = f'<relation id="1">{members}<tag k="type" v="multipolygon"/><tag k="natural" v="water"/></relation>'
    ways = line({}, (-900, -500), (900, -500), (900, 900)), box({}, -300, -100, 300, 300)
    assert walk(*ways, relations=lake).length_m == pytest.approx(200, abs=1)
    assert walk(*ways, relations=lake, end=(0, 400)) is None


def test_private_paths_can_be_forbidden(walk):
    ways = across(RIVER), line(PATH | {"access": "private"}, (0, 50), (0, 150))
    assert walk(*ways)
    assert walk(*ways, private=False) is None


def test_crews_walk_beside_a_trunk_road(walk):
    assert walk(line({"highway": "trunk"}, (0, 0), (0, 200))).seconds == pytest.approx(200 / 1.1, abs=1)


def test_no_way_slips_through_a_barrier_at_any_angle(walk):
    for degrees in (17, 45, 63, 90, 135):
        east, north = 3000 * math.cos(math.radians(degrees)), 3000 * math.sin(math.radians(degrees))
        side = north / 1000, -east / 1000  # 3 m from the river, in one cell with it
        river = line(RIVER, (-east, -north), (east, north))
        assert walk(river, start=side, end=(-side[0], -side[1]), limit_s=500) is None
        assert walk(river, start=side, end=(30 * side[0], 30 * side[1])).length_m == pytest.approx(87, abs=5)


@pytest.mark.parametrize("bridge_m", [1500, 7000])
def test_the_window_grows_to_a_far_bridge(bridge_m, walk):
    banks = line(PATH, (0, 0), (bridge_m, 0), (bridge_m, 50)), line(PATH, (bridge_m, 150), (bridge_m, 200), (0, 200))
    way = walk(across(RIVER), *banks, line(PATH | {"bridge": "yes"}, (bridge_m, 50), (bridge_m, 150)), limit_s=14_400)
    assert way.seconds == pytest.approx((2 * bridge_m + 200) / 1.1, rel=0.01)


def test_nobody_steps_off_a_bridge_or_out_of_a_tunnel(walk):
    for tags in ({"bridge": "yes"}, {"tunnel": "yes"}):
        way = walk(line(PATH | tags, (0, 0), (0, 400)))
        assert (way.path_m, way.seconds) == (0, pytest.approx(400, abs=1))


def test_a_bridge_that_ends_at_the_bank_leads_on_but_half_a_bridge_does_not(walk):
    bridge = PATH | {"bridge": "yes"}
    assert walk(across(RIVER), line(bridge, (0, 100), (0, 103))).length_m == pytest.approx(200, abs=10)
    assert walk(across(RIVER), line(bridge, (0, 80), (0, 100))) is None


def test_a_pylon_just_inside_a_bank_is_reached_from_its_own_side(walk):
    water = box({"natural": "water"}, -3000, 100, 3000, 125)
    assert walk(water, end=(0, 105)).length_m == pytest.approx(105, abs=3)
    assert walk(water, end=(0, 120)) is None
    assert walk(box({"natural": "water"}, -300, 100, 300, 400)) is None


def test_an_island_in_a_lake_of_several_ways_needs_its_bridge(walk):
    shores = line({}, (-200, 50), (200, 50), (200, 400)), line({}, (200, 400), (-200, 400), (-200, 50))
    members = "".join(f'<member type="way" ref="{ref}" role=""/>' for ref in (1, 2, 3))
    lake = (
        f'<relation id="1" version="1">{members}<tag k="type" v="multipolygon"/><tag k="natural" v="water"/></relation>'
    )
    ways = *shores, box({}, -80, 120, 80, 300)
    assert walk(*ways, relations=lake) is None
    assert walk(*ways, line(PATH | {"bridge": "yes"}, (0, 30), (0, 140)), relations=lake).path_m == pytest.approx(
        110, abs=1
    )


@pytest.mark.parametrize(("cover", "factor"), [("wood", 1.2), ("scrub", 1.5), ("scree", 1.5), ("wetland", 1.8)])
def test_cover_slows_open_ground(cover, factor, walk):
    assert walk(box({"natural": cover}, -900, -900, 900, 900)).seconds == pytest.approx(400 * factor, abs=1)


def test_a_path_counts_its_own_ups_and_downs_and_a_tunnel_has_none(walk, tmp_path):
    hill = {"dem": tile(tmp_path, [0, 0, 30, 10, 10]), "end": (0, 400)}
    way = walk(line(PATH, (0, 0), (0, 400)), **hill)
    assert (way.ascent_m, way.descent_m) == pytest.approx((30, 20), abs=2)
    assert way.seconds == pytest.approx(400 / 1.1 + 6 * way.ascent_m + 2 * way.descent_m, abs=2)
    assert way.reversed().seconds == pytest.approx(400 / 1.1 + 2 * way.ascent_m + 6 * way.descent_m, abs=2)
    tunnel = walk(
        line(PATH | {"tunnel": "yes"}, (0, 0), (0, 180)), line(PATH | {"tunnel": "yes"}, (0, 180), (0, 400)), **hill
    )
    assert (tunnel.ascent_m, tunnel.descent_m) == pytest.approx((10, 0), abs=0.1)


def test_steep_ground_needs_a_path_unless_the_pylon_stands_on_it(walk, tmp_path):
    wall = {"dem": tile(tmp_path, [0, 0, 80, 160, 240]), "limit_s": 3000}  # 41 degrees, from 92 m to 369 m
    assert walk(end=(0, 420), **wall) is None
    assert walk(line(PATH, (0, 50), (0, 400)), end=(0, 420), **wall).ascent_m == pytest.approx(240, abs=1)
    assert walk(end=(0, 140), **wall).length_m > 145  # at a slant


def published(folder, name):
    return next(folder.out.rglob(name)).read_text(encoding="utf-8")


def test_the_way_over_the_bridge_is_timed_drawn_and_warned_of(tmp_path):
    bridge = line(PATH, (800, 0), (800, 200), (0, 200))
    extract = write_osm(tmp_path / "map.osm", [ROAD, across(RIVER), bridge])
    rows = [pylon("given", 0, 200, drop_lon=119.61, drop_lat=29.2), pylon("chosen", 100, 200)]
    folder = Folder(tmp_path, rows, osm=extract, dem=write_tile(tmp_path, rise_per_cell_m=5))
    given, chosen = sorted(folder.plan().teams[0].stops, key=lambda stop: stop.index)
    assert given.up_seconds == pytest.approx(1800 / 1.1 + 11 * 6, abs=5)
    assert (chosen.drop_lon, chosen.walk.metres) == (
        pytest.approx(at(800, 0).lon, abs=1e-4),
        pytest.approx(900, abs=10),
    )
    assert "long way round: L given (1,800 m)." in folder.heard
    folder.stage(PublishStage).publish()
    (walks,) = [
        each
        for each in json.loads(published(folder, "routes.geojson"))["features"]
        if each["properties"]["kind"] == "walk"
    ]
    assert [list(point) for point in given.walk.points] in walks["geometry"]["coordinates"]
    segments = gpxpy.parse(published(folder, "team-01.gpx")).tracks[-1].segments
    assert given.walk.points in [[(point.longitude, point.latitude) for point in each.points] for each in segments]
    assert "1,800 m ↑11 ↓0" in published(folder, "report.html")


def test_a_pylon_with_no_way_is_left_out_until_its_times_are_given(tmp_path):
    extract = write_osm(tmp_path / "map.osm", [ROAD, box(RIVER, -200, 100, 200, 400)])
    folder = Folder(tmp_path, [pylon("near", 0, 50), pylon("island", 0, 200)], osm=extract)
    (left_out,) = folder.plan().unplanned
    assert (left_out.pylon, left_out.cause, left_out.reason.code) == ("island", "unreachable", "foot.no_way")
    folder.write([pylon("near", 0, 50), pylon("island", 0, 200, up_s=900, down_s=700)])
    assert not folder.plan().unplanned
    assert folder.sites().iloc[1][["up_s", "down_s", "walk_source"]].tolist() == [900, 700, "given"]


def test_a_crew_walks_to_a_near_pylon_of_another_line(tmp_path):
    rows = [pylon("1", 0, 600), pylon("1", 40, 600) | {"line": "M"}]
    folder = Folder(tmp_path, rows, osm=write_osm(tmp_path / "map.osm", [ROAD]), walk_spans=True)
    second = folder.plan().teams[0].stops[1]
    assert (second.by, second.leg_seconds, second.span_walk.metres) == ("span", 80, 40)
    assert second.span_walk.points[-1] == (second.lon, second.lat)


@pytest.mark.parametrize("has_bridge", [False, True])
def test_the_roads_reached_are_all_those_within_the_radius_to_which_a_way_leads(tmp_path, has_bridge):
    ways = [across(RIVER), *(line({"highway": "track"}, (-100, north), (100, north)) for north in (250, -100, -400))]
    ways += [line(PATH | {"bridge": "yes"}, (600, 70), (600, 130))] * has_bridge
    extract = one_map([write_osm(tmp_path / "map.osm", ways)])
    paths = network.FootNetwork(extract, [at(0, 0)], Pace(1.1, 0.5, 6, 2))
    found = paths.roads_reached(at(0, 0), limit_s=9000, within_m=300, most=99)
    assert [point.lat > at(0, 0).lat for point in found] == [False] * 4 + [True] * 4 * has_bridge


def test_an_edit_repeats_only_the_searches_that_it_touches(tmp_path, monkeypatch):
    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path / "cache"))
    rows = [pylon(str(n), 300 * n, 150) for n in range(5)]
    folder = Folder(tmp_path, rows, osm=write_osm(tmp_path / "map.osm", [ROAD]))
    folder.crawl()
    starts, search = set(), reach.Reach
    monkeypatch.setattr(reach, "Reach", lambda *given, **how: starts.add(given[1]) or search(*given, **how))
    folder.write([*rows[:4], pylon("4", 1200, 170)])
    folder.crawl()
    assert starts == {at(1200, 170)}
