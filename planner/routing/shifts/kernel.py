"""Ruin and recreate under simulated annealing, for routes that each have a shift.

Shifts that are alike, since they have the same day and kind of crew, share a number. Insertion skips what is barred.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, Mask
from ..compiled import inner_kernel, kernel

NOWHERE = -1
BARRED = 1e30
FULLNESS = 0.3  # a reward for full days, so that the shortest route is emptied. From 0.5 on, it would reward detours
MOST_RUINED = 12  # pylons near each other; a whole route may have more
RETRIED = 4  # draws among the pylons that are left out, in each step
SKIPPED_SHARE = 0.02  # of the places, which an insertion overlooks for variety


class Prices(NamedTuple):
    leg_s: Floats  # travel, and the inspection at its end
    visit: Floats  # by node and shift
    omission: Floats  # by node
    move: Floats  # by node: of being in another route than `home`
    home: Integers
    crew_day: float
    workday_s: float  # the longest
    length_s: Floats  # by shift
    crews: Integers  # by shift
    is_open: Mask  # by route: whether it may take pylons
    may_move: Mask  # by route: to another shift
    roaming: Integers  # routes that seek a shift, although they may have no movable pylon
    movable: Integers  # the pylons that may change their route, the most urgent first
    urgency: Integers  # by node: its place in `movable`, or NOWHERE
    near: Integers  # by place in `movable`: the nearest movable pylons, itself first
    least_added_s: Floats  # by node: a route with less room than this is not tried
    beside: Integers  # by node: its line neighbours, and then zeros
    split_s: float  # of two neighbours in different routes, or of one that is planned while the other is not
    least_share: float  # of its length, which a day should take
    most_share: float
    outside: float  # of a second outside those shares. With 0, full days are rewarded instead


class Routes(NamedTuple):
    stops: Integers  # a row for each route: its pylons, and then the office
    counts: Integers
    shifts: Integers
    loads_s: Floats
    route_of: Integers  # by node
    used: Integers  # by shift: how many routes it has


class Scratch(NamedTuple):
    pylons: Integers  # those that a step places anew
    keys: Floats
    is_taken: Mask  # by node
    is_touched: Mask  # by route


@kernel
def anneal(
    prices: Prices, now: Routes, trial: Routes, best: Routes, scratch: Scratch, heats_s: Floats, seed: int
) -> None:
    """The three sets of routes start alike. The first step places every pylon that waits, the most urgent first."""
    np.random.seed(seed)
    above_best = 0.0
    for step in range(len(heats_s)):
        taken = _ruin(prices, trial, scratch, step == 0)
        for place in range(taken):
            _insert(prices, trial, scratch, scratch.pylons[place])
        change = _price_change(prices, now, trial, scratch, taken)
        if change < -heats_s[step] * math.log(1 - _chance()):
            _copy(trial, now, scratch, taken)
            above_best += change
            if above_best < -1e-6:
                above_best = 0.0
                _keep(now, best)
        else:
            _copy(now, trial, scratch, taken)


@inner_kernel
def _chance() -> float:
    return np.random.random()


@inner_kernel
def _ruin(prices: Prices, routes: Routes, scratch: Scratch, is_first: bool) -> int:
    """Take some pylons out, and list them in the order in which they go back. Or else change a route's shift."""
    movable, taken = prices.movable, 0
    centre, kind = int(_chance() * len(movable)), _chance()
    route = routes.route_of[movable[centre]]
    if kind < 0.05 and len(prices.roaming):
        route = prices.roaming[int(_chance() * len(prices.roaming))]
    if kind < 0.1 and route != NOWHERE and not is_first:
        other = _change_shift(prices, routes, scratch, route)
        if kind > 0.04 or not len(prices.roaming):
            return 0
        route = route if other == NOWHERE or (prices.is_open[route] and kind < 0.02) else other  # it may no longer fit
    whole = routes.counts[route] if kind < 0.13 and route != NOWHERE else 0
    nearby = 1 + int(_chance() * MOST_RUINED)
    for draw in range(len(movable) if is_first else whole + nearby + RETRIED):
        if is_first:
            pylon = movable[draw]
        elif draw < whole:
            pylon = routes.stops[route, draw]
        elif draw >= whole + nearby:
            pylon = movable[int(_chance() ** 2 * len(movable))]
        elif kind > 0.8:
            pylon = movable[int(_chance() * len(movable))]
        else:
            pylon = prices.near[centre, (draw - whole) % prices.near.shape[1]]
        only_waiting = is_first or draw >= whole + nearby
        is_spared = prices.urgency[pylon] == NOWHERE or (only_waiting and routes.route_of[pylon] != NOWHERE)
        if not (is_spared or scratch.is_taken[pylon]):
            scratch.is_taken[pylon], scratch.pylons[taken] = True, pylon
            taken += 1
    for place in range(taken):
        _remove(prices, routes, scratch, scratch.pylons[place])
    _sort(prices, scratch, taken, 0.0 if is_first else _chance())
    return taken


@inner_kernel
def _sort(prices: Prices, scratch: Scratch, taken: int, kind: float) -> None:
    """By urgency, by the length of their own round trip, or at random."""
    for place in range(taken):
        pylon = scratch.pylons[place]
        alone_s = prices.leg_s[0, pylon] + prices.leg_s[pylon, 0]
        key = float(prices.urgency[pylon]) if kind < 0.4 else -alone_s if kind < 0.6 else _chance()
        gap = place
        while gap > 0 and scratch.keys[gap - 1] > key:
            scratch.keys[gap], scratch.pylons[gap] = scratch.keys[gap - 1], scratch.pylons[gap - 1]
            gap -= 1
        scratch.keys[gap], scratch.pylons[gap] = key, pylon


@inner_kernel
def _change_shift(prices: Prices, routes: Routes, scratch: Scratch, route: int) -> int:
    """To a shift with a free crew, or else in exchange with a route of that shift, which is returned."""
    old, new = routes.shifts[route], int(_chance() * len(prices.crews))
    if routes.used[new] < prices.crews[new]:
        routes.used[old] -= 1
        routes.used[new] += 1
        routes.shifts[route], scratch.is_touched[route] = new, True
        return NOWHERE
    first = int(_chance() * len(routes.shifts))
    for offset in range(len(routes.shifts)):
        other = (first + offset) % len(routes.shifts)
        if routes.shifts[other] == new and routes.counts[other] > 0 and prices.may_move[other]:
            routes.shifts[route], routes.shifts[other] = new, old
            scratch.is_touched[route] = scratch.is_touched[other] = True
            return other
    return NOWHERE


@inner_kernel
def _remove(prices: Prices, routes: Routes, scratch: Scratch, pylon: int) -> None:
    route = routes.route_of[pylon]
    if route == NOWHERE:
        return
    kept, before, load_s = 0, 0, 0.0
    for place in range(routes.counts[route] + 1):
        stop = routes.stops[route, place]
        if stop != pylon:
            routes.stops[route, kept] = stop
            load_s += prices.leg_s[before, stop]
            kept, before = kept + 1, stop
    routes.counts[route], routes.loads_s[route] = kept - 1, load_s
    routes.route_of[pylon], scratch.is_touched[route] = NOWHERE, True
    if kept == 1:
        routes.used[routes.shifts[route]] -= 1


@inner_kernel
def _insert(prices: Prices, routes: Routes, scratch: Scratch, pylon: int) -> None:
    """Where it costs least: in a route, in a new route in a shift with a free crew, or nowhere."""
    least = prices.omission[pylon] - _joined_price(prices, routes, scratch, pylon, NOWHERE)
    chosen, chosen_place, empty, least_added_s = NOWHERE, 0, NOWHERE, prices.least_added_s[pylon]
    for route in range(len(routes.shifts)):
        if not prices.is_open[route]:
            continue
        if routes.counts[route] == 0:
            empty = route if empty == NOWHERE or route == prices.home[pylon] else empty
            continue
        shift, load_s = routes.shifts[route], routes.loads_s[route]
        if load_s + least_added_s > prices.length_s[shift]:
            continue
        price = _visit_price(prices, pylon, route, shift)
        price -= _joined_price(prices, routes, scratch, pylon, route)
        if price < least or (prices.outside and price < BARRED / 2):  # a short day gains by more work
            added_s, place = _best_place(prices, routes, route, pylon)
            price += _load_price(prices, load_s + added_s, shift) - _load_price(prices, load_s, shift)
            if price < least and load_s + added_s <= prices.length_s[shift]:
                least, chosen, chosen_place = price, route, place
    alone_s = prices.leg_s[0, pylon] + prices.leg_s[pylon, 0]
    if empty != NOWHERE:
        for shift in range(len(prices.crews)):
            price = prices.crew_day + _load_price(prices, alone_s, shift) + _visit_price(prices, pylon, empty, shift)
            if price < least and routes.used[shift] < prices.crews[shift] and alone_s <= prices.length_s[shift]:
                least, chosen, chosen_place = price, empty, 0
                routes.shifts[empty] = shift
    if chosen != NOWHERE:
        _place(prices, routes, pylon, chosen, chosen_place)
        scratch.is_touched[chosen] = True


@inner_kernel
def _best_place(prices: Prices, routes: Routes, route: int, pylon: int) -> tuple[float, int]:
    least_s, best, before = BARRED, 0, 0
    for place in range(routes.counts[route] + 1 if routes.counts[route] + 1 < routes.stops.shape[1] else 0):
        after = routes.stops[route, place]
        added_s = prices.leg_s[before, pylon] + prices.leg_s[pylon, after] - prices.leg_s[before, after]
        if added_s < least_s and _chance() > SKIPPED_SHARE:
            least_s, best = added_s, place
        before = after
    return least_s, best


@inner_kernel
def _place(prices: Prices, routes: Routes, pylon: int, route: int, place: int) -> None:
    before, after = routes.stops[route, place - 1] if place else 0, routes.stops[route, place]
    routes.loads_s[route] += prices.leg_s[before, pylon] + prices.leg_s[pylon, after] - prices.leg_s[before, after]
    for later in range(routes.counts[route], place - 1, -1):
        routes.stops[route, later + 1] = routes.stops[route, later]
    routes.stops[route, place], routes.route_of[pylon] = pylon, route
    routes.counts[route] += 1
    if routes.counts[route] == 1:
        routes.used[routes.shifts[route]] += 1


@inner_kernel
def _visit_price(prices: Prices, pylon: int, route: int, shift: int) -> float:
    return float(prices.visit[pylon, shift] + (0.0 if prices.home[pylon] == route else prices.move[pylon]))


@inner_kernel
def _joined_price(prices: Prices, routes: Routes, scratch: Scratch, pylon: int, route: int) -> float:
    """What the pylon saves by its neighbours in this route. One that the step may still place is in none."""
    price = 0.0
    for place in range(prices.beside.shape[1] - 1):
        other = prices.beside[pylon, place]
        if other and routes.route_of[other] == route and not (route == NOWHERE and scratch.is_taken[other]):
            price += prices.split_s
    return price


@inner_kernel
def _load_price(prices: Prices, load_s: float, shift: int) -> float:
    length_s: float = prices.length_s[shift]
    if prices.outside:
        beyond_s = max(0.0, load_s - prices.most_share * length_s, prices.least_share * length_s - load_s)
        return load_s + prices.outside * beyond_s
    return load_s - FULLNESS * min(load_s, prices.workday_s) ** 2 / prices.workday_s


@inner_kernel
def _route_price(prices: Prices, routes: Routes, route: int) -> float:
    load_s, shift = routes.loads_s[route], routes.shifts[route]
    if load_s > prices.length_s[shift]:  # a route can grow by losing a pylon, where a leg is closed
        return BARRED
    price = prices.crew_day + _load_price(prices, load_s, shift) if routes.counts[route] else 0.0
    for place in range(routes.counts[route]):
        price += _visit_price(prices, routes.stops[route, place], route, shift)
    return price


@inner_kernel
def _price_change(prices: Prices, now: Routes, trial: Routes, scratch: Scratch, taken: int) -> float:
    change = 0.0
    for route in range(len(now.shifts)):
        if scratch.is_touched[route]:
            change += _route_price(prices, trial, route) - _route_price(prices, now, route)
    for place in range(taken):
        pylon = scratch.pylons[place]
        change += prices.omission[pylon] * (int(trial.route_of[pylon] == NOWHERE) - int(now.route_of[pylon] == NOWHERE))
        for column in range(prices.beside.shape[1] - 1):
            other = prices.beside[pylon, column]
            if other and (other < pylon or not scratch.is_taken[other]):  # each pair once
                was_split = now.route_of[other] != now.route_of[pylon]
                change += prices.split_s * (int(trial.route_of[other] != trial.route_of[pylon]) - int(was_split))
    return change


@inner_kernel
def _copy(source: Routes, target: Routes, scratch: Scratch, taken: int) -> None:
    """What this step has touched, which ends the step."""
    for route in range(len(source.shifts)):
        if scratch.is_touched[route]:
            scratch.is_touched[route] = False
            _copy_route(source, target, route)
    for place in range(taken):
        pylon = scratch.pylons[place]
        target.route_of[pylon], scratch.is_taken[pylon] = source.route_of[pylon], False
    for shift in range(len(source.used)):
        target.used[shift] = source.used[shift]


@inner_kernel
def _keep(source: Routes, target: Routes) -> None:
    for route in range(len(source.shifts)):
        _copy_route(source, target, route)


@inner_kernel
def _copy_route(source: Routes, target: Routes, route: int) -> None:
    for place in range(source.counts[route] + 1):
        target.stops[route, place] = source.stops[route, place]
    target.counts[route], target.shifts[route] = source.counts[route], source.shifts[route]
    target.loads_s[route] = source.loads_s[route]
