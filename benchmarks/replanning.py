"""A first run and the daily changes after it, by this checkout and by another, in turns on the same machine.

    python -m benchmarks.replanning COMMIT_OR_FOLDER imperial | andorra | bayreuth | harrisburg

Each run is the whole command line, with a Prefect server of its own. The first has an empty output folder and cache of
maps, but compiled searches. Both checkouts use this one's libraries, and read the pylons from the same CSV file.
"""

import datetime as dt
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.pipeline import EXTRACTS, REGIONS, office_flag, peak_bytes
from pylonplan.planner.cache import cache_folder
from pylonplan.planner.project.pylon_list import read_list
from pylonplan.planner.project.settings import Settings
from tests.processes import running
from tests.projects import write_rows
from tests.shared_data import ROOT

DEGREES_PER_M = 1 / 111_200  # northwards
MOVED_M, ADDED_M = 50, 200
DAILY_SHARE = 0.05  # of the routes, which are driven in a day
HORIZON = "--horizon", "14d", "--cycle", "30d", "--fresh", "--crews"


class Figures(NamedTuple):
    wall_s: float
    peak_gb: float
    teams: int


@dataclass(frozen=True)
class Contender:
    """A checkout, and its project on one region."""

    checkout: Path
    folder: Path
    region: str

    def run(self, pylons: pd.DataFrame, *flags: object) -> Figures:
        write_rows(self.folder / "pylons.csv", pylons)
        site = "--pylons", "pylons.csv", office_flag(self.region), "--osm", extract_of(self.region)
        own = {"PREFECT_HOME": self.folder / "prefect", "PREFECT_API_URL": None}
        own |= {"PYTHONPATH": self.checkout / "src", "PYLONPLAN_CACHE": self.folder / "cache"}
        began, log = time.perf_counter(), self.folder / "log"
        with running("python", "-m", "pylonplan", "run", *site, *flags, cwd=self.folder, env=own, log=log) as run:
            peak = peak_bytes(run)
        if run.returncode not in (0, 4):
            sys.exit(log.read_text())
        return Figures(time.perf_counter() - began, peak / 1e9, len(self.teams()))

    def teams(self) -> list[dict[str, Any]]:
        return list(json.loads((self.folder / "data/processed/plan/plan.json").read_bytes())["teams"])

    def with_records(self) -> tuple[str, str]:
        """Writes yesterday's records of its own first routes, and returns their flag."""
        teams, yesterday = self.teams(), dt.date.today() - dt.timedelta(days=1)
        stops = (stop for team in teams[: math.ceil(DAILY_SHARE * len(teams))] for stop in team["stops"])
        write_rows(self.folder / "records.csv", [name_of(stop) | {"date": yesterday} for stop in stops])
        return "--inspections", "records.csv"


def name_of(stop: dict[str, Any]) -> dict[str, Any]:
    return {"line": stop["line"], "pylon": stop["pylon"]}


def extract_of(region: str) -> Path:
    return REGIONS / region / EXTRACTS.get(region, "imperial-county.osm.pbf")


def pylons_of(region: str) -> pd.DataFrame:
    listed = REGIONS / region / "pylons.csv"
    pylons = read_list([listed if listed.exists() else extract_of(region)], Settings(), needs_dates=False).pylons
    return pd.DataFrame([(*pylon.id, *pylon.position) for pylon in pylons], columns=["line", "pylon", "lon", "lat"])


def checked_out(commit: str, folder: Path) -> Path:
    if Path(commit).is_dir():
        return Path(commit).resolve()
    subprocess.run(["git", "clone", "--quiet", "--shared", "--no-checkout", ROOT, folder], check=True)
    exact = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "--verify", commit], text=True).strip()
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", "--detach", exact], check=True)
    return folder


def compiled_contender(checkout: Path, folder: Path, region: str) -> Contender:
    """The smallest region compiles the checkout's searches, unless the usual cache has them."""
    trial = Contender(checkout, folder.with_suffix(".trial"), "harrisburg")
    (trial.folder / "cache/compiled").mkdir(parents=True)
    with suppress(FileNotFoundError):
        shutil.copytree(cache_folder() / "compiled", trial.folder / "cache/compiled", dirs_exist_ok=True)
    for flags in ((), (*HORIZON, 2)):
        trial.run(pylons_of(trial.region), *flags)
    shutil.copytree(trial.folder / "cache/compiled", folder / "cache/compiled")
    return Contender(checkout, folder, region)


def cases(both: list[Contender], pylons: pd.DataFrame) -> Iterator[tuple[str, list[Figures]]]:
    """Each change comes on top of those before it."""
    yield "The first run", [each.run(pylons) for each in both]
    teams = both[0].teams()
    planned = (pylons[["line", "pylon"]] == pd.Series(name_of(teams[len(teams) // 2]["stops"][0]))).all(axis="columns")
    pylons.loc[planned, "lat"] += MOVED_M * DEGREES_PER_M
    yield "One pylon moved", [each.run(pylons) for each in both]
    added = pylons[planned].assign(
        pylon=lambda row: row.pylon + "+1", lat=lambda row: row.lat + ADDED_M * DEGREES_PER_M
    )
    pylons = pd.concat([pylons, added]).sort_index(kind="stable")
    yield "One pylon added", [each.run(pylons) for each in both]
    yield "A day's records added", [each.run(pylons, *each.with_records()) for each in both]
    for crews in (2, 20):
        yield f"A 14-day horizon, {crews} crews", [each.run(pylons, *HORIZON, crews) for each in both]


def main(commit: str, region: str, scratch: Path) -> None:
    checkouts = {"other": checked_out(commit, scratch / "checkout"), "this": ROOT}
    both = [compiled_contender(checkout, scratch / name, region) for name, checkout in checkouts.items()]
    print(f"Each cell has {commit}, then this checkout.\n")
    print(f"| Case | Wall s | Of the first run of {commit} | Peak GB | Teams |\n" + "|---" * 5 + "|")
    first_s = 0.0
    for case, runs in cases(both, pylons_of(region)):
        first_s = first_s or runs[0].wall_s
        cells = [(f"{each:.0f}", f"{each / first_s:.2f}", f"{gb:.2f}", str(teams)) for each, gb, teams in runs]
        print("|", " | ".join([case, *map(", ".join, zip(*cells, strict=True))]), "|", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(sys.argv[1], sys.argv[2], Path(scratch_folder))
