"""Writes the example in data/raw: an invented valley. Nothing in it is real.

    python -m scripts.make_example [FOLDER]

Distances are metres east and north of the valley's west end.
"""

import csv
import datetime as dt
import math
import random
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from pylonplan.planner.geo.points import Point
from pylonplan.planner.plans.document import PlanDocument, Team, read_verified
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.stages.calibrate import CalibrateStage
from pylonplan.planner.stages.crawl.stage import CrawlStage
from pylonplan.planner.stages.matrix import MatrixStage
from pylonplan.planner.stages.plan import PlanStage
from pylonplan.planner.travel.providers.base import Request
from pylonplan.planner.travel.providers.engine import Engine
from tests.invented_roads import Map, Spot, on_earth, winding
from tests.invented_tracks import CHINA, Phone, Plane, Script, write_track

SEED = 2020
OFFICE = Point(119.601, 29.2005)
# The "real" drives are the engine's, made slower like the paper's, with noise and two wild entries.
REAL_FACTOR, REAL_OFFSET_S, REAL_NOISE_S = 1.12, 140, 35
WILD = {("East 220kV", "017"): 2400, ("South 110kV", "040"): 1900}
# The invented crews follow routes of the example's plan, but walk more slowly and inspect more quickly.
TRACKED_DAYS, FIRST_TRACK, REAL_PACE, REAL_INSPECTION_S = 5, dt.datetime(2026, 3, 2, 8, tzinfo=CHINA), 1.3, 480


def floor_m(east_m: float) -> float:
    """How far north the valley road runs."""
    return 420 * math.sin(east_m / 2300) + 60 * math.sin(east_m / 410)


def nearest(spots: list[Spot], to: Spot) -> Spot:
    return min(spots, key=lambda spot: math.dist(spot, to))


def lay_roads(chance: random.Random, valley: Map) -> list[Spot]:
    """The town, the roads on both banks and the river. Returns the spots on the northern side roads."""
    main = valley.add([(x, floor_m(x)) for x in range(0, 20_001, 100)], highway="secondary", name="Valley Road")
    lane = valley.add([(x, floor_m(x) - 900) for x in range(1000, 19_001, 100)], highway="tertiary", name="South Lane")
    valley.add([(x, floor_m(x) - 400 + 90 * math.sin(x / 330)) for x in range(-500, 20_501, 150)], waterway="river")
    for x in (1000, 7500, 13_000, 19_000):
        north, south = nearest(main, (x, floor_m(x))), nearest(lane, (x, floor_m(x) - 900))
        crossing = [north, (x, north[1] - 270), (x, north[1] - 530), south]
        for part, bridge in zip(pairwise(crossing), ("no", "yes", "no"), strict=True):
            # The middle bridges carry one lane each, in opposite directions.
            valley.add(list(part), highway="tertiary", bridge=bridge, oneway={7500: "yes", 13_000: "-1"}.get(x, "no"))
    for block in range(4):
        foot, next_foot = main[2 * block], main[2 * block + 2]
        corners = (foot[0], foot[1] + 260), (next_foot[0], next_foot[1] + 260)
        valley.add([foot, *corners, next_foot][block > 0 :], highway="residential", oneway="yes")
    side_roads: list[Spot] = []
    for x in range(2600, 19_000, 2000):
        reach_m = 500 if 10_000 < x < 13_500 else chance.uniform(1100, 1500)  # no road climbs the mountain
        top = (x + chance.uniform(-400, 400), floor_m(x) + reach_m)
        road = winding(chance, nearest(main, (x, floor_m(x))), top, sway_m=110, bend_m=480)
        side_roads += valley.add(road, highway="unclassified")
    for x in range(2000, 19_000, 1500):
        end = (x + chance.uniform(-300, 300), floor_m(x) - 900 - chance.uniform(450, 800))
        track = winding(chance, nearest(lane, (x, floor_m(x) - 900)), end, sway_m=50)
        valley.add(track, highway="track", tracktype="grade1")
    return side_roads


def string_lines(chance: random.Random) -> dict[str, list[Spot]]:
    def mountain_m(east_m: float) -> float:
        return 900 * math.exp(-(((east_m - 11_700) / 900) ** 2))

    east = [2000 + 355 * n + chance.uniform(-50, 50) for n in range(48)]
    south = [1500 + 243 * n + chance.uniform(-35, 35) for n in range(72)]
    return {
        "East 220kV": [(x, 0.8 * floor_m(x) + 1050 + mountain_m(x) + chance.uniform(-40, 40)) for x in east],
        "South 110kV": [(x, floor_m(x) - 1130 - 130 * math.sin(x / 1300) + chance.uniform(-25, 25)) for x in south],
    }


def write_pylons(chance: random.Random, lines: dict[str, list[Spot]], extract: Path, path: Path) -> None:
    engine = Engine(extract)
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["line", "pylon", "lon", "lat", "up_s", "down_s", "observed_s"])
        for line, spots in lines.items():
            for number, spot in enumerate(spots, 1):
                name, high_m = f"{number:03}", spot[1] - floor_m(spot[0]) - 1400
                # The valley has no elevation tile, so the list gives the climbs up the mountain.
                walks = [round(2400 + 3.2 * high_m), round(1800 + 2.2 * high_m)] if high_m > 0 else ["", ""]
                drive_s = engine.ask(Request("drive", (OFFICE,), (on_earth(spot),))).seconds[0]
                real_s = REAL_FACTOR * drive_s + REAL_OFFSET_S + chance.gauss(0, REAL_NOISE_S)
                rows.writerow([line, name, *on_earth(spot), *walks, round(real_s + WILD.get((line, name), 0))])


def example_plan(folder: Path) -> PlanDocument:
    files = {"pylons": [folder / "invented-pylons.csv"], "osm": folder / "invented-valley.osm"}
    with tempfile.TemporaryDirectory() as scratch:
        project = Project(Path(scratch), Settings(office=f"{OFFICE.lon},{OFFICE.lat}", **files))
        crawl = CrawlStage(project)
        survey = crawl.time_walks(crawl.place_pylons())
        crawl.time_drives(survey)
        crawl.save(survey)
        MatrixStage(project).assemble()
        CalibrateStage(project).calibrate()
        PlanStage(project).plan()
        return read_verified(project.out)


def follow(team: Team, engine: Engine, plane: Plane, chance: np.random.Generator) -> Script:
    """A crew's day on this route, with lunch after its middle pylon."""
    script, at, pace = Script(chance), OFFICE, REAL_PACE * chance.lognormal(0, 0.05)

    def drive(to: Point, seconds: int) -> Point:
        script.stay(chance.uniform(15, 40))
        line = map(Point._make, engine.drive(at, to).line.tolist())
        script.go([plane.place(point) for point in (*line, to)], seconds * chance.lognormal(0, 0.1))
        script.stay(chance.uniform(15, 40))
        return to

    script.stay(300)
    for number, stop in enumerate(team.stops):
        at = drive(Point(stop.drop_lon, stop.drop_lat), stop.drive_seconds)
        way = [plane.place(point) for point in (stop.walk.points if stop.walk else [at, (stop.lon, stop.lat)])]
        slowness = 1 if stop.walk_source == "given" else pace * chance.lognormal(0, 0.1)
        script.go(way, stop.up_seconds * slowness)
        script.stay(REAL_INSPECTION_S * chance.lognormal(0, 0.15), roam_m=8)
        script.go(way[::-1], stop.down_seconds * slowness)
        script.stay(2400 if number == len(team.stops) // 2 else 1)
    drive(OFFICE, team.return_seconds)
    script.stay(300)
    return script


def write_tracks(folder: Path) -> None:
    chance, plane, engine = np.random.default_rng(SEED), Plane(OFFICE), Engine(folder / "invented-valley.osm")
    by_modelled_walks = sorted(
        example_plan(folder).teams, key=lambda team: -sum(s.up_seconds for s in team.stops if s.walk_source != "given")
    )
    for day, team in enumerate(sorted(by_modelled_walks[:TRACKED_DAYS], key=lambda team: team.number)):
        start, phone = FIRST_TRACK + dt.timedelta(day), Phone(every_s=15, noise_m=4, spikes_per_hour=2)
        path = folder / "invented-tracks" / f"invented-{start.date()}.{'kmz' if day else 'gpx'}"
        write_track(path, plane, start, *phone.record(follow(team, engine, plane, chance), chance))


def main(folder: Path) -> None:
    chance, valley = random.Random(SEED), Map()
    side_roads, lines = lay_roads(chance, valley), string_lines(chance)
    for spot in lines["East 220kV"][::2]:
        start, end = nearest(side_roads, spot), (spot[0] + 12, spot[1] - 15)
        if math.dist(start, end) > 150:
            valley.add(winding(chance, start, end, sway_m=25, bend_m=300), highway="path")
    valley.write(folder / "invented-valley.osm")
    write_pylons(chance, lines, folder / "invented-valley.osm", folder / "invented-pylons.csv")
    write_tracks(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "data" / "raw")
