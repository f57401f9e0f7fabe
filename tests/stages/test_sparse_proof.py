"""What is said of a plan after a sparse crawl, on six short lines that lie far apart."""

import json
import math
import random
import shutil

import numpy as np
import pytest

from pylonplan.planner.commands.solve import solve_file
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.stages.calibrate import read_calibration
from pylonplan.planner.travel.matrix_file import read_matrix
from pylonplan.planner.travel.sparse.unknown_drives import at_floors
from pylonplan.planner.travel.survey import read_survey
from tests.projects import OFFICE, Folder, drop, pylon_rows
from tests.stand_ins import BaiduStandIn, World

SHORTER = {"inspect": "2m"}


def scattered_rows():
    chance, rows = random.Random(1), []
    for line in range(6):
        east, north = (end + chance.uniform(-0.2, 0.2) for end in OFFICE)
        angle = chance.uniform(0, 2 * math.pi)
        for number in range(7):
            lon, lat = (
                round(at + 0.004 * number * part(angle), 6) for at, part in ((east, math.cos), (north, math.sin))
            )
            rows.append({"line": f"L{line}", "pylon": number + 1, "lon": lon, "lat": lat})
            rows[-1] |= {"drop_lon": lon, "drop_lat": round(lat - 0.001, 6)}
    return rows


def sparse_folder(path, rows, service):
    return Folder(path, rows, provider="baidu", url=service.url, rate=1e6, crawl="sparse")


@pytest.fixture(scope="module")
def crawled(tmp_path_factory):
    """A project after a sparse crawl, and the plan that a full crawl gives with shorter inspections."""
    root = tmp_path_factory.mktemp("scattered")
    with BaiduStandIn() as service:
        sparse = sparse_folder(root / "sparse", scattered_rows(), service)
        sparse.set(inspect="45m")
        sparse.plan()
        full = Folder.existing(shutil.copytree(sparse.path, root / "full"))
        yield service, sparse, full.plan(crawl="full", **SHORTER)


@pytest.fixture
def folder(crawled, tmp_path):
    crawled[0].pairs.clear()
    return Folder.existing(shutil.copytree(crawled[1].path, tmp_path / "copy"))


def assert_bounds_hold(plan, full):
    assert plan.min_teams_bound <= len(full.teams)
    assert len(plan.teams) != len(full.teams) or plan.total_seconds_bound <= full.total_seconds


def test_a_replan_that_is_held_back_proves_nothing_false_and_says_what_run_would_buy(crawled, folder):
    service, _, full = crawled
    plan = folder.replan(**SHORTER)
    assert len(plan.teams) > len(full.teams)
    assert_bounds_hold(plan, full)
    assert "held back" in plan.warnings[0]
    assert "would buy up to 86 pairs" in plan.warnings[0]
    assert f"would buy all {(folder.matrix().source == 'estimated').sum():,} " in plan.warnings[0]
    assert not service.pairs

    plan = folder.plan(**SHORTER)
    assert 0 < len(service.pairs) <= 86
    assert (len(plan.teams), plan.warnings) == (len(full.teams), [])
    assert_bounds_hold(plan, full)


def test_solve_on_the_sparse_matrix_proves_nothing_false(crawled, folder):
    settings = Settings(**SHORTER, teams=len(crawled[2].teams))
    assert_bounds_hold(solve_file(folder.out / "matrix.parquet", settings), crawled[2])


def test_bounds_that_were_saved_with_the_routes_are_not_trusted(crawled, tmp_path):
    small = Folder(tmp_path / "small", pylon_rows(7), **crawled[1].settings)
    small.crawl()
    expected, path = small.replan(**SHORTER).total_seconds_bound, small.out / "stages/routes.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"bounds": {"teams": 7, "total_s": 1e9}}))
    assert small.replan(**SHORTER, crews=1).total_seconds_bound == expected


class FastWorld(World):
    """Straight drives at up to 154 km/h, times `speed`."""

    speed = 1

    def route(self, mode, a, b):
        seconds, metres = super().route(mode, a, b)
        return round(seconds / (6 * self.speed if mode == "drive" else 1)), metres


@pytest.mark.parametrize("case", ["too fast", "calibrated", "one spot"])
def test_no_floor_exceeds_the_real_drive(tmp_path, case):
    rows, world = pylon_rows(7, drops=case != "one spot"), FastWorld()
    world.speed = 2 if case == "too fast" else 1
    if case == "calibrated":
        rows = [row | {"observed_s": 0.6 * world.route("drive", OFFICE, drop(row))[0]} for row in rows]
    if case == "one spot":
        world.one_spot = [(row["lon"], row["lat"]) for row in (rows[0], rows[5])]
    with BaiduStandIn(world) as service:
        folder = sparse_folder(tmp_path, rows, service)
        folder.plan()
        sparse, survey = (
            read_matrix(folder.out / "matrix.calibrated.parquet"),
            read_survey(folder.out / "sites.parquet"),
        )
        factor = read_calibration(folder.out).factor
        folder.plan(crawl="full")
    floors_s = at_floors(sparse, survey, factor=factor, road_limit_m=2000).drive_s
    assert (factor < 0.7) == (case == "calibrated")
    assert np.any(floors_s < sparse.drive_s)
    assert np.all(floors_s <= read_matrix(folder.out / "matrix.calibrated.parquet").drive_s)
