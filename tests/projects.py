"""Small invented projects, and running their stages without Prefect."""

import csv
import errno
import json
import os
import random
import stat
import subprocess
import sys
from contextlib import contextmanager, suppress

import numpy as np
import pandas as pd
import pytest

from pylonplan.planner.plans.document import read_verified
from pylonplan.planner.progress import Progress
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.stages.calibrate import CalibrateStage
from pylonplan.planner.stages.crawl.stage import CrawlStage
from pylonplan.planner.stages.matrix import MatrixStage
from pylonplan.planner.stages.plan import PlanStage
from tests.shared_data import ROOT, shared
from tests.stand_ins import KEY

OFFICE = (119.601, 29.2005)
VALLEY = ROOT / "data/raw/invented-valley.osm"
VALLEY_PYLONS = ROOT / "data/raw/invented-pylons.csv"
KEYS = {"BAIDU_AK": KEY, "AMAP_KEY": KEY}


class Heard(Progress):
    def __init__(self):
        self.lines = []

    def say(self, message):
        self.lines.append(message)

    warn = say

    def __contains__(self, words):
        return any(words in line for line in self.lines)


def pylon_rows(count, *, drops=True, seed=1):
    """Pylons on two lines east of the office, each about 110 m north of its drop-off."""
    chance, rows = random.Random(seed), []
    for number in range(count):
        lon = round(119.61 + 0.004 * (number // 2) + chance.uniform(0, 0.001), 6)
        lat = round(29.21 + 0.02 * (number % 2) + chance.uniform(0, 0.002), 6)
        row = {"line": "AB"[number % 2], "pylon": f"{number // 2 + 1:03}", "lon": lon, "lat": lat}
        rows.append(row | ({"drop_lon": lon, "drop_lat": round(lat - 0.001, 6)} if drops else {}))
    return rows


def valley_rows(line, count):
    with VALLEY_PYLONS.open() as file:
        rows = [row for row in csv.DictReader(file) if row["line"].startswith(line)]
    return [{name: row[name] for name in ("line", "pylon", "lon", "lat")} for row in rows[:count]]


def drop(row):
    return row["drop_lon"], row["drop_lat"]


def write_rows(path, rows):
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


class Folder:
    """A project whose settings stand in its pylonplan.toml. Keywords to its methods are flags."""

    def __init__(self, path, rows, **settings):
        self.path, self.out, self.heard = path, path / "out", Heard()
        self.settings = {"pylons": "pylons.csv", "office": "{},{}".format(*OFFICE), "out": "out"}
        path.mkdir(exist_ok=True)
        self.write(rows)
        self.set(**settings)

    @classmethod
    def existing(cls, path):
        folder = cls.__new__(cls)
        folder.path, folder.out, folder.heard = path, path / "out", Heard()
        return folder

    def write(self, rows, name="pylons.csv"):
        return write_rows(self.path / name, rows)

    def set(self, **settings):
        self.settings |= settings
        lines = [
            f"{name} = {json.dumps(value, default=str)}" for name, value in self.settings.items() if value is not None
        ]
        (self.path / "pylonplan.toml").write_text("\n".join(lines))

    def stage(self, kind, flags=None, **how):
        return kind(Project(self.path, Settings(**(flags or {}))), self.heard, **how)

    def crawl(self, keys=KEYS, **flags):
        """The crawl's report, or None if it was skipped."""
        stage = self.stage(CrawlStage, flags, find_key=keys.get)
        if stage.skipped():
            return None
        with stage.resumable():
            survey = stage.time_walks(stage.place_pylons())
            stage.time_drives(survey)
        return stage.save(survey)

    def dry_run(self, **flags):
        return self.stage(CrawlStage, flags, dispatch=None).dry_run()

    def matrix(self, **flags):
        if not (stage := self.stage(MatrixStage, flags)).skipped():
            stage.assemble()
        return self.matrix_file("matrix.parquet")

    def matrix_file(self, name):
        return pd.read_parquet(self.out / name).set_index(["origin", "destination"])

    def replan(self, **flags):
        self.matrix(**flags)
        for kind, work in ((CalibrateStage, CalibrateStage.calibrate), (PlanStage, PlanStage.plan)):
            if not (stage := self.stage(kind, flags)).skipped():
                work(stage)
        return read_verified(self.out)

    def plan(self, **flags):
        self.crawl(**flags)
        return self.replan(**flags)

    def sites(self):
        return pd.read_parquet(self.out / "sites.parquet")


@contextmanager
def keeping_read_only_files():
    """As Windows does, which lets nobody delete or replace one."""

    def unless_read_only(change):
        def guarded(*paths, **options):
            with suppress(FileNotFoundError):
                if not os.lstat(paths[-1], **options).st_mode & stat.S_IWUSR:
                    raise PermissionError(errno.EACCES, "Access is denied")
            return change(*paths, **options)

        return guarded

    with pytest.MonkeyPatch.context() as patch:
        for name in () if sys.platform == "win32" else ("replace", "unlink"):
            patch.setattr(os, name, unless_read_only(getattr(os, name)))
        yield


def judged(out, plan_file, *options):
    """What the independent checker says of a plan, against the matrix that the run wrote."""
    table = pd.read_parquet(out / "matrix.calibrated.parquet").pivot(
        index="origin", columns="destination", values="seconds"
    )
    np.savetxt(out / "T.csv", table.astype(float).fillna(np.inf), delimiter=",", fmt="%.0f")
    command = [sys.executable, shared("tools/check_plan.py"), out / "T.csv", out / plan_file, *map(str, options)]
    return subprocess.run(command, capture_output=True, text=True).stdout
