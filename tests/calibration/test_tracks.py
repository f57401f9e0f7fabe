"""Invented tracks, from their files to the visits that are counted."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.invented_days import FAULTS, invented_region
from benchmarks.tracks import days_found, trial
from pylonplan.planner.access.terrain import Terrain
from pylonplan.planner.calibration.fit import fit_calibration
from pylonplan.planner.calibration.model import DayTimes, Observation, RecordedDay
from pylonplan.planner.calibration.tracks import files, reading
from pylonplan.planner.calibration.tracks.factor import fit_factor
from pylonplan.planner.calibration.tracks.judging import crew_days
from pylonplan.planner.calibration.tracks.store import TrackStore
from pylonplan.planner.calibration.tracks.summary import recorded_day
from pylonplan.planner.calibration.tracks.walks import with_real_walks
from pylonplan.planner.geo.points import Point
from pylonplan.planner.plans.recorded_days import margin_needed
from pylonplan.planner.progress import SILENT
from pylonplan.planner.project.settings import Settings
from tests.invented_tracks import CHINA, Phone, Plane, Script, write_track

REGION = invented_region(1, 12)
PLANE, START = Plane(REGION.office), dt.datetime(2026, 3, 2, 7, tzinfo=CHINA)
PYLONS = [site.pylon for site in REGION.sites]
POSITIONS = [pylon.position for pylon in PYLONS]
TOPS = [PLANE.place(position) for position in POSITIONS]
TOP = TOPS[0]
ROAD = TOP - 300j


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("PYLONPLAN_CACHE", str(folder := tmp_path_factory.mktemp("cache")))
    return folder


def trip(parking=ROAD, *steps):
    return tour((parking, *steps))


def tour(*halts, home=0j, by_office=True):
    """A halt is a parking place and its steps. A step is a place to walk to, or seconds to stay."""
    script, office = Script(np.random.default_rng(0), home), [(0j, 180)] * by_office
    script.stay(300)
    for parking, *steps in (*office, *halts, *office, (home,)):
        script.go_at([parking], 10)
        for step in (60, *steps, 60):
            script.go_at([step], 0.6) if isinstance(step, complex) else script.stay(step)
    return Phone().record(script, script.chance)


def day_of(folder, track, **settings):
    write_track(folder / "a.gpx", PLANE, START, *track)
    (day,) = crew_days(read(folder)[0], PYLONS, Settings(**settings))
    return day


def read(folder, datum="wgs84", positions=POSITIONS):
    tracks = TrackStore(folder, None).read([folder], REGION.office, positions, datum, SILENT)
    return tracks.days, tracks.warnings


def test_days_with_many_faults_give_the_visits_and_the_pace():
    faults = [fault for fault in FAULTS if fault not in ("overnight", "two phones", "file twice")]
    counts, pace_error = trial(invented_region(7), faults, 7, days=6)
    assert counts["false"] == 0
    assert counts["found"] >= 0.9 * counts["made"]
    assert counts["found"] + counts["listed"] == counts["made"]
    assert abs(pace_error) < 0.1


def test_a_stroll_from_home_with_the_phone_left_on_is_neither_counted_nor_listed():
    counts, _ = trial(REGION, ["home by a pylon", "two phones", "file twice"], 1, days=1)
    assert (counts["found"], counts["false"], counts["listed in vain"]) == (counts["made"], 0, 0)


@pytest.mark.parametrize(
    ("parking", "steps", "verdict"),
    [
        (ROAD, (TOP, 600, ROAD), "counted"),
        (ROAD, (TOP, 3600, ROAD), "counted"),  # with lunch
        (ROAD, (TOP, 600, TOP + 40, 2400, ROAD), "counted"),  # with lunch in the shade
        (ROAD, (TOP, TOP + 40, 2400, ROAD), "not_close"),
        (ROAD, (TOP, 130, ROAD), "short"),
        (ROAD, (TOP - 35j, 600, ROAD), "not_close"),
        (ROAD, (TOP, TOP + 300j, TOP, ROAD), None),  # past it, twice
        (ROAD, (TOP, 2400, TOP + 300j, TOP, ROAD), "long"),
        (TOP + 8, (600,), "at_vehicle"),
        (ROAD, (900,), "drone"),
    ],
)
def test_only_a_clear_stay_counts(parking, steps, verdict, tmp_path):
    write_track(tmp_path / "a.gpx", PLANE, START, *trip(parking, *steps))
    days = days_found(tmp_path, REGION)
    assert next(("counted" if 0 in day.stays_s else day.doubts.get(0) for day in days), None) == verdict


def test_stops_at_the_foot_of_pylons_count_only_as_a_series_of_like_lengths(tmp_path):
    stops = [(top + 6, seconds) for top, seconds in zip(TOPS, (500, 30, 600, 2400, 450), strict=False)]
    day = day_of(tmp_path, tour(*stops))
    assert (day.stays_s.keys(), day.doubts[3]) == ({0, 2, 4}, "at_vehicle")
    assert day_of(tmp_path, tour(*stops, (TOPS[5] + 22, 500))).stays_s == {}
    assert day_of(tmp_path, tour(*stops[:4])).stays_s == {}
    assert day_of(tmp_path, tour(*stops), drone=True).stays_s == {}


def test_under_drone_long_halts_are_inspection_time_and_no_break(tmp_path):
    track = tour((ROAD, 1800), (TOPS[6] - 700j, TOPS[6] - 400j, 900, TOPS[6] - 700j))
    day = day_of(tmp_path, track, drone=True)
    real = recorded_day(day, PYLONS).real
    assert (day.stays_s, day.doubts[0], day.doubts[6]) == ({}, "drone", "drone")
    assert real.inspect_seconds == pytest.approx(1920 + 900, abs=90)
    assert real.seconds == pytest.approx(real.inspect_seconds + real.walk_seconds + real.drive_seconds, abs=120)


@pytest.mark.parametrize("by_office", [True, False])
def test_the_drives_from_home_and_back_are_no_part_of_the_day(by_office, tmp_path):
    day = day_of(tmp_path, tour((ROAD, TOP, 600, ROAD), home=-9000 + 0j, by_office=by_office))
    assert recorded_day(day, PYLONS).real.drive_seconds == pytest.approx(by_office * 2 * abs(ROAD) / 10, abs=30)


def test_under_drone_a_long_stay_at_a_pylon_may_be_a_launch(tmp_path):
    day = day_of(tmp_path, trip(ROAD, TOP, 1800, ROAD), drone=True, drone_range=abs(TOPS[1] - TOP) + 20)
    assert (day.stays_s, day.doubts) == ({}, {0: "drone", 1: "drone"})


def test_an_app_that_writes_no_points_while_standing_hides_nothing(tmp_path):
    seconds, places = tour(*((top - 300j, top, 600, top - 300j) for top in TOPS[:3]))
    near = abs(places[:, None] - TOPS[:3]).min(axis=1) < 12
    assert day_of(tmp_path, (seconds[~near], places[~near])).stays_s.keys() == {0, 1, 2}


def test_a_detour_on_the_way_up_is_not_what_the_next_crew_is_shown(tmp_path):
    day = day_of(tmp_path, trip(ROAD, ROAD + 500, TOP, 600, ROAD))
    listed = replace(REGION.sites[0], drop=Point(*PLANE.degrees(ROAD)), up_s=400, down_s=400)
    site = with_real_walks([listed], [day], 1, Terrain())[0]
    assert (site.up_s, site.down_s, site.way.length_m) == pytest.approx((500, 500, 300), rel=0.1)


def test_a_gap_that_could_hide_a_whole_visit_is_listed(tmp_path):
    seconds, places = trip(ROAD, TOP, 600, ROAD)
    seen = abs(places - TOP) > 120
    day = day_of(tmp_path, (seconds[seen], places[seen]))
    assert (day.stays_s, day.doubts) == ({}, {0: "no_signal"})


def test_a_gap_that_begins_and_ends_at_a_pylon_is_no_stay(tmp_path):
    seconds, places = trip(ROAD, TOP, TOP + 400j, TOP, ROAD)
    seen = places.imag < TOP.imag + 5
    write_track(tmp_path / "a.gpx", PLANE, START, seconds[seen], places[seen])
    (day,) = days_found(tmp_path, REGION)
    assert (day.stays_s, day.doubts[0]) == ({}, "no_signal")


def test_every_format_zone_and_datum_gives_one_day(tmp_path):
    track = trip(ROAD, TOP, 600, ROAD)
    write_track(tmp_path / "a.gpx", PLANE, START, *track)  # 23:00 of the day before, in UTC
    write_track(tmp_path / "b.kmz", PLANE, START.replace(tzinfo=None), *track)
    write_track(tmp_path / "c.ovkml", PLANE, START, *track, datum="gcj02", states_datum=True)
    (day,) = days_found(tmp_path, REGION)
    assert (day.date, len(day.phones), day.stays_s) == (START.date(), 3, {0: pytest.approx(600, abs=45)})


@pytest.mark.parametrize("time", ["<TimeStamp><when>{}</when></TimeStamp>", "<TimeSpan><begin>{}</begin></TimeSpan>"])
def test_a_placemark_for_each_point_is_a_track(time, tmp_path):
    seconds, places = trip(ROAD, TOP, 600, ROAD)
    marks = (
        f"<Placemark>{time.format(START + dt.timedelta(seconds=second))}"
        f"<Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"
        for second, lon, lat in zip(seconds, *PLANE.degrees(places), strict=True)
    )
    (tmp_path / "a.kml").write_text(f"<kml>{''.join(marks)}</kml>")
    assert days_found(tmp_path, REGION)[0].stays_s.keys() == {0}


def test_files_that_cannot_be_read_are_named_and_skipped(tmp_path):
    good = write_track(tmp_path / "good.gpx", PLANE, START, *trip(ROAD, TOP, 600, ROAD)).read_text()
    bad = {
        "cut.gpx": good[:200],
        "empty.kmz": "",
        "entity.gpx": '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>',
        "line.kml": "<kml><Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark></kml>",
        "watch.fit": "\x0e\x10.FIT",
    }
    for name, text in bad.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "good.gpx").write_text(good.replace('lat="', 'lat="x', 3))
    days, warnings = read(tmp_path)
    assert len(days) == 1
    assert [warning.arguments["file"] for warning in warnings] == list(bad)


def test_a_file_is_read_once_and_forgotten_when_it_goes(tmp_path, cache, monkeypatch):
    path = write_track(tmp_path / "a.gpx", PLANE, START, *trip(ROAD, TOP, 600, ROAD))
    read(tmp_path)
    monkeypatch.setattr(reading, "read_track", None)
    monkeypatch.setattr(files, "file_digest", None)
    assert read(tmp_path, positions=POSITIONS[::-1])[0][0].stays[0].pylon == len(POSITIONS) - 1
    path.unlink()
    assert read(tmp_path) == ([], [])
    assert [each for each in (cache / "tracks").rglob("*") if each.is_file()] == []


@pytest.mark.parametrize(
    ("ratios", "applied"),
    [([1.3, 1.4, 1.35, 1.5, 1.2], 1.35), ([1.3, 1.4, 1.35, 1.5], 1), ([0.7, 1.6, 1.3, 0.8, 1.4], 1), ([1.01] * 9, 1)],
)
def test_a_factor_needs_the_support_of_held_out_days(ratios, applied):
    assert fit_factor(ratios).applied == applied


def test_drives_between_pylons_get_the_factor_but_not_the_offset():
    drives = [
        Observation(
            line="A",
            pylon=str(s),
            crawled_seconds=s,
            observed_seconds=1.2 * s + 200 * (s > 400),
            between_pylons=s <= 400,
        )
        for s in (*range(100, 400, 10), *range(600, 3000, 200))
    ]
    fit = fit_calibration(drives)
    assert (fit.correction, fit.factor, fit.offset_seconds) == ("both", 1.2, 200)


def test_the_margin_keeps_nine_days_in_ten():
    def day(real_s):
        real, planned = (
            DayTimes(pylons=1, seconds=s, drive_seconds=0, walk_seconds=0, inspect_seconds=0) for s in (real_s, 1000)
        )
        names = {"first_pylon": "", "last_pylon": "", "is_whole": True, "as_planned": True}
        return RecordedDay(date=START.date(), real=real, planned=planned, workday_seconds=1000, **names)

    assert margin_needed([day(s) for s in (*[900] * 7, 1100, 1250, 2000)]) == 0.2
    assert margin_needed([day(900)]) == 0
    assert margin_needed([]) is None
