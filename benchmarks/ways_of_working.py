"""What loops and drones save, and what choosing their halts costs.

    python -m benchmarks.ways_of_working andorra | scale

`andorra` is `pylonplan compare` on Andorra's pylons, with drop-offs found from the extract.
`scale` chooses the halts of 4,000 invented pylons, without a map, and counts processor time.
"""

import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.tables import print_head, print_row
from pylonplan.planner.access.halts.chooser import HaltChooser
from pylonplan.planner.access.halts.parking import Parking
from pylonplan.planner.commands.compare import compare
from pylonplan.planner.geo.points import Point, rounded
from pylonplan.planner.progress import SILENT
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.model import Office, Pylon, PylonId
from pylonplan.planner.travel.matrix import Matrix
from pylonplan.planner.travel.survey import Survey, SurveyedPylon
from tests.projects import Folder
from tests.shared_data import SHARED

METRE = 1 / 111_000  # in degrees, on the equator


def andorra() -> None:
    region = SHARED / "data/regions/andorra"
    pylons, office = pd.read_csv(region / "pylons.csv", dtype=str), pd.read_csv(region / "office.csv").iloc[0]
    inputs = {"osm": region / "andorra.osm.pbf", "dem": region / "N42E001.hgt.zip"}
    with tempfile.TemporaryDirectory() as folder:
        Folder(Path(folder), pylons[["line", "pylon", "lon", "lat"]], office=f"{office.lon},{office.lat}", **inputs)
        rows = compare(Project(Path(folder)), SILENT).rows()
    print_head(*rows[0])
    for row in rows:
        print_row(*row.values())


def invented_parking(lines: int = 40, each: int = 100) -> Parking:
    """Lines 700 m apart, with a pylon every 120 m, that wander up to 900 m from their roads."""
    chance, sites, walks_s = random.Random(0), [], [0.0]
    for line in range(lines):
        away_m = 0.0
        for number in range(each):
            away_m = min(900, abs(away_m + chance.uniform(-80, 80)))
            drop = rounded(Point(10 + number * 120 * METRE, line * 700 * METRE))
            pylon = Pylon(PylonId(str(line), str(number)), rounded(Point(drop.lon, drop.lat + away_m * METRE)))
            sites.append(SurveyedPylon(drop, drop, "given", pylon=pylon))
            walks_s.append(round(away_m / 0.5))
    shape, walk_s = (len(walks_s), len(walks_s)), np.array(walks_s, np.float32)
    matrix = Matrix(np.full(shape, 1800, np.float32), walk_s, walk_s, np.zeros(shape, np.uint8))
    return Parking(Survey(Office("", Point(10, 0)), tuple(sites), "estimate"), matrix, workday_s=28800, halt_s=0)


def scale() -> None:
    parking = invented_parking()
    print_head("Way of working", "Pylons", "Halts", "Processor time, s")
    for way in ("walk_loops", "drone"):
        began_s = time.process_time()
        halts = HaltChooser(parking, Settings(**{way: True})).choose(range(1, len(parking.pylons) + 1))
        print_row(way, len(parking.pylons), len(halts), round(time.process_time() - began_s))


if __name__ == "__main__":
    {"andorra": andorra, "scale": scale}[sys.argv[1]]()
