"""The one problem behind every plan: of a campaign or a horizon, of pylons or halts, of a project or a bare matrix."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..calibration.model import Calibration
from ..geo.way import Way
from ..messages import Message
from ..plans.document import Horizon, Site
from ..project.settings import Settings
from ..routing.line_order import in_line_order
from ..routing.ordering import best_order
from ..routing.problem import LeftOut, Legs, Problem, Route, neighbours_among
from ..routing.solve import left_out
from ..routing.via_neighbours import routes_via_neighbours
from ..sites.crew_model import CrewList, OwnRoute, OwnRoutes
from ..sites.model import PylonIndex, Run, line_neighbours
from .jobs import Jobs
from .shifts import longest_workday_s

if TYPE_CHECKING:  # they bring pyarrow, which `solve` can do without
    from ..travel.matrix import Matrix
    from ..travel.survey import Survey


@dataclass(frozen=True)
class Ground:
    """Where a project's jobs lie. Row i of `matrix` is `survey.places[i - 1]`."""

    survey: "Survey"
    matrix: "Matrix"
    calibration: Calibration | None = None
    span_ways: Mapping[tuple[int, int], Way] = field(default_factory=dict)


@dataclass(frozen=True)
class PlanningProblem:
    settings: Settings
    sites: Mapping[PylonIndex, Site]  # every pylon, with its names and dates as plan.json has them
    jobs: Jobs
    routing: Problem  # the jobs as numbers, for the search
    ground: Ground | None = None  # None for a bare matrix
    done: Mapping[PylonIndex, dt.date | None] = field(default_factory=dict)  # these have no job
    horizon: Horizon | None = None  # with one, a job may wait for a later plan
    runs: Sequence[Run] = ()  # of the lines
    resumes_on: dt.date | None = None  # the first working day after the horizon
    crews: CrewList = field(default_factory=CrewList)
    own: OwnRoutes = field(default_factory=OwnRoutes)  # the jobs of its closed routes come last
    barred: Mapping[PylonIndex, str] = field(default_factory=dict)  # no crew may take these; each with the reason

    @cached_property
    def own_nodes(self) -> dict[OwnRoute, Route]:
        """The planner's routes, each in its own order or else in a good one."""
        found = {route: self.jobs.route_of(route.pylons) for route in self.own.routes}
        for route, nodes in found.items():
            if not route.is_ordered:
                (found[route],) = in_line_order(self.routing, [best_order(self.routing.travel_s, nodes)])
        return found

    @property
    def closed_routes(self) -> list[Route]:
        return [nodes for route, nodes in self.own_nodes.items() if not route.is_open]

    def beside_closed_routes(self) -> "PlanningProblem":
        """What is left for the search. Its jobs have the same nodes as here."""
        if not (closed := self.closed_routes):
            return self
        rest = range(1, len(self.jobs.places) - sum(map(len, closed)))
        teams = (self.routing.teams and self.routing.teams - len(closed)) or None
        routing = replace(self.routing.restricted([0, *rest]), teams=teams)
        done = {**self.done, **dict.fromkeys(self.jobs.pylons_at(self.jobs.nodes - set(rest)))}
        own = replace(self.own, routes=tuple(route for route in self.own.routes if route.is_open))
        return replace(self, jobs=Jobs(self.jobs[node] for node in rest), routing=routing, done=done, own=own)

    @cached_property
    def via_neighbours(self) -> list[Route]:
        """Routes for the jobs that have no day of their own."""
        return routes_via_neighbours(self.routing)

    def left_out(self, routes: list[Route]) -> dict[int, LeftOut]:
        """The jobs beside these routes that no day can hold."""
        return left_out(self.routing, [*routes, *(self.via_neighbours if self.horizon else ())])


def routing_problem(
    travel_s: Legs,
    jobs: Jobs,
    settings: Settings,
    runs: Sequence[Run] = (),
    crews: CrewList | None = None,
) -> Problem:
    """`travel_s` is by the jobs' nodes."""
    stays_s = np.array([0, *(job.stay_s for job in jobs)], np.float64)
    neighbours = neighbours_among((job.pylons for job in jobs), ((a + 1, b + 1) for a, b in line_neighbours(runs)))
    split_s = settings.split_cost if settings.method == "search" else 0  # the paper's methods stay as it has them
    return Problem(
        travel_s, stays_s, longest_workday_s(settings, crews), settings.balance, settings.teams, neighbours, split_s
    )


def unit_warnings(settings: Settings) -> list[Message]:
    """Durations that were probably meant as hours or minutes."""
    meant = {"workday": (settings.workday, 24, "h"), "inspect": (settings.inspect, 30, "m")}
    return [
        Message("plans.bare_number", name=name, seconds=seconds, unit=unit)
        for name, (seconds, most, unit) in meant.items()
        if 0 < seconds <= most
    ]
