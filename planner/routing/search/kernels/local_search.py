"""Local search within one route. The window's floor rewards a bad order, so routes near it are put in a good one."""

import numpy as np

from ...compiled import inner_kernel
from .edits import measure
from .ruin import reverse, swap_segments
from .state import NO_ROUTE_S, TRIAL, Chain, LegTables

LONGEST_IMPROVED = 120  # stops; beyond this a pass costs as much as dozens of steps
GAIN_S = 1e-3
BARRED_S = NO_ROUTE_S / 1024  # replaces NO_ROUTE_S in running sums, where that would cost precision


@inner_kernel
def improve_order(tables: LegTables, chain: Chain, team: int) -> bool:
    """Improve the order of a route. False if a still better order of its pylons is known."""
    size, day_s = chain.size[TRIAL, team], chain.day_s[TRIAL, team]
    if not 1 < size <= LONGEST_IMPROVED or day_s >= BARRED_S:
        return True
    key = np.uint64(0)
    for place in range(1, size + 1):
        key ^= tables.key[chain.stops[TRIAL, team, place]]
    slot = key & np.uint64(len(chain.known_key) - 1)
    known_s = chain.known_day_s[slot] if chain.known_key[slot] == key else np.inf
    if abs(day_s - known_s) > GAIN_S:
        while _reverse_a_segment(tables, chain, team) or _move_a_segment(tables, chain, team):
            measure(tables, chain, team)
        day_s = chain.day_s[TRIAL, team]
        chain.known_key[slot], chain.known_day_s[slot] = key, min(day_s, known_s)
    # Among hundreds of routes, some always miss their best order. That matters only where it keeps a day in the window.
    state = chain.state[0]
    return bool(day_s <= known_s + GAIN_S or (state.firm_workday and known_s >= state.floor_s))


@inner_kernel
def _reverse_a_segment(tables: LegTables, chain: Chain, team: int) -> bool:
    """2-opt, with the segment's own legs priced in their new direction."""
    stops, legs_s, size = chain.stops[TRIAL, team], chain.leg_s[team], chain.size[TRIAL, team]
    turned_s = chain.sort_key  # free at this point: the sum of what reversing each leg adds
    turned_s[1] = 0.0
    for place in range(1, size):
        back_s = min(tables.leg_s[stops[place + 1], stops[place]], BARRED_S)
        turned_s[place + 1] = turned_s[place] + back_s - legs_s[place]
    for first in range(1, size):
        from_before_s, from_first_s = tables.leg_s[stops[first - 1]], tables.leg_s[stops[first]]
        to_beat_s = legs_s[first - 1] + turned_s[first] - GAIN_S
        for last in range(first + 1, size + 1):
            if from_before_s[stops[last]] + from_first_s[stops[last + 1]] - legs_s[last] + turned_s[last] < to_beat_s:
                reverse(chain, team, first, last)
                return True
    return False


@inner_kernel
def _move_a_segment(tables: LegTables, chain: Chain, team: int) -> bool:
    """Or-3-opt: two neighbouring segments trade places, and neither is reversed.

    An improving move has a first exchange that gains (Lin and Kernighan 1973), so the three cuts are tried in every
    rotation and most are dropped after one look.
    """
    stops, legs_s = chain.stops[TRIAL, team], chain.leg_s[team]
    places = chain.size[TRIAL, team] + 1
    for one in range(places):
        into_s, arriving_s = tables.leg_into_s[stops[one + 1]], tables.arriving_s[stops[one + 1]]
        for ahead in range(2, places):
            three = one + ahead if one + ahead < places else one + ahead - places
            # Without the walks up, which cancel over the whole move, this asks whether the drive gets shorter.
            if into_s[stops[three]] - arriving_s >= legs_s[three] - tables.arriving_s[stops[three + 1]]:
                continue
            gain_s = legs_s[one] + legs_s[three] - into_s[stops[three]]
            from_one_s, into_after_three_s = tables.leg_s[stops[one]], tables.leg_into_s[stops[three + 1]]
            for step in range(1, ahead):
                two = one + step if one + step < places else one + step - places
                if gain_s + legs_s[two] - from_one_s[stops[two + 1]] - into_after_three_s[stops[two]] > GAIN_S:
                    swap_segments(chain, team, one, two, three)
                    return True
    return False
