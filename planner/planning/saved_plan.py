"""A solved plan, kept so that the same code never solves a problem twice, whatever its pylons' names and order."""

import hashlib
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from ..code_version import code_digest
from ..files import read_model, value_digest, write_text
from ..project.settings import Settings
from ..routing.problem import Bounds, LeftOut, Plan, Problem, Route
from ..sites.identity import Spot, spots
from ..sites.model import Pylon
from .jobs import Jobs

SAVED_FORMAT = 1
SPARSE_PLAN_FILE = "sparse-plan.json"
_NAMED_FIELDS = ("travel_s", "inspect_s", "workday_s", "balance_s", "teams", "neighbours", "split_s")


def spots_of(jobs: Jobs, pylons: Sequence[Pylon]) -> list[Spot]:
    """A job is known by the spot of its first pylon in the list."""
    every = spots(pylons)
    return [every[min(job.pylons) - 1] for job in jobs]


class SavedPlan(BaseModel):
    """In every method, `spots[i - 1]` is the spot of node i."""

    format: int = SAVED_FORMAT
    problem: str
    routes: list[list[Spot]]
    unplanned: list[tuple[Spot, LeftOut]]
    bounds: Bounds
    balance_price_s: float
    theorem_teams: tuple[int, ...] = ()
    sections_price_s: float | None = None
    repaired: bool = False  # from an earlier plan, so it is not the answer to --fresh
    has_added_team: bool = False  # by a repair, since it was last searched in full

    @classmethod
    def of(cls, plan: Plan, key: str, spots: Sequence[Spot], *, repaired: bool = False) -> "SavedPlan":
        return cls(
            problem=key,
            routes=[[spots[node - 1] for node in route] for route in plan.routes],
            unplanned=[(spots[node - 1], cause) for node, cause in plan.unplanned.items()],
            bounds=plan.bounds,
            balance_price_s=plan.balance_price_s,
            sections_price_s=plan.sections_price_s,
            theorem_teams=plan.theorem_teams,
            repaired=repaired,
        )

    @classmethod
    def read(cls, path: Path) -> "SavedPlan | None":
        return read_model(path, cls, supported=SAVED_FORMAT) if path.exists() else None

    def write(self, path: Path) -> None:
        write_text(path, self.model_dump_json())

    def routes_among(self, spots: Sequence[Spot]) -> tuple[Route, ...]:
        """The routes in today's node numbers, without the pylons that have gone."""
        node = {spot: index for index, spot in enumerate(spots, 1)}
        routes = (tuple(node[spot] for spot in route if spot in node) for route in self.routes)
        return tuple(route for route in routes if route)

    def plan_for(self, problem: Problem, spots: Sequence[Spot]) -> Plan:
        routes = self.routes_among(spots)
        unplanned = {spots.index(spot) + 1: cause for spot, cause in self.unplanned}
        days_s = tuple(map(problem.day_of, routes))
        plan = Plan(routes, days_s, self.bounds, unplanned, self.balance_price_s, theorem_teams=self.theorem_teams)
        return replace(plan, sections_price_s=self.sections_price_s)

    def spots(self) -> set[Spot]:
        return {spot for route in self.routes for spot in route} | {spot for spot, _ in self.unplanned}


def problem_key(problem: Problem, spots: Sequence[Spot], settings: Settings) -> str:
    """Of every field of the problem, with its nodes in the order of their spots.

    A field that release 0.2.0 lacked counts only if it is set, so that the problems of that release keep their keys.
    """
    order = [0, *sorted(range(1, len(spots) + 1), key=lambda node: spots[node - 1])]
    rest = replace(problem, travel_s=np.empty((*problem.travel_s.shape, 0))).restricted(order)
    digest = hashlib.sha256(rest.inspect_s.tobytes())
    columns = np.array(order)
    for node in order:  # row by row, since a county's matrix is too large to copy
        digest.update(problem.travel_s[node].take(columns).astype(np.float64))
    for value in (getattr(rest, each.name) for each in fields(rest) if each.name not in _NAMED_FIELDS):
        digest.update(b"" if value is None else b"/" + np.asarray(value, np.float64).tobytes())
    limits = rest.workday_s, rest.balance_s, rest.teams, settings.seed, settings.seconds
    same = value_digest([digest.hexdigest(), sorted(spots), settings.method, [n and float(n) for n in limits]])
    sections = [float(rest.split_s), sorted(map(sorted, rest.neighbours.tolist()))] if rest.keeps_sections else []
    return f"{same}/{value_digest([code_digest(), sections])}"


def is_same_problem(key: str, other: str) -> bool:
    """Whichever code solved it, and whatever its sections: neither is a reason to regroup it or to buy drives."""
    return key.partition("/")[0] == other.partition("/")[0]
