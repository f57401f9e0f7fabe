"""From a route's jobs to its day in the document, with a stop for each pylon."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..geo.way import Way
from ..plans.document import Flight, Source, Stop, Team, Walk
from ..plans.timetable import after_inspection_s, number_halts, timed_team
from ..sites.model import PylonIndex
from .jobs import Job
from .problem import PlanningProblem
from .shifts import ShiftRoute, workday_of


class BuiltDay(NamedTuple):
    team: Team
    sources: list[Source]  # of its legs


class DayBuilder:
    """A drive that has no route counts as no time, so that a bad plan can still be shown."""

    def __init__(self, problem: PlanningProblem) -> None:
        self._problem, self._ground, self._places = problem, problem.ground, problem.jobs.places
        self._walked = self._ground.matrix.walked_spans() if self._ground else {}
        self._sources: list[Source] = []  # of the legs of the day that is being built

    def day(self, route: ShiftRoute) -> BuiltDay:
        self._sources = []
        return BuiltDay(self._team(route), self._sources)

    def _team(self, route: ShiftRoute) -> Team:
        stops: list[Stop] = []
        rest_s = 0  # the end of the halt before, which no leg of the matrix holds
        for nodes in zip((0, *route.nodes), route.nodes, (*route.nodes[1:], 0), strict=False):
            job, arrival = self._problem.jobs[nodes[1]], self._arrival(*nodes)
            arrival.leg_seconds += rest_s
            for stop in self._steps(job, arrival, stops) if job.halt else [arrival]:
                stops.append(stop)
            rest_s = after_inspection_s(stops[-1]) if job.halt else 0
        last_leg_s = rest_s + self._leg_s(route.nodes[-1], 0)
        team = timed_team(route.number, stops, last_leg_s=last_leg_s, workday_s=route.shift.length_s)
        _, crew, team.day, team.date = route.shift
        team.workday_seconds = round(workday_of(self._problem.settings, crew))
        if crew:
            team.crew, team.crew_name, team.start = crew.number, crew.name, crew.start
        if own := route.own:
            team.fixed, team.name = not own.is_open, None if own.number else own.name
        for stop in team.stops:
            stop.pinned = stop.index in self._problem.own.pins or bool(own and stop.index in own.pylons)
        number_halts(team)
        return team

    def _leg_s(self, origin: int, destination: int) -> int:
        places = self._places[origin], self._places[destination]
        self._sources.append(self._source(*places))
        if math.isfinite(leg_s := float(self._problem.routing.travel_s[origin, destination])):
            return round(leg_s)
        return round(self._ground.matrix.beside_drive_s(*places)) if self._ground else 0

    def _source(self, origin: int, destination: int) -> Source:
        return self._ground.matrix.source_of(origin, destination) if self._ground else "given"

    def _arrival(self, before: int, node: int, after: int) -> Stop:
        """The job as one stop, with its leg split into driving and walking."""
        job, leg_s, origin = self._problem.jobs[node], self._leg_s(before, node), self._places[before]
        stop = Stop(
            **vars(self._problem.sites[job.pylons[0]]),
            leg_seconds=leg_s,
            drive_seconds=0,
            arrive_seconds=0,  # `timed_team` sets it
            inspect_seconds=job.stay_s,
            source=self._source(origin, job.place),
        )
        if self._ground is None:
            stop.halt_seconds = min(leg_s, round(self._problem.settings.halt_time))
            stop.drive_seconds = leg_s - stop.halt_seconds
            return stop
        matrix, site = self._ground.matrix, self._ground.survey.places[job.place - 1]
        (stop.drop_lon, stop.drop_lat), stop.walk_source = site.drop, site.walk_source
        stop.walk = None if job.halt else _walk(site.way)
        if (origin, job.place) in self._walked:
            stop.by, stop.span_walk = "span", _walk(self._ground.span_ways.get((origin, job.place)))
        else:
            stop.drive_seconds = leg_s - round(matrix.beside_drive_s(origin, job.place))
            stop.halt_seconds, stop.up_seconds = int(matrix.halt_time_s(origin, job.place)), int(matrix.up_s[job.place])
        if (job.place, self._places[after]) not in self._walked:
            stop.down_seconds = int(matrix.down_s[job.place])
        return stop

    def _steps(self, job: Job, arrival: Stop, before: list[Stop]) -> Iterator[Stop]:
        """The stops of a loop or of flights. `before` is the day so far, and grows by each."""
        assert job.halt
        assert self._ground
        for step in job.halt.steps:
            stop = arrival.model_copy(update=vars(self._problem.sites[PylonIndex(step.pylon)]))
            stop.walk_source = self._ground.survey.sites[step.pylon - 1].walk_source
            stop.inspect_seconds, stop.up_seconds = step.inspect_s, step.walk.seconds
            if step is job.halt.steps[0]:
                stop.walk = _walk(step.walk.way)
            else:
                stop.continues, stop.span_walk = True, _walk(step.walk.way)
                stop.leg_seconds, stop.drive_seconds, stop.halt_seconds = after_inspection_s(before[-1]), 0, 0
            stop.leg_seconds += step.walk.seconds
            if leg := step.flight:
                stop.by, stop.leg_seconds = "drone", stop.leg_seconds + leg.ready_s + leg.out_s
                stop.flight = Flight(
                    number=max((each.flight.number for each in before if each.flight), default=0) + bool(leg.ready_s),
                    launch_lon=leg.launch.lon,
                    launch_lat=leg.launch.lat,
                    ready_seconds=leg.ready_s,
                    out_seconds=leg.out_s,
                    back_seconds=leg.back_s,
                    metres=leg.metres,
                )
            elif len(job.pylons) > 1:
                stop.by = "loop"
            if step is job.halt.steps[-1]:
                stop.down_seconds = job.halt.walk_back.seconds
                stop.walk_back = None if stop.by == "road" else _walk(job.halt.walk_back.way)
            yield stop


def _walk(way: Way | None) -> Walk | None:
    if way is None:
        return None
    return Walk(
        metres=round(way.length_m),
        ascent_metres=round(way.ascent_m),
        descent_metres=round(way.descent_m),
        points=list(way.points),
    )
