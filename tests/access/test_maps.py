"""Maps as they come: any valid file, several files, closed land, and the manual's table of rules."""

import gzip
import json
import re

import osmium
import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.geo import extracts
from pylonplan.planner.geo.map_files import one_map
from pylonplan.planner.geo.map_rules import Rule
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.stages.publish import PublishStage
from tests.maps import ROAD, across, at, box, line, pylon, write_osm
from tests.projects import Folder
from tests.shared_data import ROOT
from tests.stand_ins import BaiduStandIn

RIVER, RANGE = across({"waterway": "river"}), box({"military": "range", "name": "Dry Gulch"}, -300, 150, 300, 500)


def contents(path):
    """Each way by its tags and corners, as the router would read it."""
    ways = osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    return sorted((sorted(dict(way.tags).items()), [(node.lon, node.lat) for node in way.nodes]) for way in ways)


def rearranged(text, change):
    objects = [found[0] for found in re.finditer(r"<(node|way) .*?</\1>", text)]
    return f'<osm version="0.6">{"".join(change(objects))}</osm>'


def with_inline_corners(text):
    places = dict(re.findall(r'<node id="(\d+)" version="1" (lon=[^>]*)>', text))
    text = re.sub(r'<nd ref="(\d+)"', lambda found: f"{found[0]} {places[found[1]]}", text)
    return re.sub(r"<node .*?</node>", "", text)


DELETED = "<way id='7' action='delete' version='1'><nd ref='1'/><nd ref='43'/><tag k='highway' v='path'/></way>"
FORMS = {
    "backwards": lambda text: rearranged(text, reversed),
    "negative ids": lambda text: re.sub(r'(id|ref)="', r'\1="-', text),
    "repeated without tags": lambda text: rearranged(
        text, lambda each: [*each, *(re.sub("<tag[^>]*>", "", o) for o in each)]
    ),
    "corners on the ways": with_inline_corners,
    "deleted in an editor": lambda text: text.replace("</osm>", f"{DELETED}</osm>"),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_valid_file_reads_as_its_sorted_form(form, tmp_path):
    plain = write_osm(tmp_path / "plain.osm", [ROAD, RIVER])
    assert one_map([plain]) == plain
    (other := tmp_path / "other.osm.gz").write_bytes(gzip.compress(FORMS[form](plain.read_text()).encode()))
    assert contents(one_map([other])) == contents(plain)


@pytest.mark.parametrize("name", ["interpreter", "MAP.OSM"])
def test_a_file_is_known_by_its_content(name, tmp_path):
    assert contents(one_map([write_osm(tmp_path / name, [ROAD])])) == contents(write_osm(tmp_path / "a.osm", [ROAD]))


def test_later_files_add_change_and_delete(tmp_path, monkeypatch):
    monkeypatch.setattr(extracts, "BATCH_BYTES", 200)
    fences = [line({"barrier": "fence"}, (0, north), (50, north)) for north in (500, 600)]
    files = [write_osm(tmp_path / "plain.osm", [ROAD, RIVER])]
    files += [write_osm(tmp_path / f"{n}.osm", [fence], sign=-1) for n, fence in enumerate(fences)]
    edits = f'<node id="20" lon="119.6" lat="29.3"/>{DELETED.replace("7", "2")}'
    files.append(write_osm(tmp_path / "edits.osm", [], edits))
    road = [*ROAD[0][:19], (119.6, 29.3), *ROAD[0][20:]], ROAD[1]
    assert contents(one_map(files)) == contents(write_osm(tmp_path / "whole.osm", [road, *fences]))


def test_a_file_that_is_no_map_is_named(tmp_path):
    (notes := tmp_path / "notes.osm").write_text("<osm><node")
    with pytest.raises(InputError, match=r"notes\.osm cannot be read"):
        one_map([write_osm(tmp_path / "map.osm", [ROAD]), notes])


def test_a_drawn_track_is_driven_and_a_drawn_fence_is_not_crossed(tmp_path):
    track = line({"highway": "track", "tracktype": "grade2"}, (1050, -6), (1050, 1500))  # beside no node of the road
    fence = box({"barrier": "fence"}, -100, 100, 100, 300)
    files = [write_osm(tmp_path / "map.osm", [ROAD]), write_osm(tmp_path / "drawn.osm", [track, fence], sign=-1)]
    plan = Folder(tmp_path, [pylon("far", 1100, 1400), pylon("fenced", 0, 200)], osm=files).plan()
    (stop,) = plan.teams[0].stops
    assert (stop.pylon, stop.walk.metres) == ("far", pytest.approx(50, abs=2))
    assert stop.drive_seconds == pytest.approx(1925 / (55 / 3.6) + 1400 / (12 / 3.6), rel=0.1)
    assert ([site.pylon for site in plan.unplanned], plan.times.map) == (["fenced"], "map.osm, drawn.osm")


def test_one_path_stays_a_path(tmp_path):
    for given in (tmp_path, str(tmp_path), [tmp_path]):
        assert (Settings(osm=given).osm, Settings(osm=given).model_dump(mode="json")) == (
            tmp_path,
            {"osm": str(tmp_path)},
        )
    assert Settings(osm=["a", "b"]).model_dump(mode="json") == {"osm": ["a", "b"]}


@pytest.mark.parametrize("way_of_working", [{}, {"walk_spans": True}, {"walk_loops": True, "drone": True}])
def test_a_pylon_in_closed_land_is_planned_only_if_the_list_tells_how(way_of_working, tmp_path):
    drop = dict(zip(("drop_lon", "drop_lat"), at(100, 0), strict=True))
    rows = [
        pylon("out", 0, 100),
        pylon("in", 0, 200),
        pylon("walk", -100, 200, up_s=500),
        pylon("drop", 100, 200, **drop),
    ]
    plan = Folder(tmp_path, rows, osm=write_osm(tmp_path / "map.osm", [ROAD, RANGE]), **way_of_working).plan()
    (left_out,) = plan.unplanned
    assert (left_out.pylon, left_out.cause) == ("in", "unreachable")
    assert "closed land (Dry Gulch) and needs a permit" in left_out.reason


def test_no_vehicle_stops_in_closed_land_for_a_pylon_outside(tmp_path):
    inside = line({"highway": "service"}, (0, 0), (0, 480))
    far = box({"landuse": "military"}, 1500, -2500, 3100, 50)
    extract = write_osm(tmp_path / "map.osm", [ROAD, RANGE, inside, far])
    plan = Folder(tmp_path, [pylon("behind", 0, 550), pylon("cut off", 3200, 0)], osm=extract, road_limit=1000).plan()
    (stop,) = plan.teams[0].stops
    assert stop.drop_lat < at(0, 150).lat
    assert stop.walk.metres > 800
    assert [site.reason.code for site in plan.unplanned] == ["foot.permit_for_road"]


def test_a_crew_drives_round_to_a_bridge_beyond_the_road_limit(tmp_path):
    bridge = line({"highway": "path"}, (1500, 0), (1500, 200), (0, 200))
    extract = write_osm(tmp_path / "map.osm", [ROAD, RIVER, bridge])
    (stop,) = Folder(tmp_path, [pylon("a", 0, 200)], osm=extract, road_limit=500).plan().teams[0].stops
    assert stop.walk.metres == pytest.approx(1700, abs=20)


def test_a_corrected_map_gives_new_walks_and_buys_nothing(tmp_path):
    rows, plain = [pylon("a", 0, 200), pylon("b", 900, 100)], write_osm(tmp_path / "map.osm", [ROAD])
    fence = write_osm(tmp_path / "drawn.osm", [line({"barrier": "fence"}, (-300, 100), (300, 100))], sign=-1)
    with BaiduStandIn() as service:
        folder = Folder(tmp_path, rows, osm=plain, provider="baidu", url=service.url, rate=1e6)
        folder.crawl()
        service.requests.clear()
        folder.set(osm=[plain, fence])
        folder.crawl()
    assert not service.requests
    assert folder.sites()["up_s"][0] > 900


def test_the_sheet_marks_permits_fords_and_seasons_and_the_report_lists_long_walks(tmp_path):
    winter = line({"highway": "service", "motor_vehicle:conditional": "no @ (Nov-Apr)"}, (1000, 0), (1000, 900))
    night = line({"highway": "service", "access:conditional": "no @ (22:00-06:00)"}, (-500, 0), (-500, 900))
    wash = line({"waterway": "river", "intermittent": "yes"}, (2000, 500), (2900, 500))
    extract = write_osm(tmp_path / "map.osm", [ROAD, RANGE, winter, night, wash], tagged={at(2000, 0): {"ford": "yes"}})
    rows = [pylon("night", -500, 950), pylon("range", 0, 200, up_s=500), pylon("winter", 1000, 950)]
    folder = Folder(tmp_path, [*rows, pylon("far", 2500, 1500), pylon("further", 2600, 1600)], osm=extract)
    folder.plan()
    folder.stage(PublishStage).publish()
    (team,) = json.loads((folder.out / "plan/plan.json").read_text())["teams"]
    names = [stop["pylon"] for stop in team["stops"]]
    found = {stop["pylon"]: [tuple(each.values()) for each in stop["cautions"]] for stop in team["stops"]}
    after = dict(
        zip(
            names, [*map(found.get, names[1:]), [tuple(each.values()) for each in team["return_cautions"]]], strict=True
        )
    )
    assert found["range"][-2:] == [("permit", "walk", "Dry Gulch"), ("permit", "pylon", "Dry Gulch")]
    assert ("riverbed", "walk", "") in found["far"]
    assert ("seasonal", "drive", "Nov-Apr") in set(found["winter"]) & set(after["winter"])
    on_drives = [each[0] for some in (found[names[0]], *after.values()) for each in some if each[1] == "drive"]
    assert sorted(on_drives) == [
        "ford",
        "ford",
        "seasonal",
        "seasonal",
    ]  # there and back; not when passing by
    page = (folder.out / "plan/report.html").read_text(encoding="utf-8")
    assert "you enter closed land (Dry Gulch) on the way to L range." in page
    assert ">permit</mark>" in page
    costly = re.sub("<[^>]*>", " ", page.partition('id="costly-walks"')[2].partition("</section>")[0]).split()
    # 6,200 m at 0.5 m/s instead of 12 km/h are 10,540 s of a day's 28,800.
    assert " ".join(costly).endswith("L far – further 2 pylons 3 h 27 min 1,600 m · L further Map 0.4")


def test_the_manual_shows_every_rule_as_it_is():
    rows = re.findall(
        r"^\| ([A-Z][\w ]+) \| (`.*?`) \|", (ROOT / "docs/reference/maps.md").read_text(encoding="utf-8"), re.M
    )
    shown = {
        name.upper().replace(" ", "_"): tags.replace("`", "").replace(", ", ",").replace(";", "") for name, tags in rows
    }
    assert shown == {rule.name: rule.value for rule in Rule}
