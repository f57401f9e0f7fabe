"""A solved plan, kept so that the same code never solves a problem twice, whatever its pylons' names and order."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from ..code_version import code_digest
from ..files import read_model, value_digest, write_text
from ..geo.points import Point
from ..project.settings import Settings
from ..routing.problem import Bounds, LeftOut, Plan, Problem, Route
from ..sites.model import Pylon

SAVED_FORMAT = 1
Place = tuple[float, float, int]  # longitude, latitude, and a count that tells apart pylons on one spot


def places_of(pylons: Sequence[Pylon]) -> list[Place]:
    seen: Counter[Point] = Counter()
    places = []
    for pylon in pylons:
        places.append((*pylon.position, seen[pylon.position]))
        seen[pylon.position] += 1
    return places


class SavedPlan(BaseModel):
    """Pylons are identified by their places. In every method, `places[i - 1]` is the place of node i."""

    format: int = SAVED_FORMAT
    problem: str
    routes: list[list[Place]]
    unplanned: list[tuple[Place, LeftOut]]
    bounds: Bounds
    balance_price_s: float
    theorem_teams: tuple[int, ...] = ()
    repaired: bool = False  # from an earlier plan, so it is not the answer to --fresh

    @classmethod
    def of(cls, plan: Plan, key: str, places: Sequence[Place], *, repaired: bool = False) -> "SavedPlan":
        return cls(
            problem=key,
            routes=[[places[node - 1] for node in route] for route in plan.routes],
            unplanned=[(places[node - 1], cause) for node, cause in plan.unplanned.items()],
            bounds=plan.bounds,
            balance_price_s=plan.balance_price_s,
            theorem_teams=plan.theorem_teams,
            repaired=repaired,
        )

    @classmethod
    def read(cls, path: Path) -> "SavedPlan | None":
        return read_model(path, cls, supported=SAVED_FORMAT) if path.exists() else None

    def write(self, path: Path) -> None:
        write_text(path, self.model_dump_json())

    def routes_among(self, places: Sequence[Place]) -> tuple[Route, ...]:
        """The routes in today's node numbers, without the pylons that have gone."""
        node = {place: index for index, place in enumerate(places, 1)}
        routes = (tuple(node[place] for place in route if place in node) for route in self.routes)
        return tuple(route for route in routes if route)

    def plan_for(self, problem: Problem, places: Sequence[Place]) -> Plan:
        routes = self.routes_among(places)
        unplanned = {places.index(place) + 1: cause for place, cause in self.unplanned}
        days_s = tuple(map(problem.day_of, routes))
        return Plan(routes, days_s, self.bounds, unplanned, self.balance_price_s, theorem_teams=self.theorem_teams)

    def places(self) -> set[Place]:
        return {place for route in self.routes for place in route} | {place for place, _ in self.unplanned}


def problem_key(problem: Problem, places: Sequence[Place], settings: Settings) -> str:
    order = np.array([0, *sorted(range(1, len(places) + 1), key=lambda node: places[node - 1])])
    times = hashlib.sha256(problem.inspect_s[order].tobytes())
    for node in order:
        times.update(problem.travel_s[node, order].tobytes())
    limits = problem.workday_s, problem.balance_s, problem.teams, settings.seed, settings.seconds
    digest = value_digest([times.hexdigest(), sorted(places), settings.method, [n and float(n) for n in limits]])
    return f"{digest}/{code_digest()}"


def is_same_problem(key: str, other: str) -> bool:
    """Whichever code solved it."""
    return key.partition("/")[0] == other.partition("/")[0]
