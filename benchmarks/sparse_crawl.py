"""What the sparse crawl buys and what it costs in driving, against the full matrix.

    python -m benchmarks.sparse_crawl [--seeds 3] [REGION ...]

A loopback stand-in for Baidu serves each region's own driving and walking times.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.projects import Folder, judged
from tests.shared_data import SHARED
from tests.stand_ins import BaiduStandIn, World, metres


class Region(World):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.rows, walks = pd.read_csv(folder / "pylons.csv"), pd.read_csv(folder / "walk.csv")
        self.office = tuple(pd.read_csv(folder / "office.csv").loc[0, ["lon", "lat"]])
        drops = list(zip(self.rows.drop_lon, self.rows.drop_lat, strict=True))
        tops = [(round(lon, 6), round(lat, 6)) for lon, lat in zip(self.rows.lon, self.rows.lat, strict=True)]
        self._node = {point: node for node, point in enumerate([self.office, *drops])}
        self._drive_s = np.loadtxt(folder / "drive.csv.gz", delimiter=",")
        self._walk_s = dict(zip(zip(drops, tops, strict=True), walks.up_s, strict=True))
        self._walk_s |= dict(zip(zip(tops, drops, strict=True), walks.down_s, strict=True))

    def route(self, mode, a, b):
        seconds = self._walk_s[a, b] if mode == "walk" else self._drive_s[self._node[a], self._node[b]]
        return int(seconds), int(1.01 * metres(a, b)) + 1


def measure(region: Region, crawl: str, seed: int) -> tuple[int, int, int, str]:
    """Pairs asked for, teams, seconds of driving, and the independent check's verdict."""
    with tempfile.TemporaryDirectory() as scratch, BaiduStandIn(region) as service:
        # A slow off-trail pace, so that the service's walks are the ones used.
        how = {"provider": "baidu", "url": service.url, "rate": 1e6, "off_trail_speed": 0.01, "crawl": crawl}
        folder = Folder(Path(scratch), region.rows, office="{},{}".format(*region.office), seed=seed, **how)
        plan = folder.plan()
        assert set(plan.times.legs) == {"crawled"}
        driving_s = sum(team.drive_seconds for team in plan.teams)
        return len(service.pairs), len(plan.teams), driving_s, judged(folder.out, "verified-plan.json").strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("regions", nargs="*", default=["andorra", "bayreuth-poles"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--crawls", nargs="+", default=["full", "sparse"])
    arguments = parser.parse_args()
    print("| Region | Crawl | Seed | Pairs | Teams | Driving s | Took s | Check |\n" + "|---" * 8 + "|")
    for name in arguments.regions:
        region = Region(SHARED / "data/regions" / name)
        for crawl in arguments.crawls:
            for seed in range(arguments.seeds):
                began = time.perf_counter()
                pairs, teams, driving_s, verdict = measure(region, crawl, seed)
                took_s = time.perf_counter() - began
                print(
                    f"| {name} | {crawl} | {seed} | {pairs:,} | {teams} | {driving_s:,} | {took_s:.0f} | {verdict} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
