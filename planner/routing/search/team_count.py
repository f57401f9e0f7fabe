"""The phases that settle the number of teams: the first plan, and removing teams from it. They ignore balance."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..problem import Route
from .annealing import anneal
from .candidates import Candidate, Context, best_of, candidate_of, cut_to_fit, fewer_routes, first_routes, split_into
from .parameters import FEWER_TEAMS, FIRST_PLAN, PACKING


def first_plan(context: Context, start: Sequence[Route]) -> Candidate:
    """A plan without overtime, with as many teams as that takes."""
    problem, tables = replace(context.problem, balance_s=None, teams=None), context.tables
    routes = start or first_routes(tables, problem.workday_s)
    annealed = anneal(context, problem, routes, FIRST_PLAN.share, heat=FIRST_PLAN.start_heat if start else 1)
    valid = candidate_of(problem, tables, cut_to_fit(tables, annealed.routes, problem.workday_s))
    if start and valid.rank.teams > len(start):
        # A start with far too few teams, or with many legs that have no route, is worse than no start.
        return best_of(valid, candidate_of(problem, tables, first_routes(tables, problem.workday_s)))
    return valid


def packed_plan(context: Context, start: Sequence[Route], enough_teams: int) -> Candidate:
    """For a large plan: one without overtime, from which a single annealing has freed as many teams as it could.

    With hundreds of teams, removing some and then annealing the overtime away fails. A far valley gives up a trip for
    a little overtime, and no step is large enough to bring that trip back. So here no plan ever has overtime.
    """
    problem, tables = replace(context.problem, balance_s=None, teams=None), context.tables
    valid = candidate_of(problem, tables, start or first_routes(tables, problem.workday_s))
    if valid.rank.overtime_s > 0 or sum(map(len, valid.routes)) < problem.pylon_count:
        valid = first_plan(context, start)
    context.firm_workday = valid.rank.overtime_s == 0
    if valid.rank.teams <= enough_teams or not context.firm_workday:
        return valid
    of_rest = PACKING.of_rest_without_balance if context.problem.balance_s is None else PACKING.of_rest
    return anneal(context, problem, valid.routes, context.budget.left * of_rest, until_teams=enough_teams)


def first_plan_with_teams(context: Context, start: Sequence[Route], teams: int, teams_bound: int) -> Candidate:
    """A plan with exactly so many teams, and without overtime if one is found."""
    problem, tables = replace(context.problem, balance_s=None), context.tables
    if PACKING.least_teams <= teams_bound <= teams:
        start = packed_plan(context, start, teams).routes
        packed = candidate_of(problem, tables, split_into(tables, start, teams))
        context.firm_workday = packed.rank.teams == teams and packed.rank.overtime_s == 0
        if context.firm_workday:
            return packed
    routes = start if sum(map(len, start)) >= teams else first_routes(tables, problem.workday_s)
    routes = fewer_routes(tables, split_into(tables, routes, teams), teams)
    best = anneal(context, problem, routes, FIRST_PLAN.share, heat=FIRST_PLAN.start_heat if start else 1)
    if best.rank.overtime_s > 0:
        share = FIRST_PLAN.fitting_share if teams >= teams_bound else FIRST_PLAN.impossible_fitting_share
        best = best_of(best, _remove_overtime(context, best.routes, share))
    return best


def remove_teams(context: Context, valid: Candidate, teams_bound: int) -> Candidate:
    """Remove teams for as long as the others can do the work without overtime. No plan has fewer than the bound."""
    problem, budget = context.problem, context.budget
    reserved = FEWER_TEAMS.reserved_share_without_balance if problem.balance_s is None else FEWER_TEAMS.reserved_share
    share, most_removed, attempt = FEWER_TEAMS.first_share, valid.rank.teams, valid
    while valid.rank.teams > max(1, teams_bound) and budget.left > reserved + FEWER_TEAMS.least_spare_share:
        spare = valid.rank.teams - max(teams_bound, valid.rank.cost_s / problem.workday_s)
        removed = max(1, min(int(spare * FEWER_TEAMS.removed_fraction), most_removed))
        teams = valid.rank.teams - removed
        routes = attempt.routes if attempt.rank.teams == teams else fewer_routes(context.tables, valid.routes, teams)
        share = min(share, budget.left - reserved)
        attempt = _remove_overtime(context, routes, share)
        if attempt.rank.overtime_s == 0:
            valid = attempt
        elif removed > 1:
            most_removed = removed // 2
        elif _is_near_miss(context, attempt, share):
            share *= FEWER_TEAMS.retry_factor
        else:
            break
    return valid


def _remove_overtime(context: Context, routes: Sequence[Route], share: float) -> Candidate:
    """Try to fit these routes into the workday: first by saving travel and then, if the total fits, by packing."""
    problem = replace(context.problem, balance_s=None)
    heat = min(1, share * FEWER_TEAMS.heat_per_share)
    shortened = anneal(context, problem, routes, share * FEWER_TEAMS.saving_fraction, heat=heat, until_valid=True)
    if shortened.rank.overtime_s == 0 or shortened.rank.cost_s > shortened.rank.teams * problem.workday_s:
        return shortened
    packed = anneal(
        context,
        problem,
        shortened.routes,
        share * FEWER_TEAMS.packing_fraction,
        heat=FEWER_TEAMS.packing_heat,
        strictness=FEWER_TEAMS.packing_strictness,
        until_valid=True,
    )
    return best_of(shortened, packed)


def _is_near_miss(context: Context, attempt: Candidate, share: float) -> bool:
    """Whether a longer attempt might save enough driving to fit the days."""
    workday_s = context.problem.workday_s
    if share < FEWER_TEAMS.conclusive_share:
        return True
    missing_s = attempt.rank.cost_s - attempt.rank.teams * workday_s
    driving_s = attempt.rank.cost_s - float(context.tables.least_added_s.sum())
    scale = 1 / math.sqrt(share)
    return (
        missing_s < FEWER_TEAMS.near_miss_driving * scale * driving_s
        and attempt.rank.overtime_s < FEWER_TEAMS.near_miss_workdays * scale * workday_s
    )
