"""One annealing chain, seen from Python: compiling its kernels, creating it, advancing it, and reading its plans."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...messages import Message
from ...planning.ranking import Rank
from ...progress import Progress
from ..compiled import needs_compiling
from ..ordering import PROVEN_STOPS
from ..problem import Problem, Route
from .kernels.state import CHAIN_STATE, CURRENT, NO_ROUTE_S, TRIAL, Chain, LegTables
from .kernels.steps import run_rounds
from .leg_tables import build_leg_tables
from .parameters import PACKING, PENALTIES

_WEIGHTS = ("overtime_weight", "cap_weight", "floor_weight")
_WINDOW = ("cap_s", "floor_s")
_KNOWN_SLOTS = 2**14  # a power of two, because the kernels find a slot with a bit mask


@dataclass(frozen=True)
class Cooling:
    """How one annealing runs."""

    hot_s: float
    cold_s: float
    strictness: float = 1.0  # multiplies the penalties
    firm_workday: bool = False  # the plan has no overtime, and no step may cause any
    enough_teams: int = 0  # stop at the first plan without overtime that has no more teams
    packs: bool = False  # to free teams, by a cost on waste


def new_chain(problem: Problem, routes: Sequence[Route], *, seed: int, partial: bool = False) -> Chain:
    """A chain that starts from `routes`, none of them empty. Its first step places the pylons that they lack.

    A `partial` chain leaves those pylons alone instead, and does not move its window.
    """
    placed = np.concatenate(routes).astype(np.uint16)
    pylons = placed if partial else np.arange(1, problem.pylon_count + 1, dtype=np.uint16)
    chain = _empty_chain(problem.pylon_count, pylons, len(routes))
    _load(chain, routes)
    state = chain.state[0]
    missing = np.setdiff1d(pylons, placed)
    chain.removed[: len(missing)], state["removed_count"] = missing, len(missing)
    state["random"], state["window_fixed"] = seed, partial
    state["workday_s"] = problem.workday_s
    state["balance_s"] = state["width_s"] = math.inf if problem.balance_s is None else problem.balance_s
    state["keep_teams"] = problem.teams is not None or problem.balance_s is not None
    state["split_s"] = problem.split_s if problem.keeps_sections else 0
    set_window(chain, -NO_ROUTE_S, NO_ROUTE_S)
    state["overtime_weight"] = state["cap_weight"] = 1.0
    has_long_routes = len(pylons) > PROVEN_STOPS * len(routes)
    state["most_floor_weight"] = PENALTIES.long_route_floor_weight if has_long_routes else math.inf
    state["steepening"] = PENALTIES.steepening_per_workday / max(problem.workday_s, 1)
    state["best_overtime_s"] = state["least_total_s"] = math.inf
    return chain


def advance(tables: LegTables, chain: Chain, cooling: Cooling, done: float, rounds: int) -> None:
    """Run some rounds of steps. `done` is the position in the cooling, from 0 to 1."""
    state = chain.state[0]
    state["temperature_s"] = _between(cooling.hot_s, cooling.cold_s, done)
    most_weight = _between(PENALTIES.most_weight_hot, PENALTIES.most_weight_cold, done)
    state["most_cap_weight"] = most_weight * cooling.strictness
    state["most_overtime_weight"] = PENALTIES.overtime_factor * state["most_cap_weight"]
    if done == 0 and cooling.strictness > 1:
        state["overtime_weight"], state["cap_weight"] = state["most_overtime_weight"], state["most_cap_weight"]
    if cooling.firm_workday:
        state["firm_workday"], state["overtime_weight"] = True, PENALTIES.firm_overtime_weight
    if cooling.packs:
        state["waste_weight"] = _between(PACKING.first_waste_weight, PACKING.last_waste_weight, done)
        state["waste_scale_s"] = state["workday_s"] * _between(
            PACKING.first_waste_scale, PACKING.last_waste_scale, done
        )
    if state["balance_s"] < math.inf and state["best_overtime_s"] < NO_ROUTE_S / 2:
        best_range_s = state["balance_s"] + state["best_imbalance_s"]
        narrowed = PENALTIES.window_of_best_range - PENALTIES.early_narrowing * (1 - done) ** 2
        state["width_s"] = max(state["balance_s"], best_range_s * narrowed)
    run_rounds(tables, chain, rounds)


def _between(first: float, last: float, done: float) -> float:
    """A value that changes by the same factor in each part of the cooling."""
    return float(first * (last / first) ** done)


def routes_of(chain: Chain, plan: int) -> list[Route]:
    """The routes of the BEST or the CURRENT plan, without empty ones."""
    stops, sizes = chain.stops[plan], chain.size[plan]
    return [tuple(stops[team, 1 : size + 1].tolist()) for team, size in enumerate(sizes) if size]


def best_rank(chain: Chain) -> Rank:
    state = chain.state[0]
    return Rank(state["best_overtime_s"], 0, state["best_teams"], state["best_imbalance_s"], state["best_cost_s"])


def least_total_s(chain: Chain) -> float:
    """The least total of any plan without overtime that the chain has seen, balanced or not."""
    return float(chain.state[0]["least_total_s"])


def weights_of(chain: Chain) -> tuple[float, float]:
    """What a second of overtime costs at present, and what a second outside the window costs."""
    return chain.state[0]["overtime_weight"], chain.state[0]["cap_weight"]


def penalised_cost(chain: Chain, overtime_weight: float, window_weight: float) -> float:
    """The current plan's total and the price of its splits, plus its penalties at these weights."""
    state, days_s = chain.state[0], chain.day_s[CURRENT]
    overtime_s = np.maximum(days_s - state["workday_s"], 0).sum()
    outside_s = np.maximum(np.maximum(days_s - state["cap_s"], state["floor_s"] - days_s), 0).sum()
    splits_s = state["split_s"] * state["current_splits"]
    return float(days_s.sum() + splits_s + overtime_weight * overtime_s + window_weight * outside_s)


def set_window(chain: Chain, floor_s: float, cap_s: float) -> None:
    chain.state[0]["floor_s"], chain.state[0]["cap_s"] = floor_s, cap_s


def copy_penalties(chain: Chain, source: Chain) -> None:
    """Take over another chain's window and weights."""
    _copy_state(chain, source, _WINDOW + _WEIGHTS)


def restart_from(chain: Chain, source: Chain) -> None:
    """Continue from another chain's current plan. The chain keeps its own best plan and random numbers."""
    _load(chain, routes_of(source, CURRENT))
    copy_penalties(chain, source)


def join_parts(chain: Chain, parts: Sequence[Chain]) -> None:
    """Continue from the current routes of partial chains, which together cover this chain's pylons."""
    _load(chain, [route for part in parts for route in routes_of(part, CURRENT)])
    _copy_state(chain, max(parts, key=lambda part: sum(weights_of(part))), _WEIGHTS)


def record_best_order(tables: LegTables, chain: Chain, route: Route, day_s: float) -> None:
    """Tell the chain a route's shortest day, so that it cannot reach balance by a worse order of the same pylons."""
    key = np.bitwise_xor.reduce(tables.key[list(route)])
    slot = int(key) % _KNOWN_SLOTS
    chain.known_key[slot], chain.known_day_s[slot] = key, day_s


def _load(chain: Chain, routes: Sequence[Route]) -> None:
    stops, sizes = chain.stops[TRIAL], chain.size[TRIAL]
    for team, route in enumerate([*routes, *[()] * (len(sizes) - len(routes))]):
        stops[team, 1 : len(route) + 2] = (*route, 0)
        sizes[team] = len(route)
    chain.changed[:] = True


def _copy_state(chain: Chain, source: Chain, names: Sequence[str]) -> None:
    for name in names:
        chain.state[0][name] = source.state[0][name]


def _empty_chain(pylon_count: int, pylons: NDArray[np.uint16], teams: int) -> Chain:
    places = len(pylons) + 3
    return Chain(
        pylons=pylons,
        stops=np.zeros((3, teams, places), dtype=np.uint16),
        size=np.zeros((3, teams), dtype=np.int64),
        day_s=np.zeros((3, teams)),
        leg_s=np.zeros((teams, places)),
        team_of=np.full(pylon_count + 1, -1, dtype=np.int32),
        changed=np.ones(teams, dtype=np.bool_),
        removed=np.zeros(len(pylons), dtype=np.uint16),
        sort_key=np.zeros(places),
        teams=np.arange(teams, dtype=np.uint16),
        place_in_teams=np.arange(teams, dtype=np.uint16),
        known_key=np.zeros(_KNOWN_SLOTS, dtype=np.uint64),
        known_day_s=np.zeros(_KNOWN_SLOTS),
        state=np.zeros(1, dtype=CHAIN_STATE),
    )


def search_needs_compiling() -> bool:
    return needs_compiling(run_rounds)


def compile_search(progress: Progress) -> None:
    """Compile the kernels or load them from the cache, by running them on one pylon, so that no time limit pays."""
    if search_needs_compiling():
        progress.say(Message("routing.compiling_search"))
    tiny = Problem(np.ones((2, 2)), np.zeros(2), workday_s=2, balance_s=None)
    advance(build_leg_tables(tiny), new_chain(tiny, [(1,)], seed=0), Cooling(1, 1), done=0, rounds=0)
