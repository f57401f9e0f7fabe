"""The crawl against the real router, embedded and as a server."""

import shutil
import subprocess

import httpx
import pandas as pd
import psutil
import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.progress import Progress
from pylonplan.planner.travel.providers import graphs
from pylonplan.planner.travel.providers.base import Request
from pylonplan.planner.travel.providers.engine import Engine
from pylonplan.planner.travel.providers.graphs import graph, osrm_folder, run_tool, tool_command
from tests.maps import write_osm, write_tile
from tests.processes import environment, eventually, free_port
from tests.projects import VALLEY, Folder, judged, keeping_read_only_files, valley_rows
from tests.shared_data import shared

ROAD = [(round(119.6 + n / 1000, 3), 29.2) for n in range(61)]


def pylon(name, lon, lat, **more):
    return {"line": "L", "pylon": name, "lon": lon, "lat": lat, **more}


@pytest.fixture(scope="module")
def pitfalls(tmp_path_factory):
    """One road eastwards through a tunnel and over a bridge, a motorway beside it, and a road that joins nothing."""
    ways = [(ROAD[:11], {}), (ROAD[10:17], {"tunnel": "yes"}), (ROAD[16:25], {}), (ROAD[24:29], {"bridge": "yes"})]
    ways = [(points, {"highway": "secondary"} | tags) for points, tags in [*ways, (ROAD[28:], {})]]
    ways.append(([ROAD[32], (119.633, 29.203), (119.641, 29.203), ROAD[42]], {"highway": "motorway"}))
    ways.append(([(119.65, 29.204), (119.652, 29.204)], {"highway": "residential"}))
    return write_osm(tmp_path_factory.mktemp("map") / "pitfalls.osm", ways)


def test_no_vehicle_stops_in_a_tunnel_on_a_bridge_a_motorway_or_an_island(pitfalls, tmp_path):
    rows = [pylon("tunnel", 119.612, 29.2002), pylon("bridge", 119.625, 29.2002)]
    rows += [pylon("motorway", 119.637, 29.2028), pylon("island", 119.651, 29.2042)]
    folder = Folder(tmp_path, rows, osm=pitfalls)
    assert not folder.plan().unplanned
    sites = folder.sites()
    assert sites.drop_lon.tolist() == pytest.approx([119.61, 119.624, 119.637, 119.651], abs=3e-4)
    assert sites.drop_lat.tolist() == pytest.approx([29.2] * 4, abs=1e-5)
    assert sites.up_s[3] == pytest.approx(465 / 0.5, rel=0.02)


def test_given_drop_offs_and_walks_are_kept_and_climbs_count(pitfalls, tmp_path):
    rows = [pylon("given", 119.605, 29.2025, drop_lon=119.606, drop_lat=29.2, up_s=700, down_s=500)]
    rows += [pylon("climb", 119.62, 29.2025)]
    folder = Folder(tmp_path, rows, osm=pitfalls, dem=write_tile(tmp_path, rise_per_cell_m=20))
    folder.crawl()
    given, climb = folder.sites().itertuples()
    assert (given.drop_lon, given.up_s, given.down_s, given.walk_source) == (119.606, 700, 500, "given")
    assert climb.up_s - climb.down_s == pytest.approx(60 * (6 - 2), abs=2)


def test_a_pylon_has_moved_only_if_the_list_says_so(pitfalls, tmp_path):
    rows = [pylon("chosen", 119.612, 29.2002), pylon("given", 119.605, 29.2002, drop_lon=119.605, drop_lat=29.2)]
    folder = Folder(tmp_path, rows, provider="estimate")
    folder.crawl()
    before = folder.sites().asked_lon[0]
    folder.set(provider=None, osm=pitfalls)
    folder.write([rows[0], rows[1] | {"drop_lon": 119.606}])
    assert folder.crawl().moved == ["L given"]
    assert folder.sites().asked_lon[0] != before


def test_a_given_drop_off_away_from_the_roads_is_not_reached_for_free(pitfalls, tmp_path):
    rows = [
        pylon(name, 119.605, lat + 0.0001, drop_lon=119.605, drop_lat=lat)
        for name, lat in [("on", 29.2), ("off", 29.195)]
    ]
    folder = Folder(tmp_path, rows, osm=pitfalls)
    folder.crawl()
    drive_s = folder.matrix().drive_s
    assert drive_s[0, 2] - drive_s[0, 1] == pytest.approx(554 / (10 / 3.6), abs=2)
    assert "Drop-offs off the map's roads" in folder.heard


def test_a_pylon_beyond_the_roads_is_unplanned_until_the_limit_is_raised(pitfalls, tmp_path):
    folder = Folder(tmp_path, [pylon("near", 119.605, 29.201), pylon("far", 119.605, 29.225)], osm=pitfalls)
    (left_out,) = folder.plan().unplanned
    assert (left_out.pylon, left_out.cause, left_out.road_metres) == ("far", "beyond_roads", 2771)
    assert not folder.plan(road_limit=3000).unplanned


@pytest.mark.parametrize(("office", "hint"), [("119.6,29.3", False), ("29.2,60", False), ("40.2,-76.8", True)])
def test_an_office_off_the_map_is_an_error(office, hint, pitfalls, tmp_path):
    rows = [pylon("1", -76.8, 40.21) if hint else pylon("1", 119.605, 29.201)]
    with pytest.raises(InputError, match="off the map") as error:
        Folder(tmp_path, rows, osm=pitfalls, office=office).crawl()
    assert ("swapped" in str(error.value)) == hint


def test_a_list_that_is_swapped_too_is_caught_by_the_map(tmp_path):
    extract = write_osm(tmp_path / "west.osm", [([(1.55, 42.5), (1.56, 42.5), (1.57, 42.5)], {"highway": "primary"})])
    with pytest.raises(InputError, match="swapped"):
        Folder(tmp_path, [pylon("1", 42.501, 1.56)], osm=extract, office="42.5,1.55").crawl()


def test_a_file_that_is_no_map_is_refused_and_leaves_no_process(tmp_path):
    (tmp_path / "map.osm.pbf").write_text("not a map")
    before = set(psutil.Process().children())
    with pytest.raises(InputError, match=r"map\.osm\.pbf cannot be read as an OpenStreetMap extract"):
        Folder(tmp_path, valley_rows("East", 2), osm="map.osm.pbf").crawl()
    assert set(psutil.Process().children()) <= before


def test_a_graph_is_built_once_whatever_the_extract_is_called(tmp_path):
    (tmp_path / "renamed.osm").write_bytes(VALLEY.read_bytes())
    assert graph(tmp_path / "renamed.osm") == graph(VALLEY)


def test_a_graph_that_is_stopped_leaves_no_tool_running_and_is_built_next_time(tmp_path, monkeypatch):
    class Stopping(Progress):
        def step(self, label, done, total):
            if set(psutil.Process().children()) - before:
                raise KeyboardInterrupt

    monkeypatch.setattr(graphs, "HEARTBEAT_S", 0.001)
    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path / "cache"))
    before, extract = (
        set(psutil.Process().children()),
        write_osm(tmp_path / "map.osm", [(ROAD, {"highway": "primary"})]),
    )
    with pytest.raises(KeyboardInterrupt):
        graph(extract, progress=Stopping())
    assert set(psutil.Process().children()) <= before
    assert Engine(extract).drive(Point(*ROAD[0]), Point(*ROAD[9])).line.size


def test_pairs_that_share_a_table_get_the_answers_that_they_get_alone(tmp_path):
    router = Engine(write_osm(tmp_path / "map.osm", [(ROAD, {"highway": "primary"})]))
    starts, ends = (tuple(Point(ROAD[n][0], 29.201) for n in some) for some in ((3, 3, 40, 9), (9, 50, 3, 3)))
    together = router.ask(Request("drive", starts, ends, paired=True))
    alone = [router.ask(Request("drive", (start,), (end,))) for start, end in zip(starts, ends, strict=True)]
    assert together.seconds.tolist() == [each.seconds[0] for each in alone]
    assert together.origins_used + together.destinations_used == tuple(
        Point(point.lon, 29.2) for point in starts + ends
    )


def test_the_extract_may_be_read_only_and_it_and_the_cache_may_have_spaces_in_their_paths(tmp_path, monkeypatch):
    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path / "Li Ming 的 cache"))
    extract = write_osm(tmp_path / "my map v1. new.osm", [(ROAD, {"highway": "secondary"})])
    extract.chmod(0o444)
    with keeping_read_only_files():
        assert len(Engine(extract).drive(Point(*ROAD[0]), Point(*ROAD[9])).line) == 10


@pytest.fixture
def osrm_routed(tmp_path):
    servers, urls, paths = [], [], tmp_path / "foot.osrm"
    for file in (VALLEY, osrm_folder() / "share/profiles/foot.lua"):
        shutil.copy(file, tmp_path)
    run_tool(VALLEY, tmp_path, "osrm-extract", "-p", "foot.lua", "-o", paths.name, VALLEY.name)
    run_tool(VALLEY, tmp_path, "osrm-contract", paths.name)
    for served in (graph(VALLEY), paths):
        port = free_port()
        program, needed = tool_command("osrm-routed")
        command = [program, "-i", "127.0.0.1", "-p", str(port), "-t", "1", served.name]
        servers.append(subprocess.Popen(command, cwd=served.parent, env=environment(needed), stdout=subprocess.DEVNULL))
        urls.append(f"http://127.0.0.1:{port}")

    def answers(url):
        try:
            return httpx.get(f"{url}/nearest/v1/any/119.6,29.2").is_success
        except httpx.TransportError:
            return False

    try:
        eventually(lambda: all(map(answers, urls)), "osrm-routed")
        yield urls
    finally:
        for server in servers:
            server.kill()
            server.wait()


def test_a_real_osrm_server_gives_the_embedded_engines_drives(osrm_routed, tmp_path):
    embedded = Folder(tmp_path / "embedded", valley_rows("East", 48) + valley_rows("South", 72), osm=VALLEY)
    embedded.crawl()
    rows = embedded.sites()[["line", "pylon", "lon", "lat", "drop_lon", "drop_lat"]]
    rows = rows.assign(drop_lon=(rows.drop_lon + rows.index * 1e-6).round(6))  # so that no two share one
    embedded.write(rows)
    embedded.crawl()
    served = Folder(tmp_path / "served", rows, provider="osrm", url=osrm_routed[0], foot_url=osrm_routed[1])
    served.crawl()
    assert rows.drop_lon.nunique() > 100  # more than one request holds
    assert served.matrix().drive_s.equals(embedded.matrix().drive_s)
    assert "crawled" in set(served.sites().walk_source)


@pytest.mark.parametrize("drop_offs", [True, False])
def test_harrisburg_passes_the_independent_check(drop_offs, tmp_path):
    region = shared("data/regions/harrisburg")
    rows = pd.read_csv(region / "pylons.csv").iloc[:, : 6 if drop_offs else 4]
    folder = Folder(tmp_path, rows, osm=region / "harrisburg.osm.pbf", office="-76.821714,40.224874")
    assert folder.plan().proven_minimal
    assert judged(folder.out, "verified-plan.json").startswith("valid: 2 teams")
