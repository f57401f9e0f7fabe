"""Wall time and peak memory of whole runs of the command line, with every process that they start.

    python -m benchmarks.pipeline example | waiting | regions | scale | county

Each case starts with an empty Prefect home, output folder and cache of maps. The searches are already compiled,
except in the example's first run.
"""

import json
import math
import random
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
from tests.invented_roads import Map, on_earth, winding
from tests.processes import call, pylonplan, running
from tests.projects import judged, write_rows
from tests.shared_data import SHARED

REGIONS = SHARED / "data/regions"
EXTRACTS = {"harrisburg": "harrisburg.osm.pbf", "bayreuth": "north-bayreuth.osm.gz", "andorra": "andorra.osm.pbf"}
BLOCK_M = 1500
MOST_CHECKED_MB = 200  # the independent check reads the whole matrix as text


def peak_bytes(run: psutil.Popen) -> int:
    """Waits for its end. The memory is that of all its processes together."""
    peak = 0
    while run.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(each.memory_info().rss for each in [run, *run.children(recursive=True)]))
        time.sleep(0.25)
    return peak


def measure(label: str, folder: Path, *flags: object, compiled: bool = True) -> None:
    if compiled:
        shutil.copytree(cache_folder() / "compiled", folder / "cache/compiled")
    fresh = {"PREFECT_HOME": folder / "prefect", "PREFECT_API_URL": None, "PYLONPLAN_CACHE": folder / "cache"}
    began = time.perf_counter()
    with running("pylonplan", "run", *flags, cwd=folder, env=fresh, log=folder / "log") as run:
        peak = peak_bytes(run)
    took_s, out = time.perf_counter() - began, folder / "data/processed"
    if run.returncode not in (0, 4):
        sys.exit((folder / "log").read_text())
    plan = json.loads((out / "plan/plan.json").read_text(encoding="utf-8"))
    hours = [sum(team[part] for team in plan["teams"]) / 3600 for part in ("drive_seconds", "walk_seconds")]
    figures = f"{len(plan['teams'])} (at least {plan['min_teams_bound']}) | {hours[0]:.1f} | {hours[1]:.1f}"
    figures += " | {:,} ({:,})".format(*section_counts(PlanDocument.model_validate(plan)))
    written_mb = sum(file.stat().st_size for file in out.rglob("*")) / 1e6
    print(f"| {label} | {took_s:.0f} | {peak / 1e9:.2f} | {written_mb:.0f} | {figures} | ", end="", flush=True)
    print(judged(out, "plan/plan.json").strip() if written_mb < MOST_CHECKED_MB else "not checked", "|", flush=True)


def measure_waiting(folder: Path) -> None:
    """The example's runs with little or nothing to do, against the import of Prefect. Medians of interleaved rounds."""
    own_server = {"PREFECT_HOME": folder / "prefect", "PREFECT_API_URL": None}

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
        for start in ("07:00", "07:15", "07:30")
    ]
    median_s = {case: statistics.median(each[case] for each in rounds) for case in rounds[0]}
    print("| Case | Wall s | Times the import |\n|---|---|---|")
    for case, seconds in median_s.items():
        print(f"| {case} | {seconds:.1f} | {seconds / median_s['import prefect']:.1f} |")


def office_flag(region: str) -> str:
    return "--office={},{}".format(*pd.read_csv(REGIONS / region / "office.csv").loc[0, ["lon", "lat"]])


def region_flags(name: str, folder: Path, *, drop_offs: bool) -> list[object]:
    write_rows(folder / "pylons.csv", pd.read_csv(REGIONS / name / "pylons.csv").iloc[:, : 6 if drop_offs else 4])
    dem = ["--dem", REGIONS / name / "N42E001.hgt.zip"] if name == "andorra" else []
    return ["--pylons", "pylons.csv", office_flag(name), "--osm", REGIONS / name / EXTRACTS[name], *dem]


def one_span_on(at: tuple[float, float], heading: float) -> tuple[float, float]:
    return at[0] + 300 * math.cos(heading), at[1] + 300 * math.sin(heading)


def county_flags(count: int, folder: Path) -> list[object]:
    """An invented county: a grid of winding roads around the office, and straight lines of 100 pylons across it."""
    chance, county = random.Random(count), Map()
    blocks = math.ceil(math.sqrt(count) * 0.55)
    for i in range(blocks + 1):
        for j in range(blocks):
            kind = "secondary" if i % 4 == 0 else "unclassified"
            for ends in (((i, j), (i, j + 1)), ((j, i), (j + 1, i))):
                start, end = ((x * BLOCK_M, y * BLOCK_M) for x, y in ends)
                county.add(winding(chance, start, end, sway_m=60), highway=kind)
    county.write(folder / "invented-county.osm")
    side_m, rows = blocks * BLOCK_M, []
    for line in range(count // 100):
        at = chance.uniform(0, side_m), chance.uniform(0, side_m)
        heading = chance.uniform(0, math.tau)
        for number in range(100):
            while not all(0 < part < side_m for part in one_span_on(at, heading)):
                heading += 1.0
            at = one_span_on(at, heading)
            rows.append({"line": f"L{line + 1}", "pylon": number + 1, **on_earth(at)._asdict()})
    write_rows(folder / "pylons.csv", rows)
    office = "{},{}".format(*on_earth((blocks // 2 * BLOCK_M,) * 2))
    return ["--pylons", "pylons.csv", "--office", office, "--osm", "invented-county.osm"]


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
        for drop_offs in (True, False):
            label = f"{name}, drop-offs {'given' if drop_offs else 'chosen'}"
            measure(label, folder := new_folder(), *region_flags(name, folder, drop_offs=drop_offs))
    if which == "county":
        extract = REGIONS / "imperial/imperial-county.osm.pbf"
        measure("Imperial County", new_folder(), "--pylons", extract, "--osm", extract, office_flag("imperial"))
    for count in (300, 3000) if which == "scale" else ():
        measure(f"{count:,} invented pylons", folder := new_folder(), *county_flags(count, folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(sys.argv[1], Path(scratch_folder))
