"""Where the search lets HiGHS order the stops: after an annealing, and in the phase for a single tour."""

from dataclasses import replace

from ..ordering import LONGEST_MERGED_TOUR, LONGEST_SINGLE_TOUR, PROVEN_STOPS, best_order, best_single_tour, merged_tour
from ..problem import PADDING_S, Problem
from .annealing import anneal
from .candidates import Candidate, Context, best_of, candidate_of
from .parameters import ORDER


def in_best_order(context: Context, plan: Candidate) -> Candidate:
    """The plan with its routes reordered. Later chains are told of the orders that changed."""
    problem = context.problem
    may_be_padded = problem.balance_s is not None and plan.rank.teams > 1
    long_routes_too = may_be_padded and problem.pylon_count <= ORDER.most_pylons_for_segments
    routes = [
        best_order(problem.travel_s, route, tolerance_s=PADDING_S)
        if long_routes_too or len(route) <= PROVEN_STOPS
        else route
        for route in plan.routes
    ]
    context.reordered_routes.update(set(routes) - set(plan.routes))
    return candidate_of(problem, context.tables, routes)


def better_in_best_order(context: Context, best: Candidate, candidate: Candidate) -> Candidate:
    """The better of the two. The candidate may owe its balance to a detour, so it is reordered before it can win."""
    return best_of(best, in_best_order(context, candidate)) if candidate.rank < best.rank else best


def shorten_single_tour(context: Context, plan: Candidate) -> Candidate:
    """One team has nothing to balance, and its tour can often be solved exactly."""
    budget = context.budget
    problem = replace(context.problem, balance_s=None, teams=1)
    if LONGEST_SINGLE_TOUR < problem.pylon_count <= LONGEST_MERGED_TOUR:
        return _merge_tours(context, problem, plan)
    of_rest = ORDER.solvable_tour_of_rest if problem.pylon_count <= LONGEST_SINGLE_TOUR else ORDER.long_tour_of_rest
    (route,) = anneal(context, problem, plan.routes, budget.left * of_rest).routes
    route = best_single_tour(problem.travel_s, route, seconds=budget.seconds_left)
    return in_best_order(context, candidate_of(problem, context.tables, [route]))


def _merge_tours(context: Context, problem: Problem, plan: Candidate) -> Candidate:
    """The best tour made of the legs of several separate annealings."""
    budget = context.budget
    share = budget.left * ORDER.merged_tours_of_rest / ORDER.merged_tours
    annealed = [anneal(context, problem, plan.routes, share) for _ in range(ORDER.merged_tours)]
    tours = [each.routes[0] for each in sorted([plan, *annealed], key=lambda each: each.rank)]
    return candidate_of(problem, context.tables, [merged_tour(problem.travel_s, tours, seconds=budget.seconds_left)])
