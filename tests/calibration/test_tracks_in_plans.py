"""What invented tracks change in a project."""

import datetime as dt

import numpy as np
import pytest

from pylonplan.planner.stages.publish import PublishStage
from tests.invented_tracks import Phone, Plane, Script, write_track
from tests.maps import write_osm
from tests.projects import OFFICE, Folder, drop, pylon_rows
from tests.stand_ins import BaiduStandIn

PLANE, DAY = Plane(OFFICE), dt.date(2026, 3, 2)
HOME = -3000 - 2000j


@pytest.fixture(autouse=True)
def tracks(tmp_path):
    (tmp_path / "tracks").mkdir()


def record(folder, day, *visits):
    """A visit is a pylon's row, a parking place, and the seconds of the walk each way and of the stay."""
    script = Script(np.random.default_rng(day), HOME)
    script.go_at([0j], 10)
    script.stay(400)
    for row, parking, walk_s, stay_s in visits:
        start, top = PLANE.place(parking), PLANE.place((row["lon"], row["lat"]))
        bend = (start + top) / 2 + 40
        script.go_at([start], 8)
        script.stay(60)
        script.go([bend, top], walk_s)
        script.stay(stay_s)
        script.go([bend, start], walk_s)
        script.stay(60)
    script.go_at([0j], 8)
    script.stay(400)
    start = dt.datetime.combine(DAY + dt.timedelta(day), dt.time(8))
    write_track(folder.path / f"tracks/wang-{day}.gpx", PLANE, start, *Phone(10).record(script, script.chance))


def stops(plan):
    return {stop.index: stop for team in plan.teams for stop in team.stops}


def next_cycle(folder, **flags):
    return folder.plan(cycle=30, horizon=10, crews=2, today=DAY + dt.timedelta(25), **flags)


def test_the_loop_from_a_plan_to_the_corrected_one(tmp_path):
    rows = [row | {"drop_lat": row["lat"] - 0.003} for row in pylon_rows(8)]
    rows[7]["up_s"] = 500
    folder = Folder(tmp_path, rows, provider="estimate", tracks="tracks", workday="50m", balance="off")
    before = folder.plan()
    folder.stage(PublishStage).publish()
    assert (before.calibration.walk_factor, before.done) == (1, [])
    modelled = stops(before)
    for day in range(5):
        record(folder, day, (rows[day], drop(rows[day]), 1.5 * modelled[day + 1].up_seconds, 900))
    record(folder, 5, (rows[5], drop(rows[5]), 1000, 130))
    assert folder.crawl() is None
    plan = folder.plan(workday="8h")
    found = plan.calibration.tracks
    assert [(site.index, site.date) for site in plan.done] == [(day + 1, DAY + dt.timedelta(day)) for day in range(5)]
    assert plan.calibration.walk_factor == pytest.approx(1.5, rel=0.1)
    assert stops(plan)[7].up_seconds == pytest.approx(plan.calibration.walk_factor * modelled[7].up_seconds, abs=1)
    assert stops(plan)[8].up_seconds == 500
    assert found.suggested_inspect_seconds == pytest.approx(900, abs=60)
    assert all(day.as_planned for day in found.days)
    assert found.days[0].planned.walk_seconds == 2 * modelled[1].up_seconds
    assert 0.2 < found.suggested_margin < 0.5
    assert any(seen.observed_seconds for seen in plan.calibration.observations)

    folder.stage(PublishStage).publish()
    assert "Planned against real" in (folder.out / "plan/report.html").read_text(encoding="utf-8")
    assert not [path for path in folder.out.rglob("*.*") if path.is_file() and b"wang" in path.read_bytes()]
    table, copy = (folder.out / "plan/visits-to-confirm.csv").read_text(encoding="utf-8-sig"), tmp_path / "copy.csv"
    copy.write_text(table)
    assert 6 in stops(folder.plan(workday="8h", inspections="copy.csv"))
    copy.write_text(table.replace(",no,", ",yes,"))
    plan = folder.plan(workday="8h", inspections="copy.csv")
    assert (6 in stops(plan), plan.calibration.tracks.doubtful) == (False, [])


def test_a_pylon_without_a_mapped_way_takes_the_recorded_parking_and_way(tmp_path):
    road = ([(119.6, 29.2), (119.65, 29.2)], {"highway": "secondary"})
    river = ([(119.5, 29.202), (119.75, 29.202)], {"waterway": "river"})
    row, parking = {"line": "L", "pylon": "1", "lon": 119.62, "lat": 29.204}, (119.623, 29.2)
    folder = Folder(tmp_path, [row], osm=write_osm(tmp_path / "map.osm", [road, river]), tracks="tracks")
    assert len(folder.plan().unplanned) == 1
    record(folder, 0, (row, parking, 900, 600))
    plan = next_cycle(folder)
    stop = stops(plan)[1]
    assert (stop.last, stop.walk_source, plan.format) == (DAY, "recorded", 2)
    assert (stop.drop_lon, stop.drop_lat) == pytest.approx(parking, abs=2e-4)
    assert stop.up_seconds == pytest.approx(900, rel=0.1)
    assert len(stop.walk.points) > 2
    record(folder, 1, (row, parking, 950, 600))
    assert folder.crawl() is None


@pytest.mark.parametrize("crawl", ["full", "sparse"])
def test_a_paid_drop_off_moves_only_when_asked(crawl, tmp_path):
    rows = pylon_rows(3, drops=False)
    parking = (rows[0]["lon"], rows[0]["lat"] - 0.003)
    with BaiduStandIn() as service:
        folder = Folder(tmp_path, rows, provider="baidu", url=service.url, rate=1e6, tracks="tracks", crawl=crawl)
        folder.plan()
        bought = len(service.pairs)
        record(folder, 0, (rows[0], parking, 500, 600))
        assert len(folder.plan().done) == 1
        assert len(service.pairs) == bought
        assert "moving them would buy up to" in folder.heard
        assert folder.crawl(move_drop_offs=True).fetched > 0
        assert folder.crawl().fetched == 0
        assert folder.sites().drop_lat[0] == pytest.approx(parking[1], abs=2e-4)
