"""One annealing chain, seen from Python: loading routes, setting the dials and reading plans back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pylonplan.planner.routing.ordering import PROVEN_STOPS
from pylonplan.planner.routing.problem import Problem, Route
from pylonplan.planner.routing.search.drafts import Rank
from pylonplan.planner.routing.search.kernels.state import BEST, CURRENT, DIALS, GAP_S, TRIAL, Chain, Network
from pylonplan.planner.routing.search.kernels.steps import run_rounds

_KNOWN_SLOTS = 2**14


@dataclass(frozen=True)
class Schedule:
    """How one annealing runs."""

    hot_s: float
    cold_s: float
    until_valid: bool = False  # stop at the first plan without overtime


class Walker:
    def __init__(self, problem: Problem, network: Network, routes: Sequence[Route], *, seed: int) -> None:
        """Start from `routes`, none of them empty. Pylons that they lack are placed by the first step."""
        self._problem = problem
        self._network = network
        self._chain = _empty_chain(problem.pylon_count, len(routes))
        self._dials: Any = self._chain.dials.view(np.recarray)[0]
        self._load(routes)
        dials = self._dials
        dials.random = seed
        dials.workday_s = dials.limit_s = problem.workday_s
        dials.balance_s = dials.width_s = math.inf if problem.balance_s is None else problem.balance_s
        dials.keep_teams = problem.teams is not None or problem.balance_s is not None
        dials.floor_s, dials.cap_s = -GAP_S, GAP_S
        dials.limit_weight = dials.cap_weight = 1.0
        # Long routes cannot be kept in their best order, so padding them must never pay.
        dials.most_floor_weight = 1e9 if problem.pylon_count <= PROVEN_STOPS * len(routes) else 0.5
        dials.best_overtime_s = dials.loose_total_s = math.inf
        dials.tune[:8] = 10, 10, 0.5, 0, 1, 0.01, 3, 0.1

    @property
    def best_rank(self) -> Rank:
        dials = self._dials
        return Rank(dials.best_overtime_s, dials.best_teams, dials.best_imbalance_s, dials.best_total_s)

    @property
    def loose_total_s(self) -> float:
        """The least total of any plan without overtime that the chain has passed, balanced or not."""
        return float(self._dials.loose_total_s)

    def best_routes(self) -> list[Route]:
        stops, sizes = self._chain.stops[BEST], self._chain.size[BEST]
        return [tuple(stops[team, 1 : size + 1].tolist()) for team, size in enumerate(sizes)]

    def cost(self, weight: float) -> float:
        """The current plan's total, plus `weight` for each second by which its days miss their marks."""
        dials, days_s = self._dials, self._chain.day_s[CURRENT]
        missed_s = np.maximum(days_s - min(dials.cap_s, dials.limit_s), 0) + np.maximum(dials.floor_s - days_s, 0)
        return float(days_s.sum() + weight * missed_s.sum())

    @property
    def weight(self) -> float:
        return float(self._dials.limit_weight if self._problem.balance_s is None else self._dials.cap_weight)

    def follow(self, leader: "Walker") -> None:
        """Go on from where another chain stands, keeping one's own best plan and random numbers."""
        self._chain.stops[TRIAL], self._chain.size[TRIAL] = leader._chain.stops[CURRENT], leader._chain.size[CURRENT]
        for dial in "cap_s", "floor_s", "limit_weight", "cap_weight", "floor_weight":
            self._dials[dial] = leader._dials[dial]

    def learn(self, route: Route, day_s: float) -> None:
        """Take note of a route in its best order, so that no worse order of it can pass for a longer day."""
        key = np.bitwise_xor.reduce(self._network.key[list(route)])
        slot = int(key) % _KNOWN_SLOTS
        self._chain.known_key[slot], self._chain.known_day_s[slot] = key, day_s

    def walk(self, schedule: Schedule, done: float, rounds: int) -> None:
        """Run some rounds at the point of the schedule where the share `done` of it lies behind."""
        dials = self._chain.dials
        dials["temperature_s"] = schedule.hot_s * (schedule.cold_s / schedule.hot_s) ** done
        dials["most_weight"] = 2 * (100 / 2) ** done
        self._aim(done)
        run_rounds(self._network, self._chain, rounds)

    def _aim(self, done: float) -> None:
        """Where a goal is out of reach, aim a little beyond the best so far: that gets closest to it."""
        problem, dials = self._problem, self._chain.dials
        overtime_s, imbalance_s = dials["best_overtime_s"][0], dials["best_imbalance_s"][0]
        if problem.teams is not None and overtime_s < GAP_S / 2:
            longest_s = problem.workday_s + overtime_s
            dials["limit_s"] = max(problem.workday_s, longest_s * (0.9999 - 0.01 * (1 - done)))
        if problem.balance_s is not None:
            range_s = problem.balance_s + (imbalance_s if overtime_s < GAP_S / 2 else 0)
            dials["width_s"] = max(problem.balance_s, range_s * (0.99 - 0.5 * (1 - done) ** 2))

    def _load(self, routes: Sequence[Route]) -> None:
        chain = self._chain
        placed = np.zeros(len(chain.team_of), dtype=bool)
        for team, route in enumerate(routes):
            chain.stops[TRIAL, team, 1 : len(route) + 1] = route
            chain.size[TRIAL, team] = len(route)
            placed[list(route)] = True
        missing = np.flatnonzero(~placed)[1:]
        chain.removed[: len(missing)] = missing
        self._dials.removed_count = len(missing)


def _empty_chain(pylons: int, teams: int) -> Chain:
    places = pylons + 3
    return Chain(
        stops=np.zeros((3, teams, places), dtype=np.uint16),
        size=np.zeros((3, teams), dtype=np.int64),
        day_s=np.zeros((3, teams)),
        leg_s=np.zeros((teams, places)),
        team_of=np.zeros(pylons + 1, dtype=np.int32),
        removed=np.zeros(pylons, dtype=np.uint16),
        sort_key=np.zeros(places),
        teams=np.arange(teams, dtype=np.uint16),
        place_in_teams=np.arange(teams, dtype=np.uint16),
        known_key=np.zeros(_KNOWN_SLOTS, dtype=np.uint64),
        known_day_s=np.zeros(_KNOWN_SLOTS),
        dials=np.zeros(1, dtype=DIALS),
    )
