"""Wall time and peak memory of whole runs of the command line, with every process that they start.

    python -m benchmarks.pipeline example | waiting | regions

Each case starts with an empty Prefect home, output folder and cache of maps. The searches are already compiled,
except in the example's first run.
"""

import json
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.tables import print_head
from pylonplan.planner.cache import cache_folder
from pylonplan.planner.plans.document import PlanDocument
from pylonplan.planner.reports.sections import section_counts
from tests.processes import call, pylonplan, running
from tests.projects import judged, write_rows
from tests.shared_data import ROOT, SHARED

REGIONS = SHARED / "data/regions"
EXTRACTS = {"harrisburg": "harrisburg.osm.pbf", "bayreuth": "north-bayreuth.osm.gz", "andorra": "andorra.osm.pbf"}
AS_INSTALLED = dict.fromkeys(["PREFECT_API_URL", "PYTHONDONTWRITEBYTECODE"])  # these variables are unset


def timed_run(folder: Path, *flags: object, checkout: Path = ROOT) -> tuple[float, float]:
    """The seconds of `pylonplan run`, and the peak GB of all the benchmark's other processes together."""
    own = AS_INSTALLED | {"PREFECT_HOME": folder / "prefect", "PYLONPLAN_CACHE": folder / "cache"}
    began, log, peak = time.perf_counter(), folder / "log", 0
    command = "python", "-m", "pylonplan", "run", *flags
    with running(*command, cwd=folder, env=own | {"PYTHONPATH": checkout / "src"}, log=log) as run:
        while run.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in psutil.Process().children(recursive=True)))
            time.sleep(0.25)
    if run.returncode not in (0, 4):
        sys.exit(log.read_text())
    return time.perf_counter() - began, peak / 1e9


def copy_compiled(folder: Path) -> None:
    shutil.copytree(cache_folder() / "compiled", folder / "cache/compiled")


def measure(label: str, folder: Path, *flags: object, compiled: bool = True) -> None:
    if compiled:
        copy_compiled(folder)
    (took_s, peak_gb), out = timed_run(folder, *flags), folder / "data/processed"
    plan = json.loads((out / "plan/plan.json").read_text(encoding="utf-8"))
    hours = [sum(team[part] for team in plan["teams"]) / 3600 for part in ("drive_seconds", "walk_seconds")]
    figures = f"{len(plan['teams'])} (at least {plan['min_teams_bound']}) | {hours[0]:.1f} | {hours[1]:.1f}"
    figures += " | {:,} ({:,})".format(*section_counts(PlanDocument.model_validate(plan)))
    written_mb = sum(file.stat().st_size for file in out.rglob("*")) / 1e6
    print(f"| {label} | {took_s:.0f} | {peak_gb:.2f} | {written_mb:.0f} | {figures} | ", end="", flush=True)
    print(judged(out, "plan/plan.json").strip(), "|", flush=True)


def measure_waiting(folder: Path) -> None:
    """The example's runs with little or nothing to do, against the import of Prefect. Medians of interleaved rounds."""
    own_server = AS_INSTALLED | {"PREFECT_HOME": folder / "prefect"}

    def took_s(*command: str) -> float:
        began = time.perf_counter()
        call(*command, cwd=folder, env=own_server).check_returncode()
        return time.perf_counter() - began

    took_s("pylonplan", "run")
    rounds = [
        {
            "import prefect": took_s("python", "-c", "from prefect import flow"),
            "another start time": took_s("pylonplan", "run", "--start", start),
            "nothing changed": took_s("pylonplan", "run", "--start", start),
        }
        for start in (f"07:{minute:02}" for minute in range(9))  # the import alone varies by a third
    ]
    median_s = {case: statistics.median(each[case] for each in rounds) for case in rounds[0]}
    print("| Case | Wall s | Times the import |\n|---|---|---|")
    for case, seconds in median_s.items():
        print(f"| {case} | {seconds:.1f} | {seconds / median_s['import prefect']:.1f} |")


def office_flag(region: str) -> str:
    return "--office={},{}".format(*pd.read_csv(REGIONS / region / "office.csv").loc[0, ["lon", "lat"]])


def region_flags(name: str, folder: Path) -> list[object]:
    write_rows(folder / "pylons.csv", pd.read_csv(REGIONS / name / "pylons.csv").iloc[:, :4])  # without drop-offs
    dem = ["--dem", REGIONS / name / "N42E001.hgt.zip"] if name == "andorra" else []
    return ["--pylons", "pylons.csv", office_flag(name), "--osm", REGIONS / name / EXTRACTS[name], *dem]


def main(which: str, scratch: Path) -> None:
    def new_folder() -> Path:
        return Path(tempfile.mkdtemp(dir=scratch))

    if which == "waiting":
        pylonplan("init", folder := new_folder(), cwd=scratch)
        measure_waiting(folder)
        return
    print_head("Case", "Wall s", "Peak GB", "Written MB", "Teams", "Driving h", "Walking h", "Sections (lone)", "Check")
    if which == "example":
        pylonplan("init", folder := new_folder(), cwd=scratch)
        measure("example, first run", folder, compiled=False)
        measure("example, second run", folder, compiled=False)
    for name in EXTRACTS if which == "regions" else ():
        measure(name, folder := new_folder(), *region_flags(name, folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(sys.argv[1], Path(scratch_folder))
