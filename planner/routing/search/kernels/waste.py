"""A cost that frees teams, by gathering the waste of many days in a few.

A day's *waste* is the workday less the worth of its pylons: idle time, detours, and near work done on a far trip. All
plans with as many teams waste the same in sum. So the cost grows ever more slowly with a day's waste, and falls when
a nearly perfect day passes its waste to a poor one. The poorest day ends up empty.
"""

from ...compiled import inner_kernel
from .state import CURRENT, TRIAL, Chain, LegTables


@inner_kernel
def waste_cost_increase(tables: LegTables, chain: Chain) -> float:
    """How much more TRIAL's waste costs than CURRENT's."""
    state = chain.state[0]
    if state.waste_weight == 0:
        return 0.0
    increase = 0.0
    for index in range(state.touched_count):
        team = int(chain.teams[index])
        increase += _waste_cost(tables, chain, TRIAL, team) - _waste_cost(tables, chain, CURRENT, team)
    return float(state.waste_weight * increase)


@inner_kernel
def likely_waste_saving(chain: Chain) -> float:
    """About the most that one step takes off the cost of waste."""
    state = chain.state[0]
    return float(state.waste_weight * state.waste_scale_s / 2)


@inner_kernel
def _waste_cost(tables: LegTables, chain: Chain, plan: int, team: int) -> float:
    state = chain.state[0]
    waste_s = state.workday_s
    for place in range(1, chain.size[plan, team] + 1):
        waste_s -= tables.worth_s[chain.stops[plan, team, place]]
    return float(waste_s * state.waste_scale_s / (max(waste_s, 0.0) + state.waste_scale_s))
