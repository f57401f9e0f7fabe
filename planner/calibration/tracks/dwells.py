"""When a phone stayed at a pylon, and where exactly."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .ground import Landmarks, Places, middle
from .motion import Timeline, runs
from .reading import STEP_S

NEAR_M = (20, 45)  # a stay is looked for within half the way to the next pylon, but within these limits
AT_PYLON_M = 25  # from the middle of a stay
RIVAL_M = 15
SHORTEST_STAY_S = 75
USUAL_MPS, SLOWEST_MPS, FASTEST_MPS = 0.7, 0.15, 1.9
SMALLEST_CIRCLE_M, CIRCLE_SPREADS = 15, 2.5
CROSSING_ERROR = 0.3  # the last metres to a pylon may be this much slower than those before
UNSURE_S_PER_M = 7  # for each metre of spread: drift hides the moment at which a slow walk ends
APART_M, APART_SPREADS, SHORTEST_PART_S = 20, 3, 120  # what tells two places from a phone that drifts in one


@dataclass(frozen=True)
class Dwell:
    """The steps that a phone spent at one pylon."""

    pylon: int
    steps: range  # from arriving to leaving
    middle: complex
    spread_m: float
    unsure_s: int  # so much of it may still have been the walk


def dwells_in(line: Timeline, steps: range, ground: Landmarks) -> list[Dwell]:
    """In the order of time."""
    pylons = ground.pylons_near(line.smooth[steps][::3], NEAR_M[1])
    nearest_m = ground.gaps_m(line.smooth[steps]) if pylons else np.empty(0)
    found = (dwell for pylon in pylons for dwell in _dwells_at(line, steps, ground, pylon, nearest_m))
    return sorted(found, key=lambda dwell: dwell.steps.start)


def _dwells_at(
    line: Timeline, stopover: range, ground: Landmarks, pylon: int, nearest_m: NDArray[np.float64]
) -> Iterator[Dwell]:
    radius_m = float(np.clip(ground.spacing_m[pylon] / 2, *NEAR_M))
    places, gaps_m = line.places[stopover], abs(line.smooth[stopover] - ground.pylons[pylon])
    # Drift carries a phone out of the circle and back. Judged alone, the minutes inside would look nearer than it was.
    for visit in runs((gaps_m < 2 * radius_m) & (gaps_m < nearest_m + RIVAL_M), bridged_s=180):
        if not len(inside := visit.start + np.flatnonzero(gaps_m[visit] < radius_m)):
            continue
        first, last = int(inside[0]), int(inside[-1])
        rough = _without_crossing(gaps_m, first, last, radius_m, radius_m)
        if len(rough) * STEP_S < SHORTEST_STAY_S:
            continue
        own = _without_rests_nearby(places, rough, ground.pylons[pylon])
        # Once the place and the noise are known, a smaller circle leaves less of the walk to be estimated.
        off_m: NDArray[np.float64] = np.abs(line.smooth[stopover] - middle(places[own]))
        circle_m = float(np.clip(CIRCLE_SPREADS * _spread_m(places[own]), SMALLEST_CIRCLE_M, radius_m))
        if not len(inside := first + np.flatnonzero(off_m[first : last + 1] < circle_m)):
            continue
        first, last = int(inside[0]), int(inside[-1])
        fine = _without_crossing(off_m, first, last, circle_m, radius_m)
        stay = range(
            fine.start if own.start == rough.start else own.start, fine.stop if own.stop == rough.stop else own.stop
        )
        if len(stay) * STEP_S >= SHORTEST_STAY_S:
            spread_m, crossing_s = _spread_m(places[stay]), (last + 1 - first - len(fine)) * STEP_S
            unsure_s = round(CROSSING_ERROR * crossing_s + UNSURE_S_PER_M * spread_m)
            yield Dwell(pylon, stopover[stay.start : stay.stop], middle(places[stay]), spread_m, unsure_s)


def _without_crossing(gaps_m: NDArray[np.float64], first: int, last: int, circle_m: float, radius_m: float) -> range:
    """A slow walk across a circle takes minutes too. `first` and `last` are the steps on its edge."""
    inwards, outwards = (_steps_to_centre(way, circle_m, 2 * radius_m) for way in (gaps_m[first::-1], gaps_m[last:]))
    return range(first + inwards, last + 1 - outwards)


def _steps_to_centre(gaps_m: NDArray[np.float64], circle_m: float, outer_m: float) -> int:
    """At the speed between the circle and `outer_m`. `gaps_m` go outwards from the circle."""
    further = np.flatnonzero(gaps_m > outer_m)
    if not len(further):  # the vehicle is near
        return round(min(circle_m, gaps_m.max()) / USUAL_MPS / STEP_S)
    mps = np.clip((outer_m - circle_m) / max(1, further[0]) / STEP_S, SLOWEST_MPS, FASTEST_MPS)
    return round(circle_m / float(mps) / STEP_S)


def _without_rests_nearby(places: Places, steps: range, pylon: complex) -> range:
    """Lunch in the shade some steps away is cut off, so that it does not hide the inspection before or after it."""
    shortest = SHORTEST_PART_S // STEP_S
    if len(steps) <= 2 * shortest:
        return steps
    cuts = np.arange(shortest, len(steps) - shortest)
    sums = (places[steps] - places[steps].mean()).cumsum()[cuts - 1]
    cut = int(cuts[np.argmax(abs(sums) ** 2 / (cuts * (len(steps) - cuts)))])  # the least squares for two places
    near, far = sorted((steps[:cut], steps[cut:]), key=lambda part: abs(middle(places[part]) - pylon))
    needed_m = max(APART_M, APART_SPREADS * max(_spread_m(places[near]), _spread_m(places[far])))
    is_apart = abs(middle(places[near]) - middle(places[far])) > needed_m
    is_elsewhere = is_apart and abs(middle(places[far]) - pylon) > AT_PYLON_M
    return _without_rests_nearby(places, near, pylon) if is_elsewhere else steps


def _spread_m(places: Places) -> float:
    return float(np.median(abs(places - middle(places))))
