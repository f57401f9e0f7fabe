import numpy as np

from pylonplan.planner.geo.points import Point
from pylonplan.planner.travel.drawn_drives import DrawnDrives
from pylonplan.planner.travel.providers.engine import Engine
from tests.projects import VALLEY, valley_rows


def test_a_drive_is_drawn_once_and_comes_back_the_same(monkeypatch):
    rows, engine = valley_rows("", 9), Engine(VALLEY)
    leg = [Point(float(row["lon"]), float(row["lat"])) for row in (rows[0], rows[-1])]
    line, is_private = engine.drive(*leg)
    DrawnDrives(engine).between(*leg)
    monkeypatch.setattr(engine, "drive", None)
    corners, is_private_again = DrawnDrives(engine).between(*leg)
    assert len(line) > 2
    assert (np.array_equal(corners, line), is_private_again) == (True, is_private)
