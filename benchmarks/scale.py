"""A first run on an invented county with its own extract: for one office, or for several on a Dask cluster.

    python -m benchmarks.scale PYLONS [OFFICES [further flags of `run`]]

The cluster has a worker process for each core of this machine, and counts in the memory. The searches are compiled.
With `--provider estimate` the extract is not used.
"""

import json
import math
import os
import random
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from distributed import LocalCluster

from benchmarks.pipeline import copy_compiled, timed_run
from benchmarks.tables import print_head, print_row
from tests.invented_roads import Map, on_earth, winding
from tests.projects import write_rows

BLOCK_M = 1500
DEAD_END_SHARE = 0.5  # of the minor roads


def one_span_on(at: tuple[float, float], heading: float) -> tuple[float, float]:
    return at[0] + 300 * math.cos(heading), at[1] + 300 * math.sin(heading)


def county_flags(count: int, offices: int, folder: Path) -> list[object]:
    """An invented county: a grid of winding roads, straight lines of 100 pylons, and evenly spread offices."""
    chance, county = random.Random(count), Map()
    blocks = math.ceil(math.sqrt(count) * 0.55)
    for i in range(blocks + 1):
        for j in range(blocks):
            kind = "primary" if i % 16 == 0 else "tertiary" if i % 4 == 0 else "unclassified"
            for ends in (((i, j), (i, j + 1)), ((j, i), (j + 1, i))):
                start, end = ((x * BLOCK_M, y * BLOCK_M) for x, y in ends)
                spots = winding(chance, start, end, sway_m=60)
                is_dead_end = kind == "unclassified" and chance.random() < DEAD_END_SHARE
                county.add(spots[:-3] if is_dead_end else spots, highway=kind)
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
    flags: list[object] = ["--pylons", "pylons.csv"]
    across = math.ceil(math.sqrt(offices))
    shares = (((n % across + 0.5) / across, (n // across + 0.5) / math.ceil(offices / across)) for n in range(offices))
    places = [on_earth((int(x * blocks) * BLOCK_M, int(y * blocks) * BLOCK_M)) for x, y in shares]
    if offices == 1:
        return [*flags, "--office", "{},{}".format(*places[0])]
    write_rows(folder / "offices.csv", [{"name": f"Office {n}", **at._asdict()} for n, at in enumerate(places, 1)])
    return [*flags, "--offices", "offices.csv"]


def main(count: int, offices: int, further: list[str], folder: Path) -> None:
    extract = [] if "--provider" in further else ["--osm", "invented-county.osm"]
    flags = [*county_flags(count, offices, folder), *extract, *further]
    copy_compiled(folder)
    with ExitStack() as stack:
        if offices > 1:
            os.environ.update(PYLONPLAN_CACHE=str(folder / "cache"), PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL")
            how = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
            cluster = stack.enter_context(LocalCluster(n_workers=os.cpu_count(), **how))
            flags += ["--dask", cluster.scheduler_address]
        took_s, peak_gb = timed_run(folder, *flags)
    out = folder / "data/processed"
    plans = [json.loads(file.read_bytes()) for file in out.glob("**/plan/plan.json")]
    planned = [sum(len(team["stops"]) for team in plan["teams"]) for plan in plans]
    teams = f"{sum(len(plan['teams']) for plan in plans):,} ({sum(plan['min_teams_bound'] for plan in plans):,})"
    written_mb = sum(file.stat().st_size for file in out.rglob("*")) / 1e6
    print_head("Pylons", "Planned", "Offices", "In the largest", "Teams (at least)", "Wall s", "Peak GB", "Written MB")
    print_row(count, sum(planned), len(plans), max(planned), teams, round(took_s), f"{peak_gb:.2f}", round(written_mb))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1, sys.argv[3:], Path(scratch_folder))
