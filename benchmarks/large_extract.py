"""Whether the crawl's time follows the lines or the extract.

    python -m benchmarks.large_extract

Crawls Beijing's pylons on their own extract, and on all the shared extracts merged into one. Each crawl starts with an
empty output folder and no graph or index in the cache. Then one pylon is added.
"""

import shutil
import tempfile
import time
from pathlib import Path

import osmium
import pandas as pd

from pylonplan.planner.cache import cache_folder
from tests.processes import call
from tests.shared_data import SHARED

REGIONS = SHARED / "data/regions"
BEIJING = REGIONS / "beijing/beijing-yizhuang.osm.pbf"


def merge_extracts(extracts: list[Path], path: Path) -> Path:
    merged = osmium.MergeInputReader()
    for extract in extracts:
        merged.add_file(str(extract))
    with osmium.SimpleWriter(path) as writer:
        merged.apply(writer, simplify=True)
    return path


def measure(extract: Path, folder: Path) -> pd.DataFrame:
    """Prints a row of the table, and returns the sites."""
    shutil.copytree(cache_folder() / "compiled", folder / "cache/compiled")
    own = {"PREFECT_HOME": folder.with_name("prefect"), "PREFECT_API_URL": None, "PYLONPLAN_CACHE": folder / "cache"}
    office = "{},{}".format(*pd.read_csv(BEIJING.with_name("office.csv")).loc[0, ["lon", "lat"]])

    def crawl_s(*lists: Path) -> float:
        flags = ["--office", office, "--osm", extract, *(word for path in lists for word in ("--pylons", path))]
        began = time.perf_counter()
        call("pylonplan", "crawl", *flags, cwd=folder, env=own).check_returncode()
        return time.perf_counter() - began

    def built() -> set[Path]:
        return {*folder.glob("cache/graphs/*/*/"), *folder.glob("cache/extracts/*/")}

    first_s, before = crawl_s(BEIJING), built()
    sites = pd.read_parquet(folder / "data/processed/sites.parquet")
    (folder / "added.csv").write_text(f"line,pylon,lon,lat\nAdded,1,{sites.lon[0] + 0.003},{sites.lat[0]}\n")
    added_s = crawl_s(BEIJING, folder / "added.csv")
    print(f"| {extract.stat().st_size / 1e6:.1f} MB | {first_s:.1f} | {added_s:.1f} | {len(built() - before)} |")
    return sites


def main(scratch: Path) -> None:
    large = merge_extracts(sorted(REGIONS.glob("*/*.osm.*")), scratch / "merged.osm.pbf")
    # Prefect's first start creates its database, which neither extract should pay for.
    call("pylonplan", "init", scratch / "example", cwd=scratch).check_returncode()
    call(
        "pylonplan",
        "crawl",
        cwd=scratch / "example",
        env={"PREFECT_HOME": scratch / "prefect", "PREFECT_API_URL": None},
    )
    print(
        "| Extract | First crawl, s | With one more pylon, s | Graphs and indexes built for it |\n" + "|---" * 4 + "|"
    )
    on_small, on_large = measure(BEIJING, scratch / "small"), measure(large, scratch / "large")
    compared = ["drop_lon", "drop_lat", "up_s", "down_s"]
    print(f"{(on_small[compared] != on_large[compared]).any(axis=1).sum()} of {len(on_small)} sites differ.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(Path(scratch_folder))
