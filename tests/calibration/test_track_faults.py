"""Invented tracks as phones and receivers spoil them, from the folder to the plan."""

import datetime as dt
import re

import numpy as np
import pytest

from pylonplan.planner.geo.datums import from_wgs84
from pylonplan.planner.geo.points import Point
from tests.invented_tracks import CHINA, Phone, Plane, Script, write_track
from tests.projects import OFFICE, Folder, drop, pylon_rows

PLANE, ROWS = Plane(OFFICE), [row | {"drop_lat": row["lat"] - 0.002} for row in pylon_rows(8)]
START = dt.datetime(2026, 3, 2, 9, tzinfo=CHINA)
ALL = dict.fromkeys((1, 3, 5), START.date())


def a_day(indices=ALL):
    script = Script(np.random.default_rng(0))
    script.stay(400)
    for row in (ROWS[index - 1] for index in indices):
        for place, mps, stay_s in ((drop(row), 8, 60), ((row["lon"], row["lat"]), 0.6, 600), (drop(row), 0.6, 60)):
            script.go_at([PLANE.place(place)], mps)
            script.stay(stay_s)
    script.go_at([0j], 8)
    script.stay(400)
    return Phone(15).record(script, script.chance)


SECONDS, PLACES = a_day()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "tracks").mkdir()
    return Folder(tmp_path, ROWS, provider="estimate", tracks="tracks")


def write(folder, name="a.gpx", start=START, part=slice(None), **how):
    return write_track(folder.path / "tracks" / name, PLANE, start, SECONDS[part], PLACES[part], **how)


def outcome(folder, **flags):
    plan = folder.plan(**flags)
    return {site.index: site.date for site in plan.done}, " ".join(each for each in plan.warnings if "track" in each)


def as_tcx(text, holder="Activity"):
    point = r"<Trackpoint><Time>\3</Time><Position><LatitudeDegrees>\1</LatitudeDegrees>"
    point += r"<LongitudeDegrees>\2</LongitudeDegrees></Position></Trackpoint>"
    points = (each.expand(point) for each in re.finditer('lat="(.*?)" lon="(.*?)"><time>(.*?)<', text))
    return f"<TrainingCenterDatabase><{holder}><Track>{''.join(points)}</Track></{holder}></TrainingCenterDatabase>"


@pytest.mark.parametrize(
    ("name", "spoil", "warning"),
    [
        ("a.gpx", lambda text: text[:-200], "a.gpx: its XML is damaged"),
        ("a.gpx", lambda text: text[:-200] + "\0" * 4000, "points before the damage"),
        ("a.kml", lambda text: text[:-200], "points before the damage"),
        ("a.kml", lambda text: re.sub("<when>.*", "", text, count=1), "paired in their order"),
        ("a.gpx", as_tcx, ""),
        ("a.gpx", lambda text: as_tcx(text)[:-200], "points before the damage"),
        ("a.gpx", lambda text: text.replace("2026-03-02", "2006-07-17"), "2006-07-17. Old GPS receivers"),
        ("a.gpx", lambda text: text.replace("2026-03-02", "1980-01-06", 3), ""),
        ("a.gpx", lambda text: text.replace("T01", "T17").replace("T02", "T18"), "taken as local times"),
    ],
)
def test_a_spoilt_file_still_gives_its_day(folder, name, spoil, warning):
    path = write(folder, name)
    path.with_suffix(".txt" if not warning else path.suffix).write_text(spoil(path.read_text()))
    if not warning:
        path.unlink()
    done, warnings = outcome(folder)
    assert done == ALL
    assert warning in warnings if warning else not warnings


def test_every_file_that_is_not_used_is_named_with_its_cause(folder):
    gpx, kml = (write(folder, name).read_text() for name in ("a.gpx", "a.kml"))
    mark = "<Placemark><TimeStamp><when>2026-03-02T0{}:00:00Z</when></TimeStamp>"
    mark += "<Point><coordinates>119.6,29.2</coordinates></Point></Placemark>"
    files = {
        "a.gpx": (gpx.replace("2026-03-02", "2000-01-01"), "its clock was not set"),
        "a.kml": (re.sub("<when>.*", "", kml, count=100), "a part of it has"),
        "course.tcx": (as_tcx(gpx, "Course"), "it has no track with times"),
        "line.kml": (f"<kml>{mark.format(1)}{mark.format(2)}</kml>", "it has no track with times"),
        "nmea.txt": ("$GPRMC,010000,A,2830.0001,N,11830.0004,E,0.0,0.0,191226,,*14", "it is not a GPX"),
        "crew/a.gpx": (gpx.replace('lat="29', 'lat="28'), "it shows no stay at any pylon"),
    }
    (folder.path / "tracks/crew").mkdir()
    for name, (text, _) in files.items():
        (folder.path / "tracks" / name).write_text(text)
    done, warnings = outcome(folder)
    assert done == {}
    assert [name for name, (_, cause) in files.items() if f"track {name} is skipped: {cause}" not in warnings] == []


def test_a_day_after_today_is_named_and_counts_once_it_has_come(folder):
    write(folder)
    done, warnings = outcome(folder, today=START.date() - dt.timedelta(1))
    assert (done, "a.gpx: it is dated 2026-03-02, which is after today" in warnings) == ({}, True)
    assert outcome(folder, today=START.date()) == (ALL, "")


def test_a_track_is_read_in_the_datum_that_fits(folder):
    write(folder, datum="bd09")
    done, warnings = outcome(folder)
    assert (done, "it is read in that datum" in warnings) == (ALL, True)
    write(folder)
    moved = [from_wgs84(Point(row["lon"], row["lat"]), "gcj02") for row in ROWS]
    folder.write([row | point._asdict() for row, point in zip(pylon_rows(8, drops=False), moved, strict=True)])
    folder.set(datum="gcj02", office="{},{}".format(*from_wgs84(Point(*OFFICE), "gcj02")))
    assert outcome(folder) == (ALL, "")


def test_a_day_that_is_split_over_files_is_one_day_and_another_crews_is_not_part_of_it(folder):
    at_pylon = np.flatnonzero(abs(PLACES - PLANE.place((ROWS[2]["lon"], ROWS[2]["lat"]))) < 15)
    first, second = at_pylon[5], at_pylon[-5]
    write(folder, "c.gpx", part=slice(first + 1))
    write(folder, "b.gpx", part=slice(first, second))
    write(folder, "a.kmz", part=slice(second + 3, None))
    later = START + dt.timedelta(seconds=SECONDS[-1] + 600)
    write_track(folder.path / "tracks/other.gpx", PLANE, later, *a_day([2]))
    assert outcome(folder) == (ALL | {2: START.date()}, "")
    days = folder.plan().calibration.tracks.days
    assert [(day.real.pylons, day.is_whole) for day in days] == [(3, True), (1, True)]
