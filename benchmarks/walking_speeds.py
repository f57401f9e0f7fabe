"""The walking speeds against recorded hikes: errors by set and slope, and whether other numbers would do better.

Usage: python -m benchmarks.walking_speeds ../shared/data/hikes/hikes.csv.gz
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from benchmarks.tables import print_head, print_row
from pylonplan.planner.geo.distance import distances_m
from pylonplan.planner.project.settings import Settings

STRETCH_M = 100  # a receiver's heights are too noisy over less
HALT_MPS, FASTEST_MPS, GAP_S = 0.1, 3, 300
STEEP = 0.2
SLOPES = (-np.inf, -0.3, -0.15, -0.05, 0.05, 0.15, 0.3, np.inf)
DEFAULTS = Settings()
# Each column of a stretch, with the seconds that the product gives to one metre of it.
TODAY = {"length_m": 1 / DEFAULTS.path_speed, "up_m": DEFAULTS.climb_up, "down_m": DEFAULTS.climb_down}
TODAY |= {"steep_m": 0, "steep_down_m": 0}
RIVALS = {
    "The defaults": [],
    "`climb_down` fitted": ["down_m"],
    "All three fitted": ["length_m", "up_m", "down_m"],
    "Extra time for descent beyond 20%": ["steep_down_m"],
    "Extra time beyond 20%, up or down": ["steep_m"],
}


def stretches(path: Path) -> pd.DataFrame:
    """The hikes without their halts, cut into stretches."""
    points = pd.read_csv(path)
    before = points.groupby(["set", "hike"]).shift()
    steps = points[["set", "hike"]].assign(
        seconds=points.seconds - before.seconds,
        length_m=distances_m(before.lon, before.lat, points.lon, points.lat),
        rise_m=points.elevation_m - before.elevation_m,
    )
    steps = steps[(steps.length_m / steps.seconds).between(HALT_MPS, FASTEST_MPS) & (steps.seconds <= GAP_S)].dropna()
    steps["stretch"] = steps.groupby(["set", "hike"]).length_m.cumsum() // STRETCH_M
    cut = steps.groupby(["set", "hike", "stretch"], as_index=False).sum()
    steep_m = (cut.rise_m.abs() - STEEP * cut.length_m).clip(lower=0)
    up_m, down_m = cut.rise_m.clip(lower=0), (-cut.rise_m).clip(lower=0)
    return cut.assign(up_m=up_m, down_m=down_m, steep_m=steep_m, steep_down_m=steep_m * (down_m > 0))


def modelled_s(rows: pd.DataFrame, rates: dict[str, float]) -> pd.Series:
    return rows[list(rates)] @ pd.Series(rates)


def fitted(cut: pd.DataFrame, free: Sequence[str]) -> dict[str, float]:
    """Each set weighs the same, however many hikes it has."""
    weights = cut.groupby("set").seconds.transform("size") ** -0.5

    def misses(values: Sequence[float]) -> pd.Series:
        return weights * np.log(modelled_s(cut, TODAY | dict(zip(free, values, strict=True))) / cut.seconds)

    values = least_squares(misses, [TODAY[name] + 0.1 for name in free], bounds=(0, np.inf)).x if free else []
    return TODAY | dict(zip(free, values, strict=True))


def median_error(cut: pd.DataFrame, rates: dict[str, float]) -> float:
    hikes = cut.groupby("hike").sum(numeric_only=True)
    return float((modelled_s(hikes, rates) / hikes.seconds - 1).abs().median())


def main(path: Path) -> None:
    cut = stretches(path)
    sets = sorted(cut["set"].unique())
    print_head("Slope", *sets)
    ratios = cut.assign(ratio=cut.seconds / modelled_s(cut, TODAY))
    for slopes, rows in ratios.groupby(pd.cut(cut.rise_m / cut.length_m, SLOPES)):
        by_set = rows.groupby("set").ratio
        print_row(slopes, *(f"{by_set.median()[name]:.2f} ({by_set.size()[name]:,})" for name in sets))
    hikes = cut.groupby(["set", "hike"]).sum()
    print_row("Whole hikes", *(hikes.seconds / modelled_s(hikes, TODAY)).groupby("set").median().round(2))
    print()
    print_head("Fitted on the other two sets", *sets, "s/m, fitted on all")
    for title, free in RIVALS.items():
        errors = [median_error(cut[cut["set"] == name], fitted(cut[cut["set"] != name], free)) for name in sets]
        rates = fitted(cut, free)
        print_row(title, *(f"{error:.1%}" for error in errors), ", ".join(f"{rates[name]:.1f}" for name in free))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hikes", type=Path, help="a CSV file of set, hike, seconds, lon, lat and elevation_m")
    main(parser.parse_args().hikes)
