"""Learning from tracks: visits found on invented tracks, the pace on recorded hikes, and the cost of a year.

Usage: python -m benchmarks.tracks visits [--seeds 100 101] [--later] [--regions ../shared/data/regions]
       python -m benchmarks.tracks hikes ../shared/data/hikes/hikes.csv.gz
       python -m benchmarks.tracks year [--days 1000] [--folder DIR]
"""

import argparse
import datetime as dt
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.invented_days import FAULTS, FIRST_DAY, LATER_FAULTS, InventedDay, Region, invented_region, write_days
from benchmarks.tables import print_head, print_row
from benchmarks.walking_speeds import STRETCH_M
from pylonplan.planner.access.foot.pace import Pace
from pylonplan.planner.access.terrain import Terrain
from pylonplan.planner.calibration.tracks.factor import fit_factor
from pylonplan.planner.calibration.tracks.ground import Landmarks
from pylonplan.planner.calibration.tracks.judging import crew_days, inspections_in
from pylonplan.planner.calibration.tracks.motion import runs, timelines
from pylonplan.planner.calibration.tracks.reading import STEP_S
from pylonplan.planner.calibration.tracks.stopovers import LONGEST_GAP_S
from pylonplan.planner.calibration.tracks.store import TrackStore
from pylonplan.planner.calibration.tracks.walks import fit_pace, with_real_walks
from pylonplan.planner.geo.points import Point
from pylonplan.planner.progress import SILENT
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.model import Pylon, PylonId
from pylonplan.planner.travel.survey import SurveyedPylon
from tests.invented_tracks import Phone, write_track

DAYS, PACES, LEARNT_HIKES, DRAWS = 8, (1.4, 0.75), 10, 1000
PACE = Pace.from_settings(Settings())


def days_found(folder, region):
    pylons = [site.pylon for site in region.sites]
    positions = [pylon.position for pylon in pylons]
    days = TrackStore(folder, None).read([folder], region.office, positions, "wgs84", SILENT).days
    return crew_days(days, pylons, Settings())


def trial(region, faults, seed, *, pace=PACES[0], days=DAYS):
    """Counts of visits, and the relative error of the pace that would be applied."""
    with tempfile.TemporaryDirectory() as folder:
        made = write_days(Path(folder), region, faults, seed=seed, days=days, pace=pace)
        found = days_found(Path(folder), region)
    counted, listed = inspections_in(found), {(pylon, day.date) for day in found for pylon in day.doubts}
    counts = Counter(made=len(made), found=len(made & counted), listed=len(made & listed), false=len(counted - made))
    counts["listed in vain"] = len(listed - made)
    return counts, fit_pace(found, region.sites, {}).applied / pace - 1


def real_region(folder):
    """Real pylons and drop-offs, with their modelled walks."""
    office = pd.read_csv(folder / "office.csv").iloc[0]
    rows, walks = pd.read_csv(folder / "pylons.csv"), pd.read_csv(folder / "walk.csv")
    sites = [
        SurveyedPylon(
            drop, drop, "chosen", up, down, pylon=Pylon(PylonId(row.line, str(row.pylon)), Point(row.lon, row.lat))
        )
        for row, up, down in zip(rows.itertuples(), walks.up_s, walks.down_s, strict=True)
        for drop in [Point(row.drop_lon, row.drop_lat)]
    ]
    return Region(Point(float(office.lon), float(office.lat)), sites)


def visits(arguments):
    cases = [("none", (), None), *((fault, (fault,), None) for fault in FAULTS if arguments.each)]
    cases.append(("all of the first ten", FAULTS, None))
    cases += [(fault, (fault, "driver's phone"), None) for fault in LATER_FAULTS if arguments.later]
    for name in ("andorra", "bayreuth", "bayreuth-poles") if arguments.regions else ():
        cases.append((f"the first ten, in {name}", FAULTS, real_region(arguments.regions / name)))
    print_head("Faults", "Visits", "Counted", "Listed to confirm", "False", "Worst error of the pace")
    for title, faults, region in cases:
        results = [
            trial(region or invented_region(seed), faults, seed, pace=PACES[seed % 2]) for seed in arguments.seeds
        ]
        total = sum((counts for counts, _ in results), Counter())
        shares = (f"{total[kind] / total['made']:.1%}" for kind in ("found", "listed"))
        print_row(title, total["made"], *shares, total["false"], f"{max(abs(error) for _, error in results):.0%}")


def real_and_modelled_s(points):
    """A hike is timed as a crew's walk is: without its pauses and long gaps. The model takes it in stretches."""
    points, total = (
        points.drop_duplicates("seconds").sort_values("seconds"),
        pd.Series({"seconds": 0.0, "modelled": 0.0}),
    )
    seconds, start = points.seconds.to_numpy(float), Point(points.lon.iloc[0], points.lat.iloc[0])
    for line in timelines(seconds, Landmarks(start, [start]).places(points.lon.to_numpy(), points.lat.to_numpy())):
        walking = ~line.is_paused
        for skipped in (*line.drives, *(gap for gap in runs(~line.is_known) if len(gap) * STEP_S > LONGEST_GAP_S)):
            walking[skipped] = False
        heights_m = np.interp(line.start_s + STEP_S * np.arange(len(line)), seconds, points.elevation_m)
        steps = pd.DataFrame({"length_m": abs(np.diff(line.smooth)), "rise_m": np.diff(heights_m)})[walking[1:]]
        rises_m = steps.groupby(steps.length_m.cumsum() // STRETCH_M).rise_m.sum().to_numpy()
        total += np.array([len(steps) * STEP_S, steps.length_m.sum() / PACE.path_mps + PACE.climb_s(rises_m)])
    return total


def hikes(arguments):
    """Each hike stands for a day. A set of ten hikes or fewer learns from all but one."""
    hiked = pd.read_csv(arguments.hikes).groupby(["set", "hike"])
    totals, chance = hiked.apply(real_and_modelled_s), np.random.default_rng(arguments.seed)
    print(totals.assign(ratio=totals.seconds / totals.modelled).groupby("set").ratio.median().round(2).to_dict())
    print_head("Set", "Hikes", "Learnt from", "Factor applied", "Error before", "After", "After, 90th percentile")
    for name, rows in totals.groupby("set"):
        real_s, model_s, count = rows.seconds.to_numpy(), rows.modelled.to_numpy(), min(LEARNT_HIKES, len(rows) - 1)
        draws = []
        for _ in range(DRAWS):
            learnt, others = np.split(chance.permutation(len(rows)), [count])
            factor = fit_factor(real_s[learnt] / model_s[learnt]).applied
            errors = [np.median(abs(each * model_s[others] / real_s[others] - 1)) for each in (1, factor)]
            draws.append([factor != 1, *errors])
        applied, before, after = np.array(draws).T
        figures = (f"{share:.1%}" for share in (before.mean(), after.mean(), np.percentile(after, 90)))
        print_row(name, len(rows), count, f"{applied.mean():.0%} of draws", *figures)


def year(arguments):
    """Each reading is a process of its own, so that its peak memory is its own."""
    region, folder = invented_region(0, 1000), arguments.folder or Path(os.environ["PYLONPLAN_CACHE"])
    tracks, environment = folder / "days", os.environ | {"PYLONPLAN_CACHE": str(folder / "cache")}
    written = len(list(tracks.glob("*.gpx")))
    for number in range(written, arguments.days):
        chance = np.random.default_rng(number)
        day = InventedDay(region, chance, ("lunch on the hill",), visits=13)
        start = dt.datetime.combine(FIRST_DAY + dt.timedelta(number // 4), dt.time(8))
        write_track(tracks / f"{number}.gpx", day.plane, start, *Phone(1, noise_m=6).record(day.crew, chance))
    size_mb = sum(file.stat().st_size for file in tracks.iterdir()) / 1e6
    print_head("Days", "Files, MB", "Run", "CPU, s", "Peak memory, MB")
    for run in (f"{arguments.days - written} new files", "no new file"):
        command = [sys.executable, "-m", "benchmarks.tracks", "read", tracks]
        figures = subprocess.run(command, capture_output=True, text=True, check=True, env=environment).stdout.split()
        print_row(arguments.days, f"{size_mb:,.0f}", run, *figures)


def read(arguments):
    region, started = invented_region(0, 1000), time.process_time()
    days = days_found(arguments.folder, region)
    with_real_walks(region.sites, days, fit_pace(days, region.sites, {}).applied, Terrain())
    import resource  # Windows lacks it, and the tests import this module

    print(f"{time.process_time() - started:.1f}", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)


def parser():
    whole = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = whole.add_subparsers(required=True)
    own = {work: commands.add_parser(work.__name__) for work in (visits, hikes, year, read)}
    for work, command in own.items():
        command.set_defaults(work=work)
    own[visits].add_argument("--seeds", type=int, nargs="+", default=[100, 101, 102, 103])
    own[visits].add_argument("--each", action="store_true", help="also each of the first ten faults alone")
    own[visits].add_argument("--later", action="store_true", help="also the later faults")
    own[visits].add_argument("--regions", type=Path, help="also the first ten on real pylons and drop-offs")
    own[hikes].add_argument("hikes", type=Path)
    own[hikes].add_argument("--seed", type=int, default=0)
    own[year].add_argument("--days", type=int, default=1000)
    own[year].add_argument("--folder", type=Path, help="keeps the tracks and the cache, so that a later run adds days")
    own[read].add_argument("folder", type=Path)
    return whole


if __name__ == "__main__":
    given = parser().parse_args()
    with tempfile.TemporaryDirectory() as cache:
        if given.work is not read:
            os.environ["PYLONPLAN_CACHE"] = cache
        given.work(given)
