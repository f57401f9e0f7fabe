"""The search from end to end: a valid plan, then fewer teams, then balance and the least time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pylonplan.planner.routing.ordering import PROVEN_STOPS, best_order
from pylonplan.planner.routing.problem import PADDING_S, Problem, Route
from pylonplan.planner.routing.search.annealing import LANES, anneal
from pylonplan.planner.routing.search.budget import Budget
from pylonplan.planner.routing.search.drafts import (
    Draft,
    cut_to_fit,
    day_of,
    draft_of,
    first_routes,
    longest_routes,
    split_into,
)
from pylonplan.planner.routing.search.network import build_network
from pylonplan.planner.routing.search.walker import Schedule, Walker


class Search:
    """One search of a problem in which every pylon fits a day on its own."""

    def __init__(self, problem: Problem, budget: Budget, seed: int) -> None:
        self._problem = problem
        self._unbalanced = replace(problem, balance_s=None)
        self._network = build_network(problem)
        self._budget = budget
        self._random = np.random.default_rng(seed % 2**64)
        self._reordered: set[Route] = set()
        self._least_total_s: dict[int, float] = {}

    def run(self, start: Sequence[Route]) -> Draft:
        """The best plan found, with every route in its best order."""
        given = self._given(start)
        draft = self._first_draft(start)
        if self._problem.teams is None:
            draft = self._drop_teams(draft)
        best = self._improve(draft)
        if given is not None:
            best = self._better(best, given)
        return best

    def balance_price_s(self, best: Draft) -> float:
        """What balance adds to the best plan seen with as many teams. The rest of the budget goes into finding one."""
        if self._problem.balance_s is None or best.rank.overtime_s > 0 or best.rank.teams == 1:
            return 0.0
        self._anneal(replace(self._unbalanced, teams=best.rank.teams), best.routes, self._budget.left * 0.8, heat=0.3)
        return max(0.0, best.rank.total_s - self._least_total_s.get(best.rank.teams, math.inf))

    def _given(self, start: Sequence[Route]) -> Draft | None:
        """The start as a plan in its own right, if it is one."""
        if sum(map(len, start)) < self._problem.pylon_count or self._problem.teams not in (None, len(start)):
            return None
        return draft_of(self._problem, self._network, start)

    def _first_draft(self, start: Sequence[Route]) -> Draft:
        """A plan without overtime; or, for a set number of teams, one with that many."""
        problem, network = self._unbalanced, self._network
        routes = start or first_routes(network, problem.workday_s)
        if problem.teams is not None:
            if sum(map(len, routes)) < problem.teams:
                routes = first_routes(network, problem.workday_s)
            routes = longest_routes(network, split_into(network, routes, problem.teams), problem.teams)
        draft = self._anneal(problem, routes, 0.03, heat=0.2 if start else 1)
        if problem.teams is None:
            return draft_of(problem, network, cut_to_fit(network, draft.routes, problem.workday_s))
        if draft.rank.overtime_s > 0:
            draft = self._anneal(problem, draft.routes, 0.4, heat=1, until_valid=True)
        return draft

    def _drop_teams(self, valid: Draft) -> Draft:
        """Take teams away for as long as the others can be made to fit. A near miss earns a longer try."""
        workday_s = self._problem.workday_s
        own_work_s = self._network.least_added_s.sum()
        share, most_dropped = 0.01, valid.rank.teams
        while valid.rank.teams > 1 and self._budget.left > 0.25:
            spare = valid.rank.teams - valid.rank.total_s / workday_s
            dropped = max(1, min(int(spare * 0.7), most_dropped))
            teams = valid.rank.teams - dropped
            routes = longest_routes(self._network, valid.routes, teams)
            share = min(share, self._budget.left - 0.2)
            tried = self._anneal(self._unbalanced, routes, share, heat=min(1, share * 20), until_valid=True)
            missing_s = tried.rank.total_s - teams * workday_s
            if tried.rank.overtime_s == 0:
                valid = tried
            elif dropped > 1:
                most_dropped = dropped // 2
            elif missing_s < (tried.rank.total_s - own_work_s) * 0.012 / math.sqrt(share):
                share *= 3
            else:
                break
        return valid

    def _improve(self, draft: Draft) -> Draft:
        """Balance the days and shorten them, with the teams that the draft has."""
        problem = self._problem
        if draft.rank.teams == 1:
            problem = self._unbalanced
        draft = draft_of(problem, self._network, draft.routes)
        claimed = self._anneal(problem, draft.routes, self._budget.left * 0.86, heat=1)
        best = self._in_best_order(claimed)
        for attempt in range(6):
            claimed = self._anneal(problem, best.routes, self._budget.left * 0.4, heat=0.1)
            best = self._better(best, claimed)
            if best.rank <= claimed.rank and (best.rank.imbalance_s == 0 or attempt > 0):
                break
        return best

    def _better(self, best: Draft, claimed: Draft) -> Draft:
        """A claim counts only for what is left of it once its routes are in their best order."""
        if claimed.rank >= best.rank:
            return best
        return min(best, self._in_best_order(claimed), key=lambda draft: draft.rank)

    def _in_best_order(self, draft: Draft) -> Draft:
        may_be_padded = self._problem.balance_s is not None and draft.rank.teams > 1
        routes = [
            best_order(self._problem.travel_s, route, tolerance_s=PADDING_S)
            if may_be_padded or len(route) <= PROVEN_STOPS
            else route
            for route in draft.routes
        ]
        self._reordered.update(set(routes) - set(draft.routes))
        return draft_of(self._problem, self._network, routes)

    def _anneal(
        self, problem: Problem, routes: Sequence[Route], share: float, *, heat: float, until_valid: bool = False
    ) -> Draft:
        """The best plan of one annealing from `routes`. A heat of 1 melts a plan; 0.1 only mends it."""
        allowance = self._budget.allow(share)
        steps_per_pylon = allowance.steps / problem.pylon_count
        count = LANES * int(np.clip(steps_per_pylon / 1500, 1, 8))
        seeds = self._random.integers(2**63, size=count)
        walkers = [Walker(problem, self._network, routes, seed=int(seed)) for seed in seeds]
        for route in sorted(self._reordered):
            for walker in walkers:
                walker.learn(route, day_of(self._network, route))
        leg_s = self._typical_leg_s(routes)
        hot_s = leg_s * 2 * min(heat, max(0.05, steps_per_pylon / 200))
        anneal(walkers, Schedule(hot_s, min(hot_s, leg_s * 0.03), until_valid), allowance, self._budget)
        winner = min(walkers, key=lambda walker: walker.best_rank)
        draft = draft_of(problem, self._network, winner.best_routes())
        loose_s = min(walker.loose_total_s for walker in walkers)
        if draft.rank.teams == len(routes):
            self._least_total_s[len(routes)] = min(loose_s, self._least_total_s.get(len(routes), math.inf))
        return draft

    def _typical_leg_s(self, routes: Sequence[Route]) -> float:
        """The mean of the part of a leg that a plan can change: the scale of the temperatures."""
        network = self._network
        legs_s = np.concatenate([network.leg_s[[0, *route], [*route, 0]] for route in routes])
        own_s = np.concatenate([network.least_added_s[[*route, 0]] for route in routes])
        known = legs_s <= self._problem.workday_s
        return float(max((legs_s - own_s)[known].mean(), legs_s[known].mean() * 0.01, 1e-3))
