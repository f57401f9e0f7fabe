"""A first run by another checkout, and then a first run and the daily changes after it by this one.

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
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.pipeline import EXTRACTS, REGIONS, office_flag, timed_run
from benchmarks.tables import print_head, print_row
from pylonplan.planner.cache import cache_folder
from pylonplan.planner.project.pylon_list import read_list
from pylonplan.planner.project.settings import Settings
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
        return Figures(*timed_run(self.folder, *site, *flags, checkout=self.checkout), len(self.teams()))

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


def compiled_contender(checkout: Path, folder: Path, region: str, *uses: Sequence[object]) -> Contender:
    """The smallest region, run with each of these flags, compiles the searches that the usual cache lacks."""
    trial = Contender(checkout, folder.with_suffix(".trial"), "harrisburg")
    (trial.folder / "cache/compiled").mkdir(parents=True)
    with suppress(FileNotFoundError):
        shutil.copytree(cache_folder() / "compiled", trial.folder / "cache/compiled", dirs_exist_ok=True)
    for flags in uses:
        trial.run(pylons_of(trial.region), *flags)
    shutil.copytree(trial.folder / "cache/compiled", folder / "cache/compiled")
    return Contender(checkout, folder, region)


def cases(this: Contender, pylons: pd.DataFrame) -> Iterator[tuple[str, Figures]]:
    """Each change of the list comes on top of those before it."""
    yield "The first run", this.run(pylons)
    teams = this.teams()
    planned = (pylons[["line", "pylon"]] == pd.Series(name_of(teams[len(teams) // 2]["stops"][0]))).all(axis="columns")
    pylons.loc[planned, "lat"] += MOVED_M * DEGREES_PER_M
    yield "One pylon moved", this.run(pylons)
    added = pylons[planned].assign(
        pylon=lambda row: row.pylon + "+1", lat=lambda row: row.lat + ADDED_M * DEGREES_PER_M
    )
    pylons = pd.concat([pylons, added]).sort_index(kind="stable")
    yield "One pylon added", this.run(pylons)
    yield "A day's records added", this.run(pylons, *this.with_records())
    for crews in (2, 20):
        yield f"A 14-day horizon, {crews} crews", this.run(pylons, *HORIZON, crews)


def main(commit: str, region: str, scratch: Path) -> None:
    other = compiled_contender(checked_out(commit, scratch / "checkout"), scratch / "other", region, ())
    this = compiled_contender(ROOT, scratch / "this", region, (), (*HORIZON, 2))
    print_head("Case", "Wall s", f"Of the first run of {commit}", "Peak GB", "Teams")
    first = other.run(pylons := pylons_of(region))
    for case, run in chain([(f"The first run of {commit}", first)], cases(this, pylons)):
        print_row(case, round(run.wall_s), f"{run.wall_s / first.wall_s:.2f}", f"{run.peak_gb:.2f}", run.teams)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(sys.argv[1], sys.argv[2], Path(scratch_folder))
