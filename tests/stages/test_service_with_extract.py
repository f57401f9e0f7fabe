"""Drives from a service, with drop-offs and walks from an extract; and what a crew is told about its roads."""

import threading
from concurrent.futures import CancelledError

import pytest

from pylonplan.planner.access.dropoffs import DropOffChooser
from pylonplan.planner.commands.preflight import check_before
from pylonplan.planner.errors import CrawlStoppedError
from pylonplan.planner.geo.map_files import one_map
from pylonplan.planner.progress import Progress
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.stages.crawl.stage import CrawlStage
from pylonplan.planner.stages.publish import PublishStage
from tests.maps import write_osm
from tests.processes import eventually
from tests.projects import OFFICE, Folder
from tests.stand_ins import AmapStandIn, BaiduStandIn

ROAD = ([(119.6, 29.2), (119.61, 29.2), (119.62, 29.2), (119.63, 29.2)], {"highway": "secondary"})
LANE = [(119.61, 29.2), (119.61, 29.2025)]
ROWS = [{"line": "L", "pylon": name, "lon": lon, "lat": 29.203} for name, lon in (("1", 119.61), ("2", 119.62))]
FAR = {"line": "L", "pylon": "far", "lon": 119.63, "lat": 29.23}


def with_service(path, name, service, rows=ROWS):
    extract = write_osm(path / "map.osm", [ROAD])
    return Folder(path, rows, osm=extract, provider=name, url=service.url, rate=1e6)


@pytest.mark.parametrize(("name", "stand_in"), [("baidu", BaiduStandIn), ("amap", AmapStandIn)])
def test_the_service_drives_and_the_extract_walks(name, stand_in, tmp_path):
    with stand_in() as service:
        folder = with_service(tmp_path, name, service, [*ROWS, FAR])
        assert "6 pairs to fetch" in folder.dry_run()
        assert not folder.out.exists()
        plan = folder.plan()
    assert len(service.pairs) == 6  # no walk, and nothing for the pylon beyond the roads
    assert [(each.pylon, each.cause) for each in plan.unplanned] == [("far", "beyond_roads")]
    first = folder.sites().iloc[0]
    assert (first.drop_lat, first.up_s) == (pytest.approx(29.2), pytest.approx(332 / 0.5, rel=0.05))
    drive_s = service.world.route("drive", OFFICE, (first.drop_lon, first.drop_lat))[0]
    assert folder.matrix().drive_s[0, 1] == pytest.approx(drive_s, abs=1)
    assert (plan.times.provider, plan.times.map) == (name, "map.osm")
    assert "cannot choose" not in folder.heard


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_newer_extract_moves_a_paid_drop_off_only_when_asked(interrupted, tmp_path):
    with BaiduStandIn(**{"quota": 4} if interrupted else {}) as service:
        folder = with_service(tmp_path, "baidu", service)
        if interrupted:
            with pytest.raises(CrawlStoppedError):
                folder.crawl()
            service.quota = 100
        else:
            folder.crawl()
        write_osm(tmp_path / "map.osm", [ROAD, (LANE, {"highway": "residential"})])
        folder.crawl()
        assert folder.sites().drop_lat[0] == pytest.approx(29.2)
        assert len(service.pairs) == 6
        assert "--move-drop-offs" in folder.heard
        assert folder.crawl(move_drop_offs=True).fetched == 4
        assert folder.crawl().fetched == 0
        assert folder.sites().drop_lat[0] == pytest.approx(29.2025)


@pytest.mark.parametrize(
    ("file", "flags", "chosen"),
    [
        ({"provider": "baidu"}, {"osm": "a.osm"}, (True, None)),
        ({"osm": "a.osm"}, {"provider": "baidu"}, (False, "baidu")),
        ({"provider": "baidu"}, {"osm": "a.osm", "provider": "baidu"}, (True, "baidu")),
        ({"osm": "a.osm", "provider": "baidu"}, {}, (True, "baidu")),
    ],
)
def test_one_flag_alone_overrides_the_files_other_choice(file, flags, chosen, tmp_path):
    settings = Project(Folder(tmp_path, ROWS, **file).path, Settings(**flags)).settings
    assert (bool(settings.osm), settings.provider) == chosen


def test_the_sheet_names_the_drives_that_need_a_key(tmp_path):
    extract = write_osm(tmp_path / "map.osm", [ROAD, (LANE, {"highway": "service", "access": "private"})])
    folder = Folder(tmp_path, ROWS[:1], osm=extract)
    folder.plan()
    folder.stage(PublishStage).publish()
    (report,) = {path.resolve() for path in folder.out.glob("*/report.html")}
    assert "lies on the drive to L 1, Office" in report.read_text(encoding="utf-8")
    assert report.read_text(encoding="utf-8").count("<b>key</b>") == 2
    folder.crawl(private_roads=False)
    assert folder.sites().drop_lat[0] == pytest.approx(29.2)


def test_a_second_process_chooses_drop_offs_with_the_projects_settings(tmp_path, monkeypatch):
    def from_the_other_process(chooser, pylon, choose=DropOffChooser.choose):
        eventually(lambda: not chooser.needs_search(pylon), "the other process")
        return choose(chooser, pylon)

    monkeypatch.setattr("os.cpu_count", lambda: 2)
    monkeypatch.setattr("pylonplan.planner.access.placing.MANY_PLACES", 1)
    monkeypatch.setattr(DropOffChooser, "choose", from_the_other_process)
    extract = write_osm(tmp_path / "map.osm", [ROAD, (LANE, {"highway": "service", "access": "private"})])
    folder = Folder(tmp_path, ROWS[:1], osm=extract, private_roads=False, off_trail_speed=0.4321)
    folder.crawl()
    site = folder.sites().iloc[0]
    assert (site.drop_lat, site.up_s) == (pytest.approx(29.2), pytest.approx(332 / 0.4321, rel=0.05))


def test_a_car_is_told_what_a_4x4_would_reach(tmp_path):
    extract = write_osm(tmp_path / "map.osm", [ROAD, ([(119.63, 29.2), (119.63, 29.229)], {"highway": "track"})])
    folder = Folder(tmp_path, [ROWS[0], FAR, FAR | {"pylon": "remote", "lon": 119.6}], osm=extract)
    assert len(folder.plan().unplanned) == 2
    assert "1 pylon now left out: L far. If the crews have one, plan with --vehicle 4x4" in folder.heard
    assert [each.pylon for each in folder.plan(vehicle="4x4").unplanned] == ["remote"]


def test_a_stop_during_the_drives_ends_the_graph_for_the_4x4_too(tmp_path, monkeypatch):
    building, ended = threading.Event(), []

    def endless_tool(extract, folder, *arguments, beat, environment):
        building.set()
        try:
            eventually(beat, "the stop")
        except CancelledError:
            ended.append(folder)
            raise

    def step(label, done, total):
        if label.code == "crawl_stage.drives" and building.wait(60):
            raise KeyboardInterrupt

    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path / "cache"))
    folder = Folder(tmp_path, [*ROWS, FAR], osm=write_osm(tmp_path / "map.osm", [ROAD]))
    stage = folder.stage(CrawlStage)
    survey = stage.time_walks(stage.place_pylons())
    monkeypatch.setattr("pylonplan.planner.travel.providers.graphs.run_tool", endless_tool)
    monkeypatch.setattr(folder.heard, "step", step)
    with pytest.raises(KeyboardInterrupt):
        stage.time_drives(survey)
    assert [draft.exists() for draft in ended] == [False]


def test_merging_maps_shows_progress_and_can_be_stopped(tmp_path, monkeypatch):
    class Stopping(Progress):
        def step(self, label, done, total):
            assert label == "Preparing the map lane.osm (once)"
            raise KeyboardInterrupt

    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path / "cache"))
    road, lane = write_osm(tmp_path / "road.osm", [ROAD]), write_osm(tmp_path / "lane.osm", [(LANE, ROAD[1])], sign=-1)
    one_map([road])
    Folder(tmp_path, ROWS, osm=[str(road), str(lane)])
    with pytest.raises(KeyboardInterrupt):
        check_before("run", Project(tmp_path), Stopping())
    assert not list(tmp_path.glob("cache/maps/*/*.draft"))
