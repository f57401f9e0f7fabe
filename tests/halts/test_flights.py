"""--drone: range, sight, batteries and no-fly areas, and the check that is made apart from the choice."""

import json
import re
import zipfile

import numpy as np
import pytest

from pylonplan.planner.access.halts.no_fly import NoFly
from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.planning.halt_checks import halt_violations
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.reports.summary import sentences
from pylonplan.planner.travel.survey import read_survey
from tests.halts.ground import METRE, ROAD, box, codes, estimated, line, publish, stops
from tests.maps import write_osm
from tests.projects import Folder


def ridge_tile(folder):
    """Level, but for a ridge 80 m high that runs 185 m north of the road."""
    heights = np.zeros((1201, 1201), ">i2")
    heights[960 - 2] = 80
    heights.tofile(folder / "N29E119.hgt")
    return folder / "N29E119.hgt"


def areas(path, *rings):
    features = [{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}} for ring in rings]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_a_flight_counts_setting_up_flying_and_a_battery_for_each_flight(tmp_path):
    plan = estimated(tmp_path, line(1, 300) + line(1, -200, name="S"), drone=True).plan()
    team = plan.teams[0]
    assert [stop.flight.number for stop in team.stops] == [1, 2]  # two inspections would eat into the reserve
    assert team.flight_seconds == pytest.approx(180 + 2 * 30 + 60 + 2 * 20, abs=4)
    assert (team.walk_seconds, team.stops[-1].halt) == (0, 1)
    assert {"halts.sight_unchecked", "halts.drop_offs_only"} <= codes(plan)


def test_a_longer_battery_serves_both_in_one_flight(tmp_path):
    team = estimated(tmp_path, line(2, 100), drone=True, battery="30m").plan().teams[0]
    assert [(stop.flight.number, stop.flight.back_seconds is None) for stop in team.stops] == [(1, True), (1, False)]


def test_pylons_out_of_range_are_flown_from_one_that_is_walked_to(tmp_path):
    plan = estimated(tmp_path, line(3, 1500), drone=True).plan()
    walked, *flown = plan.teams[0].stops
    assert (walked.index, walked.flight) == (2, None)
    assert [(stop.flight.launch_lon, stop.flight.launch_lat) for stop in flown] == [(walked.lon, walked.lat)] * 2
    assert walked.up_seconds == flown[-1].down_seconds == pytest.approx(3000, abs=5)


def test_a_given_climb_without_a_drop_off_is_not_flown_away(tmp_path):
    folder = estimated(tmp_path, line(3, 100, drops=False, up=3000, down=2000), drone=True, lunch="30m", start="11:00")
    plan = folder.plan()
    assert (plan.teams[0].walk_seconds, plan.teams[0].lunch.at_vehicle) == (5000, False)
    assert "halts.no_roadside" in codes(plan)
    publish(folder)
    folder.write([{"line": "R", "pylon": 2}], "done.csv")  # the one that the others were flown from
    assert folder.plan(done="done.csv").teams[0].walk_seconds == 5000


def test_a_pylon_that_is_left_out_says_why_it_is_not_flown(tmp_path):
    rows = line(1, 100) + line(1, 9000, first=1) + line(1, 100, first=2, up=30000, on_foot="yes")
    far, marked = estimated(tmp_path, rows, drone=True).plan().unplanned
    assert "no launch place within 500 m" in far.reason
    assert "asks for a visit on foot" in marked.reason


def test_a_marked_pylon_is_visited_on_foot(tmp_path):
    rows = [row | {"是否人工到位": mark} for row, mark in zip(line(3, 100), ["否", "是", ""], strict=True)]
    found = stops(estimated(tmp_path, rows, drone=True).plan())
    assert [found[index].flight is None for index in (1, 2, 3)] == [False, True, False]


def test_a_ridge_hides_a_pylon(tmp_path):
    plan = estimated(tmp_path, line(1, 400) + line(1, -400, first=8), drone=True, dem=ridge_tile(tmp_path)).plan()
    assert [stops(plan)[index].by for index in (1, 2)] == ["road", "drone"]
    assert "halts.sight_unchecked" not in codes(plan)


def test_no_flight_crosses_a_no_fly_area(tmp_path):
    strip = areas(tmp_path / "closed.geojson", box(119.60, 29.201, 119.61, 29.2012))
    folder = estimated(tmp_path, line(1, 400) + line(1, 400, first=8), drone=True, no_fly=strip)
    plan = folder.plan()
    assert [stops(plan)[index].by for index in (1, 2)] == ["road", "drone"]
    assert "airspace permission" in " ".join(sentences(plan))
    publish(folder)
    page = (folder.out / "plan/report.html").read_text(encoding="utf-8")
    assert page.count('<path class="closed"') == 3  # on the map, in its legend and on the sheet
    assert re.search(r"Halt \d: to the pylon and back", page)
    assert re.search("flight 1: 400 m N<", page)


def test_no_fly_areas_in_a_shifted_datum_get_a_warning(tmp_path):
    strip = areas(tmp_path / "closed.geojson", box(119.60, 29.201, 119.61, 29.2012))
    assert "halts.no_fly_datum" in codes(
        estimated(tmp_path, line(1, 400), drone=True, no_fly=strip, datum="gcj02").plan()
    )


def test_a_pylon_on_an_island_is_flown_from_a_launch_place_of_its_own(tmp_path):
    moat = [tuple(corner) for corner in box(119.618, 29.2 + 150 * METRE, 119.624, 29.2 + 650 * METRE)]
    osm = write_osm(tmp_path / "map.osm", [ROAD, (moat, {"waterway": "river"})])
    rows = line(1, 50, drops=False) + line(1, 400, first=6, drops=False) + line(1, 800, first=12, drops=False)
    folder = Folder(tmp_path, rows, osm=osm)
    assert [site.index for site in folder.plan().unplanned] == [2]
    assert "halts.drop_offs_only_until_crawl" in codes(folder.replan(drone=True))
    plan = folder.plan(drone=True)
    island, far = stops(plan)[2], stops(plan)[3]
    assert (plan.unplanned, island.by, island.drop_lat, island.up_seconds) == ([], "drone", 29.2, 0)
    assert far.by == "drone"  # from a point on the way up
    assert 300 / 0.5 <= far.up_seconds < 500 / 0.5
    assert set(folder.matrix().index.get_level_values("origin")) == {0, 1, 2, 3}  # a node is a pylon


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    folder = estimated(tmp_path_factory.mktemp("checked"), line(2, 400) + line(3, 1500, first=8), drone=True)
    return folder.plan(), read_survey(folder.out / "sites.parquet").pylons, folder.path


def edit_stop(index, /, **fields):
    return lambda plan, _: vars(stops(plan)[index]).update(fields)


def edit_flight(index, **fields):
    return lambda plan, _: vars(stops(plan)[index].flight).update(fields)


def never_land(plan, _):
    for stop in stops(plan).values():
        if stop.flight:
            stop.flight.back_seconds = None


def never_return(plan, _):
    for stop in stops(plan).values():
        stop.down_seconds = 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda *_: {"drone_range": 350}, "out of range"),
        (lambda *_: {"battery": "13m"}, "reserve"),
        (lambda _, path: {"dem": ridge_tile(path)}, "ground is in the way"),
        (lambda _, path: {"no_fly": areas(path / "a.json", box(119.6, 29.201, 119.61, 29.2012))}, "no-fly"),
        (edit_flight(1, out_seconds=1), "too little time"),
        (edit_flight(1, launch_lat=29.201), "no walk leads"),
        (edit_stop(3, drop_lon=119.7), "vehicle moves"),
        (never_land, "does not land"),
        (never_return, "does not return"),
    ],
)
def test_verification_finds_each_kind_of_fault(change, words, checked):
    plan, pylons, path = checked
    assert halt_violations(plan, pylons, Settings(drone=True)) == []
    plan = plan.model_copy(deep=True)
    settings = Settings(drone=True, **change(plan, path) or {})
    assert any(words in fault for fault in halt_violations(plan, pylons, settings))


def kml(shape):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark>{shape}</Placemark></Document></kml>'


def ring(corners):
    return f"<LinearRing><coordinates>{' '.join(f'{x},{y},0' for x, y in corners)}</coordinates></LinearRing>"


def test_kml_and_kmz_keep_their_holes(tmp_path):
    outer, inner = ring(box(1, 1, 4, 4)), ring(box(2, 2, 3, 3))
    sides = f"<outerBoundaryIs>{outer}</outerBoundaryIs><innerBoundaryIs>{inner}</innerBoundaryIs>"
    text = kml(f"<Polygon>{sides}</Polygon>")
    (tmp_path / "a.kml").write_text(text)
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", text)
    for name in ("a.kml", "a.kmz"):
        closed = NoFly.from_settings(Settings(no_fly=tmp_path / name))
        assert closed.blocks(Point(2.5, 2.5), [Point(2.6, 2.6), Point(5, 5)]).tolist() == [False, True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lon,lat\n1,2", "not GeoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "holds no area"),
        ('{"type": "Point", "coordinates": [1, 2]}', "Point, which is no area"),
        (kml("<Point><coordinates>1,2</coordinates></Point>"), "Point, which is no area"),
        (json.dumps({"type": "Polygon", "coordinates": [box(29, 119, 30, 120)]}), "latitude"),
        (json.dumps({"type": "Polygon", "coordinates": [[[1, 1], [2, 2], [1, 1]]]}), "three corners"),
    ],
)
def test_a_no_fly_file_is_refused_unless_all_of_it_is_understood(text, words, tmp_path):
    (tmp_path / "areas").write_text(text)
    with pytest.raises(InputError, match=words):
        NoFly.from_settings(Settings(no_fly=tmp_path / "areas"))
