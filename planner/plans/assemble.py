"""From a plan's numbers to the document. `places` and `calendar` add the rest."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..messages import Message
from ..project.settings import Settings
from ..routing.problem import Plan, Problem, Route
from ..units import clock
from .document import PlanDocument, Source, Stop, Team, Times, Unplanned
from .timetable import number_halts, timed_team, totals

if TYPE_CHECKING:
    from ..travel.matrix import Matrix


def plan_document(
    problem: Problem, plan: Plan, settings: Settings, *, parts: "Matrix | None" = None, nodes: Sequence[int] = ()
) -> PlanDocument:
    """`nodes[i]` is the number that the problem's node i has in the pylon list and in `parts`."""
    nodes = nodes or range(problem.pylon_count + 1)
    splitter = _LegSplitter(problem, parts, nodes, round(settings.halt_time))
    teams = [splitter.team(number, route) for number, route in enumerate(plan.routes, 1)]
    for team in teams:
        number_halts(team)
    days_s = [team.seconds for team in teams]
    range_s = max(days_s, default=0) - min(days_s, default=0)
    total = totals(teams)
    return PlanDocument(
        min_teams_bound=plan.bounds.teams,
        proven_minimal=plan.bounds.teams == len(teams) and not total.overtime_seconds,
        total_seconds=total.seconds,
        total_seconds_bound=int(plan.bounds.total_s),
        range_seconds=range_s,
        balanced=problem.balance_s is None or range_s <= problem.balance_s,
        balance_price_seconds=round(plan.balance_price_s),
        overtime_seconds=total.overtime_seconds,
        workday_seconds=round(settings.workday),
        reserve_seconds=round(settings.workday - problem.workday_s),
        balance_seconds=None if problem.balance_s is None else round(problem.balance_s),
        teams_asked=problem.teams,
        method=settings.method,
        theorem_teams=list(plan.theorem_teams),
        seed=settings.seed,
        teams=teams,
        unplanned=_unplanned(problem, plan, nodes),
        times=Times(provider="matrix", legs=splitter.sources),
    )


class _LegSplitter:
    """Splits each leg into driving and walking."""

    def __init__(self, problem: Problem, parts: "Matrix | None", nodes: Sequence[int], halt_s: int) -> None:
        self._problem, self._parts, self._nodes, self._halt_s = problem, parts, nodes, halt_s
        self._walked = parts.walked_spans() if parts else {}
        self.sources: Counter[Source] = Counter()

    def team(self, number: int, route: Route) -> Team:
        stops = [self._stop(*nodes) for nodes in zip((0, *route), route, (*route[1:], 0), strict=False)]
        self.sources.update([*(stop.source for stop in stops), self._source(route[-1], 0)])
        last_leg_s = round(self._problem.travel_s[route[-1], 0])
        return timed_team(number, stops, last_leg_s=last_leg_s, workday_s=round(self._problem.workday_s))

    def _stop(self, before: int, node: int, after: int) -> Stop:
        leg_s, index = round(self._problem.travel_s[before, node]), self._nodes[node]
        stop = Stop(
            index=index,
            line="",
            pylon=str(index),
            leg_seconds=leg_s,
            drive_seconds=leg_s,
            arrive_seconds=0,  # `timed_team` sets it
            inspect_seconds=round(self._problem.inspect_s[node]),
            source=self._source(before, node),
        )
        if self._parts is None:
            stop.drive_seconds, stop.halt_seconds = leg_s - self._halt_s, self._halt_s
            return stop
        if (self._nodes[before], index) in self._walked:
            stop.by, stop.drive_seconds = "span", 0
        else:
            stop.drive_seconds = int(self._parts.drive_s[self._nodes[before], index])
            stop.halt_seconds = int(self._parts.halt_time_s(self._nodes[before], index))
            stop.up_seconds = int(self._parts.up_s[index])
        if (index, self._nodes[after]) not in self._walked:
            stop.down_seconds = int(self._parts.down_s[index])
        return stop

    def _source(self, origin: int, destination: int) -> Source:
        return self._parts.source_of(self._nodes[origin], self._nodes[destination]) if self._parts else "given"


def _unplanned(problem: Problem, plan: Plan, nodes: Sequence[int]) -> list[Unplanned]:
    if not plan.unplanned:
        return []
    out_s, back_s = problem.quickest_ways_s()
    least_s, alone_s = out_s + problem.inspect_s + back_s, problem.round_trip_days_s()
    return [
        Unplanned(
            index=nodes[node],
            line="",
            pylon=str(nodes[node]),
            cause=cause,
            reason=_why_left_out(alone_s[node], least_s[node], problem.workday_s),
            round_trip_seconds=round(alone_s[node]) if cause == "too_long" else None,
        )
        for node, cause in sorted(plan.unplanned.items())
    ]


def _why_left_out(alone_s: float, least_s: float, workday_s: float) -> Message:
    """`alone_s` is the pylon's own round trip. `least_s` is the least that any day with it takes."""
    if least_s <= workday_s:
        return Message("plans.no_free_neighbours")
    if math.isfinite(alone_s):
        return Message("plans.too_long", alone=clock(round(alone_s)), workday=clock(workday_s))
    if math.isfinite(least_s):
        return Message("plans.too_long_via_neighbours", least=clock(round(least_s)), workday=clock(workday_s))
    return Message("plans.unreachable")
