"""What the compiled search works on: the tables, which all chains share, and one chain's routes and state."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled import inner_kernel

# A leg with no route costs this much. No real total comes near it, so a sum shows how many it holds.
NO_ROUTE_S = 2.0**34
NOISE_S = 1e-7

# A chain keeps three plans: the one being changed, the last one accepted, and the best.
TRIAL, CURRENT, BEST = range(3)

CHAIN_STATE = np.dtype(
    [
        # The goals, by which plans are ranked.
        ("workday_s", "f8"),
        ("balance_s", "f8"),  # inf when off
        ("keep_teams", "?"),  # no route may become empty
        ("split_s", "f8"),  # the price of two line neighbours in different routes
        # What the annealing aims at. The window of allowed days runs from its floor to its cap. Each second of
        # overtime, and each second outside the window, costs its weight.
        ("floor_s", "f8"),
        ("cap_s", "f8"),
        ("width_s", "f8"),
        ("window_fixed", "?"),
        ("overtime_weight", "f8"),
        ("cap_weight", "f8"),
        ("floor_weight", "f8"),
        ("steepening", "f8"),  # per second: a large miss costs more than two of half its size
        ("most_overtime_weight", "f8"),
        ("most_cap_weight", "f8"),
        ("most_floor_weight", "f8"),
        ("temperature_s", "f8"),
        ("firm_workday", "?"),  # a step that causes overtime is refused
        # What `waste.py` charges. Its weight is zero unless the annealing is to free teams.
        ("waste_weight", "f8"),
        ("waste_scale_s", "f8"),
        # The rank of the BEST plan, and the least total of any plan without overtime, balanced or not.
        ("best_overtime_s", "f8"),
        ("best_teams", "i8"),
        ("best_imbalance_s", "f8"),
        ("best_cost_s", "f8"),
        ("least_total_s", "f8"),
        # Whether the current plan fits the workday, and whether its days fit the window's width.
        ("within_workday", "?"),
        ("within_width", "?"),
        # The pairs of line neighbours that lie in different routes. A removed pylon is in no such pair.
        ("trial_splits", "i8"),
        ("current_splits", "i8"),
        # The lengths of the chain's work lists.
        ("removed_count", "i8"),
        ("touched_count", "i8"),
        ("open_count", "i8"),
        ("last_seed", "i8"),  # the last seed that was drawn from all the pylons
        ("random", "u8"),
    ],
    align=True,
)


class LegTables(NamedTuple):
    leg_s: NDArray[np.float64]  # [from, to]: the travel, plus the inspection of `to`
    leg_into_s: NDArray[np.float64]  # the transpose, so that the legs into one pylon lie together in memory
    near: NDArray[np.uint16]  # [pylon]: itself, then its nearest pylons
    arriving_s: NDArray[np.float64]  # the part that all legs into a pylon share: walking up and inspecting
    least_added_s: NDArray[np.float64]  # about the least that a pylon adds to any day
    remoteness_s: NDArray[np.float64]  # the round trip from the office, less `least_added_s`
    worth_s: NDArray[np.float64]  # `least_added_s`, plus the pylon's share of the round trip in a full day
    key: NDArray[np.uint64]  # random; the XOR over a route's pylons identifies the group
    beside: NDArray[np.uint16]  # [pylon]: its line neighbours, then zeros


class Chain(NamedTuple):
    pylons: NDArray[np.uint16]  # all of them, unless the chain works on a part of the plan
    stops: NDArray[np.uint16]  # [plan, team, place]: the office, the pylons, the office
    size: NDArray[np.int64]  # [plan, team]: how many pylons
    day_s: NDArray[np.float64]  # [plan, team]
    leg_s: NDArray[np.float64]  # [team, place]: TRIAL's leg from that place to the next
    team_of: NDArray[np.int32]  # [pylon] in TRIAL; -1 while removed, or if not this chain's
    changed: NDArray[np.bool_]  # [team]: whether its CURRENT route may differ from its BEST one
    removed: NDArray[np.uint16]  # pylons that wait for a place
    sort_key: NDArray[np.float64]
    teams: NDArray[np.uint16]  # a permutation: first the touched teams, then the others open to insertion
    place_in_teams: NDArray[np.uint16]  # its inverse
    known_key: NDArray[np.uint64]  # a hash table from a group of pylons ...
    known_day_s: NDArray[np.float64]  # ... to the shortest day seen for it
    state: NDArray[Any]  # one record of CHAIN_STATE


@inner_kernel
def uniform(state: Any) -> float:
    """A random number in (0, 1), by a 64-bit linear congruential generator with Knuth's constants."""
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float((np.int64(state.random >> np.uint64(12)) + 0.5) * 2.0**-52)


@inner_kernel
def random_below(state: Any, limit: int) -> int:
    return int(uniform(state) * limit)


@inner_kernel
def without_missing_legs(seconds: float) -> float:
    return float(seconds - NO_ROUTE_S * np.floor(seconds * (1 / NO_ROUTE_S) + 0.5))


@inner_kernel
def steepened(state: Any, miss_s: float) -> float:
    return float(miss_s * (1 + miss_s * state.steepening))


@inner_kernel
def excess_cost(state: Any, day_s: float) -> float:
    """The penalty for a day that is too long."""
    overtime_s, over_cap_s = max(0.0, day_s - state.workday_s), max(0.0, day_s - state.cap_s)
    return float(state.overtime_weight * steepened(state, overtime_s) + state.cap_weight * steepened(state, over_cap_s))


@inner_kernel
def day_cost(state: Any, day_s: float) -> float:
    """A day's seconds, plus its penalty for being too long or too short."""
    real_s = without_missing_legs(day_s)
    return float(
        day_s + excess_cost(state, real_s) + state.floor_weight * steepened(state, max(0.0, state.floor_s - real_s))
    )


@inner_kernel
def unsigned_range(first: int, end: int) -> range:
    """For hot loops: numba tests a signed index for being negative at every use."""
    return range(np.uint64(first), np.uint64(end))
