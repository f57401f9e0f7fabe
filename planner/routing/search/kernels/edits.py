"""Elementary changes to a chain's TRIAL plan, and keeping or undoing them."""

from ...compiled import inner_kernel
from .splits import splits_of
from .state import CURRENT, TRIAL, Chain, LegTables, unsigned_range


@inner_kernel
def move_team_to(chain: Chain, team: int, place: int) -> None:
    other, old_place = chain.teams[place], chain.place_in_teams[team]
    chain.teams[place], chain.teams[old_place] = team, other
    chain.place_in_teams[other], chain.place_in_teams[team] = old_place, place


@inner_kernel
def touch(chain: Chain, team: int) -> None:
    """Note that the team's TRIAL route differs from its CURRENT one."""
    state = chain.state[0]
    if chain.place_in_teams[team] >= state.touched_count:
        move_team_to(chain, team, state.touched_count)
        state.touched_count += 1


@inner_kernel
def measure(tables: LegTables, chain: Chain, team: int) -> None:
    """Recompute the route's legs, its day and `team_of` from its stops."""
    stops, legs_s = chain.stops[TRIAL, team], chain.leg_s[team]
    following = stops[1:]
    day_s = 0.0
    for place in unsigned_range(0, chain.size[TRIAL, team] + 1):
        leg_s = tables.leg_s[stops[place], following[place]]
        legs_s[place] = leg_s
        day_s += leg_s
        chain.team_of[stops[place]] = team
    chain.day_s[TRIAL, team] = day_s


@inner_kernel
def place_of(chain: Chain, team: int, pylon: int) -> int:
    stops = chain.stops[TRIAL, team]
    place = 1
    while stops[place] != pylon:
        place += 1
    return place


@inner_kernel
def insert(tables: LegTables, chain: Chain, pylon: int, team: int, after: int) -> None:
    stops, legs_s = chain.stops[TRIAL, team], chain.leg_s[team]
    size = chain.size[TRIAL, team]
    in_s, out_s = tables.leg_into_s[pylon, stops[after]], tables.leg_s[pylon, stops[after + 1]]
    chain.day_s[TRIAL, team] += in_s + out_s - legs_s[after]
    legs_s[after] = in_s
    carried, carried_s = pylon, out_s
    for place in unsigned_range(after + 1, size + 2):
        stops[place], carried = carried, stops[place]
        legs_s[place], carried_s = carried_s, legs_s[place]
    stops[size + 2] = 0
    chain.size[TRIAL, team] = size + 1
    chain.team_of[pylon] = team
    chain.state[0].trial_splits += splits_of(tables, chain, pylon, team)
    touch(chain, team)


@inner_kernel
def remove(tables: LegTables, chain: Chain, team: int, first: int, count: int) -> None:
    """Take `count` stops out of a route, starting at place `first`."""
    state = chain.state[0]
    stops, legs_s = chain.stops[TRIAL, team], chain.leg_s[team]
    bridge_s = tables.leg_s[stops[first - 1], stops[first + count]]
    change_s = bridge_s - legs_s[first - 1]
    legs_s[first - 1] = bridge_s
    for place in range(first, first + count):
        change_s -= legs_s[place]
        state.trial_splits -= splits_of(tables, chain, int(stops[place]), team)
        chain.team_of[stops[place]] = -1
        chain.removed[state.removed_count] = stops[place]
        state.removed_count += 1
    chain.size[TRIAL, team] -= count
    later_stops, later_legs_s = stops[count:], legs_s[count:]
    for place in unsigned_range(first, chain.size[TRIAL, team] + 2):
        stops[place], legs_s[place] = later_stops[place], later_legs_s[place]
    chain.day_s[TRIAL, team] += change_s
    touch(chain, team)


@inner_kernel
def copy_route(chain: Chain, team: int, source: int, target: int) -> None:
    source_stops, target_stops = chain.stops[source, team], chain.stops[target, team]
    for place in unsigned_range(0, chain.size[source, team] + 2):
        target_stops[place] = source_stops[place]
    chain.size[target, team] = chain.size[source, team]
    chain.day_s[target, team] = chain.day_s[source, team]


@inner_kernel
def keep_or_undo(tables: LegTables, chain: Chain, keep: bool) -> None:
    """Make TRIAL and CURRENT the same again, by keeping the changes or by undoing them."""
    state = chain.state[0]
    for index in range(state.touched_count):
        team = int(chain.teams[index])
        if not keep:
            copy_route(chain, team, CURRENT, TRIAL)
        measure(tables, chain, team)  # from the start, so that rounding errors do not add up
        if keep:
            copy_route(chain, team, TRIAL, CURRENT)
            chain.changed[team] = True
    state.trial_splits = state.current_splits = state.trial_splits if keep else state.current_splits
    state.touched_count = 0
    state.removed_count = 0
