"""What a first crawl does while it waits for Prefect's server."""

import pytest

from pylonplan.planner.access.dropoffs import DropOffChooser
from pylonplan.planner.errors import InputError
from pylonplan.planner.project.folder import Project
from pylonplan.planner.stages.crawl.head_start import prepare_crawl
from tests.maps import write_osm
from tests.projects import Folder
from tests.stand_ins import BaiduStandIn

ROAD = [(119.6, 29.2), (119.61, 29.2), (119.6234, 29.2)], {"highway": "secondary"}
ROWS = [{"line": "L", "pylon": n, "lon": 119.61 + n / 250, "lat": 29.202} for n in range(3)]


def test_it_buys_and_writes_nothing_and_the_crawl_chooses_no_drop_off_again(tmp_path, monkeypatch):
    with BaiduStandIn() as service:
        extract = write_osm(tmp_path / "map.osm", [ROAD])
        folder = Folder(tmp_path, ROWS, osm=extract, provider="baidu", url=service.url, rate=1e6)
        prepare_crawl(Project(tmp_path), folder.heard, is_over=lambda: False)
        assert (service.requests, folder.out.exists()) == ([], False)
        monkeypatch.delattr(DropOffChooser, "_choose")
        folder.crawl()
    assert list(folder.sites().drop_lat) == [29.2] * 3


def test_it_stops_once_the_server_has_started(tmp_path):
    folder, asked = Folder(tmp_path, ROWS, osm=write_osm(tmp_path / "map.osm", [ROAD])), []
    prepare_crawl(Project(tmp_path), folder.heard, is_over=lambda: asked.append("is it over?") or True)
    assert len(asked) == 1  # not once for each pylon


def test_a_fault_is_left_for_the_crawl_to_report(tmp_path):
    folder = Folder(tmp_path, ROWS, osm=write_osm(tmp_path / "map.osm", [ROAD]), office="119.9,29.5")
    prepare_crawl(Project(tmp_path), folder.heard, is_over=lambda: False)
    assert "off the map" not in folder.heard
    with pytest.raises(InputError, match="off the map"):
        folder.crawl()
