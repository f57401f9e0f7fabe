"""The ruin half of a step: string removal (Christiaens and Vanden Berghe 2020), sometimes after reconnecting routes."""

import numpy as np

from ...compiled import inner_kernel
from .edits import measure, place_of, remove, touch
from .splits import splits_around
from .state import TRIAL, Chain, LegTables, random_below, uniform

MEAN_REMOVED = 10  # stops in one step
LONGEST_STRING = 10
LEAST_STRING_LIMIT = 3.0  # so that a plan of very short routes can still lose whole routes
SPLIT_CHANCE = 0.5
FAULTY_SEED_CHANCE = 0.2  # of starting at a day that breaks a rule, which a large plan would seldom pick
FAULTY_SEED_DRAWS = 30
# A larger matrix does not fit the processor's cache, so some thirty steps in a row work in the same place.
CACHED_NODES, NEARBY_SEED_CHANCE, NEARBY_SEEDS = 1200, 0.97, 20
# A long route passes a place more than once, so it may lose several strings. The chance grows with its length.
LONG_ROUTE_STOPS, AGAIN_CHANCE_PER_STOP, MOST_AGAIN_CHANCE = 25, 0.002, 0.3
RECONNECT_NEIGHBOURS = 20  # a new leg to a farther pylon is seldom accepted


@inner_kernel
def pick_seed(tables: LegTables, chain: Chain) -> int:
    """A pylon to ruin around; sometimes one of a team whose day is too long or too short."""
    state = chain.state[0]
    if not (state.within_workday and state.within_width) and uniform(state) < FAULTY_SEED_CHANCE:
        for _ in range(FAULTY_SEED_DRAWS):
            team = random_below(state, len(chain.teams))
            size = chain.size[TRIAL, team]
            if size > 0 and not state.floor_s <= chain.day_s[TRIAL, team] <= min(state.cap_s, state.workday_s):
                return int(chain.stops[TRIAL, team, 1 + random_below(state, size)])
    if len(tables.near) > CACHED_NODES and uniform(state) < NEARBY_SEED_CHANCE:
        pylon = int(tables.near[state.last_seed, random_below(state, NEARBY_SEEDS)])
        if chain.team_of[pylon] >= 0:
            return pylon
    state.last_seed = _any_pylon(chain)
    return int(state.last_seed)


@inner_kernel
def _any_pylon(chain: Chain) -> int:
    return int(chain.pylons[random_below(chain.state[0], len(chain.pylons))])


@inner_kernel
def ruin(tables: LegTables, chain: Chain, seed: int) -> None:
    """Remove a string of stops from each of a few routes near the seed."""
    state = chain.state[0]
    mean_size = len(chain.pylons) / len(chain.teams)
    longest = min(LONGEST_STRING, max(LEAST_STRING_LIMIT, mean_size))
    strings = 1 + int(uniform(state) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    again_chance = min((mean_size - LONG_ROUTE_STOPS) * AGAIN_CHANCE_PER_STOP, MOST_AGAIN_CHANCE)
    reconnected = state.touched_count
    state.touched_count = 0  # so that "touched" means "ruined" during this loop
    first_team, second_team = int(chain.teams[0]), int(chain.teams[reconnected // 2])
    for index in range(tables.near.shape[1] + 1):
        # If too few routes are near, one from anywhere may still pass by, or trade work through a third.
        pylon = int(tables.near[seed, index]) if index < tables.near.shape[1] else _any_pylon(chain)
        team = int(chain.team_of[pylon])
        if team >= 0 and (chain.place_in_teams[team] >= state.touched_count or uniform(state) < again_chance):
            _remove_string(tables, chain, team, pylon, int(longest))
            strings -= 1
            if strings == 0:
                break
    if reconnected:
        touch(chain, first_team)
        touch(chain, second_team)


@inner_kernel
def _remove_string(tables: LegTables, chain: Chain, team: int, pylon: int, longest: int) -> None:
    """Remove a string that holds the pylon. A split string keeps some stops in its middle."""
    state = chain.state[0]
    size = chain.size[TRIAL, team]
    count = 1 + random_below(state, min(size, longest))
    kept = 0
    if 1 < count < size and uniform(state) < SPLIT_CHANCE:
        kept = 1 + random_below(state, size - count)
    place = place_of(chain, team, pylon)
    earliest, latest = max(1, place - count - kept + 1), min(place, size - count - kept + 1)
    first = earliest + random_below(state, latest - earliest + 1)
    if kept:
        ahead = 1 + random_below(state, count - 1)
        remove(tables, chain, team, first + ahead + kept, count - ahead)
        count = ahead
    remove(tables, chain, team, first, count)


@inner_kernel
def reconnect(tables: LegTables, chain: Chain, seed: int) -> int:
    """Join the seed to a near pylon by moving whole segments, which strings are too short to do.

    Returns a pylon at the other new joint, where the repair should start.
    """
    state = chain.state[0]
    other = int(tables.near[seed, random_below(state, min(tables.near.shape[1], RECONNECT_NEIGHBOURS))])
    team, other_team = int(chain.team_of[seed]), int(chain.team_of[other])
    if other_team < 0:
        return seed
    place, other_place = place_of(chain, team, seed), place_of(chain, other_team, other)
    joint = int(chain.stops[TRIAL, team, place + 1])
    if team == other_team:
        _rearrange(tables, chain, team, place, other_place)
        measure(tables, chain, team)
    else:
        # Only the splits between these two routes can change, and each is counted from both its ends.
        ends = splits_around(tables, chain, team) + splits_around(tables, chain, other_team)
        if uniform(state) < 0.5:
            size = chain.size[TRIAL, other_team]
            reverse(chain, other_team, 1, size)
            other_place = size + 1 - other_place
        _swap_tails(chain, team, place + 1, other_team, other_place)
        measure(tables, chain, other_team)
        measure(tables, chain, team)
        touch(chain, other_team)
        state.trial_splits += (
            splits_around(tables, chain, team) + splits_around(tables, chain, other_team) - ends
        ) // 2
    touch(chain, team)
    return joint if joint else seed


@inner_kernel
def _rearrange(tables: LegTables, chain: Chain, team: int, place: int, other_place: int) -> None:
    """Make two stops of one route follow each other, by reversing what lies between or by moving it away."""
    state = chain.state[0]
    if uniform(state) < 0.5:
        reverse(chain, team, min(place, other_place) + 1, max(place, other_place))
        return
    if 0 <= other_place - place <= 1:
        return
    stops, legs_s = chain.stops[TRIAL, team], chain.leg_s[team]
    into_first_s, from_last_s = tables.leg_into_s[stops[place + 1]], tables.leg_s[stops[other_place - 1]]
    best_s, best_cut = np.inf, other_place
    cut = other_place
    while cut != place:
        added_s = into_first_s[stops[cut]] + from_last_s[stops[cut + 1]] - legs_s[cut]
        if added_s < best_s:
            best_s, best_cut = added_s, cut
        cut = cut + 1 if cut < chain.size[TRIAL, team] else 0
    swap_segments(chain, team, place, other_place - 1, best_cut)


@inner_kernel
def reverse(chain: Chain, team: int, first: int, last: int) -> None:
    stops = chain.stops[TRIAL, team]
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first += 1
        last -= 1


@inner_kernel
def swap_segments(chain: Chain, team: int, one: int, two: int, three: int) -> None:
    """Cut a route after three places, given in any order, and let the two segments between them trade places."""
    early, late = min(one, two, three), max(one, two, three)
    middle = one + two + three - early - late
    reverse(chain, team, early + 1, middle)
    reverse(chain, team, middle + 1, late)
    reverse(chain, team, early + 1, late)


@inner_kernel
def _swap_tails(chain: Chain, team: int, first: int, other_team: int, other_first: int) -> None:
    stops, other_stops = chain.stops[TRIAL, team], chain.stops[TRIAL, other_team]
    tail, other_tail = chain.size[TRIAL, team] + 1 - first, chain.size[TRIAL, other_team] + 1 - other_first
    if max(first + other_tail, other_first + tail) >= len(stops):
        return
    for step in range(max(tail, other_tail) + 1):
        stops[first + step], other_stops[other_first + step] = other_stops[other_first + step], stops[first + step]
    chain.size[TRIAL, team] += other_tail - tail
    chain.size[TRIAL, other_team] += tail - other_tail
