"""The recreate half of a step: each removed pylon goes where it costs least, but a few places are skipped."""

import numpy as np

from ...compiled import inner_kernel
from .edits import insert, move_team_to
from .splits import split_cost_increase, splits_of
from .state import (
    CURRENT,
    NO_ROUTE_S,
    TRIAL,
    Chain,
    LegTables,
    day_cost,
    excess_cost,
    random_below,
    uniform,
    without_missing_legs,
)

BLINK_CHANCE = 0.01  # of skipping a place, so that the same removal can lead to different plans
NEAR_TEAMS, RANDOM_TEAMS = 14, 6  # open to insertion; a team from elsewhere may pass by on its way
DRAWS_FOR_ROOM = 3


@inner_kernel
def open_teams(tables: LegTables, chain: Chain, seed: int) -> None:
    """Choose the teams that may take pylons: a fixed number, so that a step costs the same in any size of plan."""
    state = chain.state[0]
    state.open_count = len(chain.teams)
    if state.open_count <= NEAR_TEAMS + RANDOM_TEAMS:
        return
    count = state.touched_count
    for pylon in tables.near[seed]:
        team = int(chain.team_of[pylon])
        if team >= 0 and chain.place_in_teams[team] >= count and count < NEAR_TEAMS:
            move_team_to(chain, team, count)
            count += 1
    state.open_count = min(count + RANDOM_TEAMS, len(chain.teams))
    for place in range(count, state.open_count):
        move_team_to(chain, _draw_team(chain, place), place)


@inner_kernel
def _draw_team(chain: Chain, first: int) -> int:
    """A team from this place on in the list. Under a firm workday most are full, so the shortest of a few is taken."""
    state = chain.state[0]
    chosen = -1
    for _ in range(DRAWS_FOR_ROOM if state.firm_workday else 1):
        team = int(chain.teams[first + random_below(state, len(chain.teams) - first)])
        if chosen < 0 or 0 < chain.day_s[TRIAL, team] < chain.day_s[TRIAL, chosen]:
            chosen = team
    return chosen


@inner_kernel
def recreate(tables: LegTables, chain: Chain, threshold: float) -> bool:
    """Insert the removed pylons. Gives up once the plan looks sure to cost `threshold` more than CURRENT."""
    state = chain.state[0]
    _sort_removed(tables, chain)
    to_come_s = 0.0
    for index in range(state.removed_count):
        to_come_s += tables.least_added_s[chain.removed[index]]
    for index in range(state.removed_count):
        spare_s = threshold - (_least_cost_increase(chain) + to_come_s)
        if spare_s < 0:
            return False
        pylon = int(chain.removed[index])
        # Where nearly all days are full, this limit saves looking for the place with the least overtime.
        most_cost = spare_s + tables.least_added_s[pylon] if state.firm_workday else np.inf
        team, after = _cheapest_place(tables, chain, pylon, most_cost)
        if team < 0:
            return False
        insert(tables, chain, pylon, team, after)
        to_come_s -= tables.least_added_s[pylon]
    return True


@inner_kernel
def _least_cost_increase(chain: Chain) -> float:
    """TRIAL's cost over CURRENT's, without what further insertions may fix: missing legs and short days."""
    state = chain.state[0]
    increase = split_cost_increase(chain)
    for index in range(state.touched_count):
        team = chain.teams[index]
        day_s = without_missing_legs(chain.day_s[TRIAL, team])
        increase += day_s + excess_cost(state, day_s) - day_cost(state, chain.day_s[CURRENT, team])
    return increase


@inner_kernel
def _sort_removed(tables: LegTables, chain: Chain) -> None:
    """Sort by one of the four rules of the SISR paper, chosen at random."""
    state = chain.state[0]
    rule = random_below(state, 11)  # 0-3: longest job; 4-5: farthest; 6: nearest; 7-10: at random
    for index in range(state.removed_count):
        pylon = chain.removed[index]
        key = uniform(state)
        if rule < 4:
            key -= tables.least_added_s[pylon]
        elif rule < 7:
            key += tables.remoteness_s[pylon] * (1 if rule == 6 else -1)
        place = index
        while place > 0 and chain.sort_key[place - 1] > key:
            chain.sort_key[place], chain.removed[place] = chain.sort_key[place - 1], chain.removed[place - 1]
            place -= 1
        chain.sort_key[place], chain.removed[place] = key, pylon


@inner_kernel
def _cheapest_place(tables: LegTables, chain: Chain, pylon: int, most_cost: float) -> tuple[int, int]:
    """The team, and the place in its route, after which the pylon costs least. No team, -1, if all cost too much."""
    state = chain.state[0]
    least_s = tables.least_added_s[pylon]
    best_cost, best_team, best_after = most_cost, -1 if most_cost < np.inf else 0, 0
    for index in range(state.open_count):
        team = int(chain.teams[index])
        size, day_s = chain.size[TRIAL, team], chain.day_s[TRIAL, team]
        if size == 0 and state.keep_teams:
            return team, 0
        has_missing_leg = day_s > NO_ROUTE_S / 2
        if has_missing_leg:
            day_s = without_missing_legs(day_s)
        # A short day is credited with the pylon's own work, never with a detour: that would invite padding.
        credit = excess_cost(state, day_s) + state.floor_weight * max(0.0, min(least_s, state.floor_s - day_s))
        # What the pylon may add to this day and still beat the best place so far.
        room_s = np.inf if has_missing_leg else best_cost + credit - excess_cost(state, day_s + least_s)
        if room_s <= least_s:
            continue  # most teams are full, and are skipped here without a look at their route
        splits_s = state.split_s * splits_of(tables, chain, pylon, team)
        room_s, credit = room_s - splits_s, credit - splits_s
        if room_s <= least_s:
            continue
        added_s, after = _cheapest_in_route(tables, chain, pylon, team, room_s)
        if after >= 0:
            cost = added_s + excess_cost(state, day_s + without_missing_legs(added_s)) - credit
            if cost < best_cost:
                best_cost, best_team, best_after = cost, team, after
    return best_team, best_after


@inner_kernel
def _cheapest_in_route(tables: LegTables, chain: Chain, pylon: int, team: int, room_s: float) -> tuple[float, int]:
    """The least that the pylon adds, and after which place; -1 if that is not below `room_s`."""
    state = chain.state[0]
    stops, legs_s = chain.stops[TRIAL, team], chain.leg_s[team]
    into_s, out_of_s = tables.leg_into_s[pylon], tables.leg_s[pylon]
    best_after = -1
    before = stops[0]
    for after in range(np.uint64(chain.size[TRIAL, team] + 1)):  # unsigned, or numba checks for negative indices
        following = stops[after + np.uint64(1)]
        added_s = into_s[before] + out_of_s[following] - legs_s[after]
        if added_s < room_s and uniform(state) > BLINK_CHANCE:
            room_s, best_after = added_s, np.int64(after)  # type: ignore[assignment]  # int() would stay unsigned
        before = following
    return room_s, best_after
