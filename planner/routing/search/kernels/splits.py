"""Counting the line neighbours that lie in different routes. Nothing is counted where they have no price."""

from ...compiled import inner_kernel
from .state import TRIAL, Chain, LegTables


@inner_kernel
def splits_of(tables: LegTables, chain: Chain, pylon: int, team: int) -> int:
    """How many of the pylon's neighbours are with other teams than this one."""
    count = 0
    if chain.state[0].split_s > 0:
        for place in range(tables.beside.shape[1]):
            other = tables.beside[pylon, place]
            if other == 0:
                break
            count += chain.team_of[other] >= 0 and chain.team_of[other] != team
    return count


@inner_kernel
def splits_around(tables: LegTables, chain: Chain, team: int) -> int:
    count = 0
    for place in range(1, chain.size[TRIAL, team] + 1):
        count += splits_of(tables, chain, int(chain.stops[TRIAL, team, place]), team)
    return count


@inner_kernel
def count_splits(tables: LegTables, chain: Chain) -> None:
    ends = 0
    for team in range(len(chain.teams)):
        ends += splits_around(tables, chain, team)
    chain.state[0].trial_splits = chain.state[0].current_splits = ends // 2


@inner_kernel
def split_cost_increase(chain: Chain) -> float:
    """How much more TRIAL's splits cost than CURRENT's."""
    state = chain.state[0]
    return float(state.split_s * (state.trial_splits - state.current_splits))
