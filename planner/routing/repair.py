"""A plan for a changed problem that keeps the routes of an earlier plan wherever nothing speaks against them.

First the earlier routes are patched, and brought back within the limits by exchanges or rings. A short search from
there shows what regrouping could gain. If that is worth it, the smallest area that gains as much is regrouped.
After a small change in a large plan, the whole is searched only if regrouping gains something around the change, if the
limits cannot be kept otherwise, or if it needs another team for the second time.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..planning.ranking import Goal, rank
from .bounds.prove import quick_bounds
from .exchanges import NEW_CHANGE_S, in_one_pair, within_limits
from .line_order import in_line_order
from .ordering import best_order
from .problem import PADDING_S, Bounds, Plan, Problem, Route
from .roster import area_gaps
from .solve import left_out, solve
from .via_neighbours import routes_via_neighbours

if TYPE_CHECKING:
    from .rings import Rings

Reason = Literal["pylons", "teams_asked", Goal]

WORTHWHILE_SHARE = 0.01  # of the total time: regrouping must save more
TORN_SHARE = 0.25  # with so many more splits than the search finds, a plan claims no price for whole sections
LEAST_EFFORT = 0.12  # of a full search
EFFORT_PER_CHANGE = 3  # so that a change in a third of the work gets a full search
MOST_PARTNERS = 4  # tried for a single changed route, before a third has to change
MOST_AREA_ROUTES = 24
LARGE_PLAN_ROUTES = 50  # a smaller plan is quickly searched whole
VERY_LARGE_PLAN_ROUTES = 100  # a smaller plan is searched whole before it gets another team
NEARBY_ROUTES = 12  # searched around a small change, which touches at most half as many
SMALL_SAVING_SHARE = 0.001  # of the total time. More time than this may help to free a team anywhere

Search = Callable[[Sequence[Route], float], Plan]  # from these routes, with this effort


@dataclass(frozen=True)
class EarlierPlan:
    routes: Sequence[Route]  # in today's nodes, without the pylons that have gone, so some may be empty
    days_s: Sequence[float]  # as they were planned
    balance_price_s: float = 0.0
    sections_price_s: float | None = None
    had_other_pylons: bool = False  # or at other places, perhaps only among those that are left out
    has_added_team: bool = False  # since it was last searched in full


class Repair(NamedTuple):
    plan: Plan  # its bounds are those that the search gave, and may be for another number of teams
    reason: Reason | None  # why pylons changed their route
    has_added_team: bool = False  # since it was last searched in full


def repair(problem: Problem, earlier: EarlierPlan, search: Search, *, seed: int = 0) -> Repair:
    limits = _no_stricter_than(problem, earlier.days_s)
    patched = patch(problem, earlier.routes)
    unchanged = {
        route for route, day_s in zip(earlier.routes, earlier.days_s, strict=True) if _takes(problem, route, day_s)
    }
    touched = len(set(patched) - unchanged)
    has_new_times = not (touched or earlier.had_other_pylons)  # of legs that no route takes, and so perhaps anywhere
    is_small = len(patched) >= LARGE_PLAN_ROUTES and touched <= NEARBY_ROUTES / 2 and not has_new_times
    routes = _within_limits(limits, patched, unchanged, seed, is_small=is_small)
    only_finished = set(patched) == set(filter(None, earlier.routes)) <= unchanged and not all(earlier.routes)
    has_added_team = earlier.has_added_team or len(routes) > len(patched)
    # Teams that are added one by one are more than a search needs, so the second is looked for in the whole plan.
    is_second = earlier.has_added_team and len(routes) > len(patched)
    found = _settled(limits, earlier, routes, unchanged, seed, is_small=is_small, only_finished=only_finished)
    if is_second or not found:
        effort = 1.0 if is_second else _effort(problem, earlier, routes)
        found, has_added_team = search(routes, effort), has_added_team and effort < 1
    if (reason := _gain(limits, found.routes, routes)) and not (only_finished and reason in ("team", "time")):
        areas = _regrouped_areas(limits, routes, unchanged, seed) if reason not in ("pylons", "teams_asked") else ()
        routes = next((each for each in areas if not _gain(limits, found.routes, each)), list(found.routes))
    else:
        reason = None
    if set(routes) != set(patched):
        reason = _gain(limits, routes, patched) or reason or "overtime"
    routes = in_line_order(limits, routes, kept=[route for route in routes if _is_as_published(route, earlier)])
    return Repair(_priced_like(problem, found, routes), reason, has_added_team)


def _settled(
    problem: Problem,
    earlier: EarlierPlan,
    routes: list[Route],
    unchanged: set[Route],
    seed: int,
    *,
    is_small: bool,
    only_finished: bool,
) -> Plan | None:
    """A large plan as it is, if it is within its limits and the change gives no cause to search all of it."""
    if len(routes) < LARGE_PLAN_ROUTES or problem.teams not in (None, len(routes)):
        return None
    plan = Plan.of(problem, routes)
    touched = _touched(routes, unchanged)
    saved_s = sum(compress(earlier.days_s, earlier.routes)) - sum(plan.days_s)
    is_small = is_small and saved_s <= SMALL_SAVING_SHARE * sum(plan.days_s)
    if not (only_finished or is_small) or not problem.rank_of(routes).keeps_limits:
        return None
    unplanned = left_out(problem, routes_via_neighbours(problem, routes))
    if {pylon for route in routes for pylon in route} != set(range(1, problem.pylon_count + 1)) - unplanned.keys():
        return None
    if 0 < len(touched) <= NEARBY_ROUTES / 2:  # else it has just been regrouped widely
        nearby = _nearest_first(problem, routes, touched)[:NEARBY_ROUTES]
        if _may_gain(problem, routes, nearby) and _gain(problem, _regrouped(problem, routes, nearby, seed), routes):
            return None
    left = min(1.0, sum(plan.days_s) / sum(earlier.days_s))  # of the work, and so of its prices
    sections_s = earlier.sections_price_s and left * earlier.sections_price_s
    return replace(
        plan, unplanned=unplanned, balance_price_s=left * earlier.balance_price_s, sections_price_s=sections_s
    )


def _may_gain(problem: Problem, routes: Sequence[Route], area: Sequence[int]) -> bool:
    """Whether the area's bounds leave room for a team less, or for time that is worth regrouping."""
    bounds, days_s = _bounds(problem, routes, area), np.array([problem.day_of(route) for route in routes])
    return bounds.teams < len(area) or bool(days_s[area].sum() - bounds.total_s > WORTHWHILE_SHARE * days_s.sum())


def _bounds(problem: Problem, routes: Sequence[Route], area: Sequence[int]) -> Bounds:
    return quick_bounds(problem.restricted([0, *(pylon for place in area for pylon in routes[place])]), len(area))


def _priced_like(problem: Problem, found: Plan, routes: Sequence[Route]) -> Plan:
    """The time beyond the search's shortest plan goes to the sections, as far as its own did, and to the balance."""
    plan = replace(found, routes=tuple(routes), days_s=tuple(map(problem.day_of, routes)))
    over_s = max(0.0, sum(plan.days_s) - sum(found.days_s) + (found.sections_price_s or 0) + found.balance_price_s)
    over_s = over_s if len(routes) == len(found.routes) else 0.0
    is_whole = problem.splits_s(routes) <= (1 + TORN_SHARE) * problem.splits_s(found.routes) + problem.split_s
    sections_s = min(over_s, found.sections_price_s) if is_whole and found.sections_price_s is not None else None
    balance_s = over_s - (sections_s or 0) if found.balance_price_s else 0.0
    return replace(plan, balance_price_s=balance_s, sections_price_s=sections_s)


def patch(problem: Problem, earlier: Sequence[Route]) -> list[Route]:
    """The earlier routes with each new pylon where it adds least, and reordered where they would be padded."""
    fits_alone = problem.round_trip_days_s() <= problem.workday_s
    routes = [each if problem.fits(each) else tuple(pylon for pylon in each if fits_alone[pylon]) for each in earlier]
    routes = [route for route in routes if route]
    placed = {0, *(pylon for route in routes for pylon in route)}
    for pylon in (node for node in np.flatnonzero(fits_alone).tolist() if node not in placed):
        places = [(*problem.cheapest_insertion(route, pylon), place) for place, route in enumerate(routes)]
        places = [(added_s - _joined_s(problem, pylon, longer), longer, place) for added_s, longer, place in places]
        added_s, longer, place = min(places, default=(math.inf, (), 0))
        if math.isfinite(added_s):
            routes[place] = longer
        else:
            routes.append((pylon,))
    return [best_order(problem.travel_s, route, tolerance_s=PADDING_S) for route in routes]


def _joined_s(problem: Problem, pylon: int, route: Route) -> float:
    return problem.split_s * sum(other in route for other in problem.neighbours_of[pylon].tolist())


def _is_as_published(route: Route, earlier: EarlierPlan) -> bool:
    """Whether its crew has been handed this order, perhaps with more pylons."""
    return any(route == tuple(filter(route.__contains__, old)) for old in earlier.routes if route[0] in old)


def _takes(problem: Problem, route: Route, day_s: float) -> bool:
    return abs(problem.day_of(route) - day_s) < 1


def _no_stricter_than(problem: Problem, days_s: Sequence[float]) -> Problem:
    """A limit that the earlier plan missed is no reason to regroup, unless it is missed by more."""
    if days_s and rank(problem, days_s).imbalance_s:
        problem = replace(problem, balance_s=max(days_s) - min(days_s) + PADDING_S)
    if problem.teams is not None and rank(problem, days_s).overtime_s:
        problem = replace(problem, workday_s=max(days_s) + PADDING_S)
    return problem


def _within_limits(
    problem: Problem, routes: list[Route], unchanged: set[Route], seed: int, *, is_small: bool
) -> list[Route]:
    """Within all limits if a small change is enough, or else without overtime, or else as they are."""
    touched = _touched(routes, unchanged)
    # Among many routes, rings are the quicker way to change more than two.
    exchanged = (in_one_pair if is_small else within_limits)(problem, routes, touched)
    if exchanged is not None and len(set(exchanged) - set(routes)) <= 2:
        return exchanged
    for other in _nearest_first(problem, routes, touched)[1 : 1 + MOST_PARTNERS] if len(touched) == 1 else ():
        if problem.teams or not _needs_a_third(problem, routes, [*touched, other]):
            pair = _regrouped(problem, routes, [*touched, other], seed)
            if len(pair) == len(routes) and problem.rank_of(pair).keeps_limits:
                return pair
    rings = _rings(problem, routes, unchanged)
    found = _least_changed(problem, unchanged, exchanged, rings.passed_round())
    if not found and is_small and problem.teams in (None, len(routes)):
        found = _absorbed(problem, rings, unchanged, seed) or _with_another_team(problem, routes, unchanged, rings)
    return found or within_limits(replace(problem, balance_s=None), routes, touched) or routes


def _needs_a_third(problem: Problem, routes: Sequence[Route], pair: Sequence[int]) -> bool:
    """Whether it is proven that two days cannot hold these routes. The bounds need pylons that fit a day alone."""
    pylons = [pylon for place in pair for pylon in routes[place]]
    return max(problem.round_trip_days_s()[pylons]) <= problem.workday_s and _bounds(problem, routes, pair).teams > 2


def _touched(routes: Sequence[Route], unchanged: set[Route]) -> list[int]:
    return [place for place, route in enumerate(routes) if route not in unchanged]


def _rings(problem: Problem, routes: list[Route], unchanged: set[Route]) -> "Rings":
    from .rings import Rings  # late, since it brings SciPy

    return Rings(problem, routes, _touched(routes, unchanged))


def _least_changed(problem: Problem, unchanged: set[Route], *plans: list[Route] | None) -> list[Route] | None:
    """Of those that keep the limits. A changed route counts as some minutes of travel."""
    valid = (plan for plan in plans if plan and problem.rank_of(plan).keeps_limits)
    return min(
        valid, key=lambda plan: problem.rank_of(plan).cost_s + NEW_CHANGE_S * len(set(plan) - unchanged), default=None
    )


def _absorbed(problem: Problem, rings: "Rings", unchanged: set[Route], seed: int) -> list[Route] | None:
    """Where the rings got stuck, a search saves travel and so makes room: among partners, and then near routes too."""
    as_before = {frozenset(route): route for route in unchanged}
    for with_nearest in (False, True):
        routes, area = list(rings.routes), rings.stuck_with_partners()
        if with_nearest:
            area = list(dict.fromkeys(chain(*zip(area, _nearest_first(problem, routes, area[:1]), strict=False))))
        balance_s = problem.balance_s if all(map(problem.fits, routes)) else None
        same_teams = replace(problem, teams=len(routes), balance_s=balance_s, split_s=0)
        found = _searched(same_teams, routes, area[:MOST_AREA_ROUTES], seed, LEAST_EFFORT)
        rings.go_on_from([as_before.get(frozenset(route), route) for route in found])
        if problem.rank_of(rings.passed_round()).keeps_limits:
            return rings.routes
    return None


def _with_another_team(
    problem: Problem, routes: list[Route], unchanged: set[Route], tried: "Rings"
) -> list[Route] | None:
    """The longest day in two halves, which are then filled."""
    longest = max(routes, key=problem.day_of)
    if problem.teams or problem.fits(longest) or len(routes) < VERY_LARGE_PLAN_ROUTES:
        return None
    middle = len(longest) // 2
    first, second = (best_order(problem.travel_s, half) for half in (longest[:middle], longest[middle:]))
    rings = _rings(problem, [*(first if route == longest else route for route in routes), second], unchanged)
    rings.learn_from(tried)
    routes = rings.passed_round()
    return within_limits(problem, routes, _touched(routes, unchanged))


def _effort(problem: Problem, earlier: EarlierPlan, routes: Sequence[Route]) -> float:
    if problem.teams is None and not all(map(problem.fits, routes)):
        return 1.0  # a whole team is at stake
    total_s = sum(map(problem.day_of, routes))
    change_s = abs(total_s - sum(compress(earlier.days_s, earlier.routes)))
    return min(1.0, LEAST_EFFORT + EFFORT_PER_CHANGE * change_s / total_s) if 0 < total_s < math.inf else 1.0


def _gain(problem: Problem, new: Sequence[Route], old: Sequence[Route]) -> Reason | None:
    """The first goal in which the new routes are so much better that it is worth regrouping."""
    if {pylon for route in new for pylon in route} != {pylon for route in old for pylon in route}:
        return "pylons"
    if problem.teams not in (None, len(old)):
        return "teams_asked" if new else None
    plain = replace(problem, split_s=0)  # whole sections alone are no reason
    return plain.rank_of(new).gain_over(plain.rank_of(old), least_s=PADDING_S, least_share=WORTHWHILE_SHARE)


def _regrouped_areas(problem: Problem, routes: list[Route], unchanged: set[Route], seed: int) -> Iterator[list[Route]]:
    """The plan with the changed routes searched anew, together with more and more of their neighbours."""
    touched = _touched(routes, unchanged)
    for size in (len(touched) + neighbours for neighbours in (1, 3, 7) if touched):
        if size < min(len(routes), MOST_AREA_ROUTES):
            regrouped = _regrouped(problem, routes, _nearest_first(problem, routes, touched)[:size], seed)
            yield within_limits(problem, regrouped, range(len(routes) - size, len(regrouped))) or regrouped


def _nearest_first(problem: Problem, routes: Sequence[Route], touched: Sequence[int]) -> list[int]:
    gaps_s = area_gaps(problem, routes, touched).min(axis=0)
    return sorted(range(len(routes)), key=lambda place: (place not in touched, gaps_s[place]))


def _regrouped(problem: Problem, routes: list[Route], area: Sequence[int], seed: int) -> list[Route]:
    """The other routes, and then the area's pylons grouped anew, in days that fit in with the others if they can."""
    rest_s = [problem.day_of(route) for place, route in enumerate(routes) if place not in area]
    if rest_s and problem.balance_s is not None:
        mean_s = np.mean([problem.day_of(routes[place]) for place in area])
        room_s = min(min(rest_s) + problem.balance_s - mean_s, mean_s - max(rest_s) + problem.balance_s)
        problem = replace(problem, balance_s=min(problem.balance_s, 2 * float(room_s))) if room_s > 0 else problem
    return _searched(problem, routes, area, seed, 2 * LEAST_EFFORT)


def _searched(problem: Problem, routes: list[Route], area: Sequence[int], seed: int, effort: float) -> list[Route]:
    """The other routes, and then what the search makes of the area alone."""
    rest = [route for place, route in enumerate(routes) if place not in area]
    nodes = [0, *sorted(pylon for place in area for pylon in routes[place])]
    part = replace(problem.restricted(nodes), teams=problem.teams and len(area))
    start = [tuple(map(nodes.index, routes[place])) for place in area]
    try:
        plan = solve(part, start=start, effort=effort, seed=seed, prove=False)
    except InputError:  # too few legs for this many teams
        return routes
    return routes if plan.unplanned else [*rest, *(tuple(nodes[stop] for stop in route) for route in plan.routes)]
