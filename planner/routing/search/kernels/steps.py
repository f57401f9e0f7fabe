"""The annealing loop of one chain."""

import numpy as np

from ...compiled import inner_kernel, kernel
from .edits import copy_route, keep_or_undo, measure, touch
from .local_search import improve_order
from .recreate import open_teams, recreate
from .ruin import pick_seed, reconnect, ruin
from .splits import count_splits, split_cost_increase
from .state import (
    BEST,
    CURRENT,
    NOISE_S,
    TRIAL,
    Chain,
    LegTables,
    day_cost,
    steepened,
    uniform,
    without_missing_legs,
)
from .waste import likely_waste_saving, waste_cost_increase

STEPS_PER_ROUND = 100  # the penalties and the window adapt after each round
RECONNECT_CHANCE = 0.1
LEAST_WEIGHT = 0.05  # a weight changes by factors, so from near zero it would recover too slowly
WEIGHT_DECREASE, WEIGHT_INCREASE = 0.9, 1.05  # they cancel when a rule is met in about a third of the rounds
NEAR_FLOOR_S = 30  # a day this close to the window's floor may owe its length to a bad order
ROUNDING_S = 1e-3  # a day this close to the workday is added up afresh, as the edits leave rounding errors
WINDOW_MOVES = 6  # tried after each round

# The kinds of step: ruin and recreate; take in the plan as the caller left it; put the changed routes in a good order.
CHANGE, ADOPT, CONFIRM = range(3)


@kernel
def run_rounds(tables: LegTables, chain: Chain, rounds: int) -> None:
    """Anneal for some rounds at the chain's temperature. Pylons that wait in `removed` are placed first."""
    state = chain.state[0]
    kind = np.int64(ADOPT)
    for _ in range(rounds):
        met_workday = met_width = False
        for _ in range(STEPS_PER_ROUND):
            accepted = _step(tables, chain, kind)
            # A balanced plan counts as the best only once it is confirmed: it may owe its balance to a bad order.
            trusted = state.balance_s == np.inf or kind == CONFIRM
            promising = accepted and _update_best(chain, trusted)
            kind = np.int64(CONFIRM if promising and not trusted else CHANGE)
            met_workday |= state.within_workday
            met_width |= state.within_width
        if not state.firm_workday:
            state.overtime_weight = _adapted(state.overtime_weight, met_workday, state.most_overtime_weight)
        if state.balance_s < np.inf:
            state.cap_weight = _adapted(state.cap_weight, met_width, state.most_cap_weight)
            state.floor_weight = min(state.cap_weight, state.most_floor_weight)
            if not state.window_fixed:
                _move_window(chain)


@inner_kernel
def _step(tables: LegTables, chain: Chain, kind: np.int64) -> bool:
    """Take one step, and say whether it led to a plan worth ranking."""
    state = chain.state[0]
    if kind == CHANGE:
        seed = pick_seed(tables, chain)
        if uniform(state) < RECONNECT_CHANCE:
            seed = reconnect(tables, chain, seed)
        ruin(tables, chain, seed)
        open_teams(tables, chain, seed)
        threshold = -state.temperature_s * np.log(uniform(state))
    else:
        for team in range(len(chain.teams)):
            if chain.changed[team]:
                measure(tables, chain, team)
                touch(chain, team)
        if kind == ADOPT:
            count_splits(tables, chain)
        state.open_count = len(chain.teams)
        threshold = np.inf
    accepted = recreate(tables, chain, threshold + likely_waste_saving(chain))
    accepted = accepted and _cost_increase(tables, chain) <= threshold
    if accepted and state.balance_s < np.inf:
        for index in range(state.touched_count):
            team = int(chain.teams[index])
            if kind == CONFIRM or chain.day_s[TRIAL, team] < state.floor_s + NEAR_FLOOR_S:
                accepted &= improve_order(tables, chain, team)
        accepted = accepted and _cost_increase(tables, chain) <= threshold
    keep_or_undo(tables, chain, accepted or kind != CHANGE)
    return bool(accepted or kind == ADOPT)


@inner_kernel
def _cost_increase(tables: LegTables, chain: Chain) -> float:
    """How much more TRIAL costs than CURRENT."""
    state = chain.state[0]
    increase = 0.0
    for index in range(state.touched_count):
        team = int(chain.teams[index])
        if state.keep_teams and chain.size[TRIAL, team] == 0:
            return np.inf
        if state.firm_workday and _runs_overtime(tables, chain, team):
            return np.inf
        increase += day_cost(state, chain.day_s[TRIAL, team]) - day_cost(state, chain.day_s[CURRENT, team])
    return increase + split_cost_increase(chain) + waste_cost_increase(tables, chain)


@inner_kernel
def _runs_overtime(tables: LegTables, chain: Chain, team: int) -> bool:
    workday_s = chain.state[0].workday_s
    if abs(chain.day_s[TRIAL, team] - workday_s) < ROUNDING_S:
        measure(tables, chain, team)
    return bool(chain.day_s[TRIAL, team] > workday_s)


@inner_kernel
def _update_best(chain: Chain, trusted: bool) -> bool:
    """Whether CURRENT beats BEST, by the goals in their strict order. If so, and it is trusted, it becomes BEST."""
    state = chain.state[0]
    total_s, longest_s, shortest_s, overtime_s, teams = 0.0, 0.0, np.inf, 0.0, 0
    for team in range(len(chain.teams)):
        if chain.size[CURRENT, team] > 0:
            day_s = chain.day_s[CURRENT, team]
            total_s += day_s
            longest_s, shortest_s = max(longest_s, day_s), min(shortest_s, day_s)
            overtime_s += max(0.0, day_s - state.workday_s)
            teams += 1
    state.within_workday = overtime_s == 0
    state.within_width = longest_s - shortest_s <= state.width_s
    imbalance_s = max(0.0, longest_s - shortest_s - state.balance_s)
    if state.window_fixed:  # a part is in balance with the rest of the plan only inside their common window
        imbalance_s = max(0.0, longest_s - state.cap_s) + max(0.0, state.floor_s - shortest_s)
        state.within_width = imbalance_s == 0
    cost_s = total_s + state.split_s * state.current_splits
    best = (state.best_overtime_s, state.best_teams, state.best_imbalance_s, state.best_cost_s - NOISE_S)
    better = (overtime_s, teams, imbalance_s, cost_s) < best
    if better and trusted:
        state.best_overtime_s, state.best_teams = overtime_s, teams
        state.best_imbalance_s, state.best_cost_s = imbalance_s, cost_s
        for team in range(len(chain.teams)):
            if chain.changed[team]:
                copy_route(chain, team, CURRENT, BEST)
                chain.changed[team] = False
    if overtime_s == 0 and total_s < state.least_total_s:
        state.least_total_s = total_s
    return better


@inner_kernel
def _adapted(weight: float, met: bool, most: float) -> float:
    """A penalty falls if its rule was met in the round, and rises if not. This keeps the chain near the limit."""
    return min(most, max(LEAST_WEIGHT, weight * (WEIGHT_DECREASE if met else WEIGHT_INCREASE)))


@inner_kernel
def _move_window(chain: Chain) -> None:
    """Let the window follow the days. Its moves are accepted by the same rule as the routes' moves."""
    state = chain.state[0]
    cap_s = min(state.cap_s, state.workday_s)
    outside_s = _outside_window_s(chain, cap_s)
    for _ in range(WINDOW_MOVES):
        stride_s = (state.width_s + state.temperature_s + min(outside_s, cap_s)) * uniform(state) ** 3
        moved_s = min(cap_s + stride_s * (2 * uniform(state) - 1), state.workday_s)
        moved_outside_s = _outside_window_s(chain, moved_s)
        if (moved_outside_s - outside_s) * state.cap_weight <= -state.temperature_s * np.log(uniform(state)):
            cap_s, outside_s = moved_s, moved_outside_s
    state.cap_s, state.floor_s = cap_s, cap_s - state.width_s


@inner_kernel
def _outside_window_s(chain: Chain, cap_s: float) -> float:
    floor_s = cap_s - chain.state[0].width_s
    outside_s = 0.0
    for team in range(len(chain.teams)):
        day_s = without_missing_legs(chain.day_s[CURRENT, team])
        outside_s += steepened(chain.state[0], max(0.0, day_s - cap_s, floor_s - day_s))
    return outside_s
