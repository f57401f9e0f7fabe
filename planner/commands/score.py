"""`pylonplan score`: a plan that was made by hand, timed on the project's matrix beside ours. It publishes nothing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import InputError
from ..messages import Message, counted, some_of
from ..planning.score import Score, score
from ..planning.shifts import Shift, ShiftRoute, usable_workday_s
from ..planning.workload import Workload
from ..plans.document import PlanDocument
from ..plans.due_status import overdue_and_due
from ..plans.shortfall import in_minutes
from ..plans.timetable import totals
from ..progress import Progress
from ..project.districts import offices_of
from ..project.folder import Project
from ..project.last_flags import with_last_flags
from ..sites.crew_model import OwnRoute, OwnRoutes
from ..sites.model import PylonIndex
from ..sites.own_routes import read_routes
from ..stages.inputs.side_files import read_side_table
from ..stages.plan import PlanStage
from ..units import clock


@dataclass
class Scores:
    """Each list has a plan for each office."""

    given: list[PlanDocument] = field(default_factory=list)
    planned: list[PlanDocument] = field(default_factory=list)
    findings: list[Message] = field(default_factory=list)

    def figures(self) -> dict[str, dict[str, int]]:
        return {"given": _figures(self.given), "planned": _figures(self.planned)}

    def rows(self) -> list[dict[str, str]]:
        return [
            {
                Message("own_planning.figure"): Message(f"own_planning.{name}"),
                Message("own_planning.teams"): str(own["teams"]),
                Message("own_planning.pylons"): str(own["pylons"]),
                **{Message(f"own_planning.{time}"): clock(own[f"{time}_seconds"]) for time in _TIMES},
            }
            for name, own in self.figures().items()
        ]


_TIMES = ("total", "longest", "range", "overtime")


def score_file(path: Path, project: Project, progress: Progress) -> Scores:
    """With the flags of the last run, as `replan` has them."""
    if not path.exists():
        raise InputError(Message("files.missing", path=path))
    project, scores = Project(project.root, with_last_flags(project, progress)), Scores()
    for office in offices_of(project, "plan"):
        with office.exclusive(progress):
            stage = PlanStage(office, progress)
            work = stage.workload()
            scores.planned.append(stage.document(work))
        pylons, crews = work.ground.survey.pylons, work.crews.crews
        routes = read_side_table(stage, read_routes, path, pylons, crews=crews, as_written=True).content.routes
        given = _scored(routes, work)
        scores.given.append(given.document)
        scores.findings += _findings(routes, given, scores.planned[-1])
    if not any(plan.teams for plan in scores.given):
        raise InputError(Message("own_planning.no_routes", file=path.name))
    return scores


def _scored(routes: Sequence[OwnRoute], work: Workload) -> Score:
    """A pylon that stands in two routes is timed in both. Route i gets the number i + 1."""
    first = {pylon: route for route in reversed(routes) for pylon in route.pylons}
    own = (
        replace(route, is_open=False, pylons=tuple(p for p in dict.fromkeys(route.pylons) if first[p] is route))
        for route in routes
    )
    problem = replace(work, done={}, own=OwnRoutes(tuple(route for route in own if route.pylons))).problem()
    drivable = {pylon for route in problem.own.routes for pylon in route.pylons}
    whole = [replace(route, pylons=tuple(pylon for pylon in route.pylons if pylon in drivable)) for route in routes]
    problem = replace(problem, own=OwnRoutes(tuple(whole)), routing=replace(problem.routing, teams=None))
    crews, timed = {crew.number: crew for crew in work.crews.crews}, []
    for number, route in enumerate(whole, 1):
        crew = crews.get(route.pin.crew or 0)
        timed.append(ShiftRoute(number, Shift(usable_workday_s(work.settings, crew), crew), problem.own_nodes[route]))
    return score(replace(problem, own=OwnRoutes()), timed)


def _findings(routes: Sequence[OwnRoute], given: Score, planned: PlanDocument) -> Iterator[Message]:
    names = {site.index: site.id for site in planned.sites()}
    mentions = Counter(pylon for route in routes for pylon in route.pylons)
    for code, pylons in (
        ("own_planning.missing", [pylon for pylon in _required(planned) if not mentions[pylon]]),
        ("own_planning.doubled", [pylon for pylon in sorted(mentions) if mentions[pylon] > 1]),
    ):
        if pylons:
            yield Message(
                code, pylons=counted(len(pylons), "pylon"), names=some_of([names[each] for each in pylons], 20)
            )
    for team in (team for team in given.document.teams if team.overtime_seconds):
        route, overtime = routes[team.number - 1].name, in_minutes(team.overtime_seconds)
        yield Message("own_planning.over_time", route=route, day=clock(team.seconds), overtime=overtime)
    for found in (each.arguments for each in given.violations if each.code == "routing.padded"):
        number, saved_s = found["team"], found["saved_s"]
        assert isinstance(number, int)
        assert isinstance(saved_s, float)
        yield Message("own_planning.quicker_order", route=routes[number - 1].name, saved=in_minutes(round(saved_s)))
    if not all(route.is_ordered for route in routes):
        yield Message("own_planning.best_order_taken")


def _required(planned: PlanDocument) -> list[PylonIndex]:
    """The pylons of our plan, or with a horizon those that fall due within it."""
    if planned.horizon:
        return sorted(site.index for sites in overdue_and_due(planned, planned.horizon) for site in sites)
    return sorted(stop.index for team in planned.teams for stop in team.stops)


def _figures(plans: Sequence[PlanDocument]) -> dict[str, int]:
    teams = [team for plan in plans for team in plan.teams]
    return {
        "teams": len(teams),
        "total_seconds": totals(teams).seconds,
        "longest_seconds": max((team.seconds for team in teams), default=0),
        "range_seconds": max(plan.range_seconds for plan in plans),
        "overtime_seconds": totals(teams).overtime_seconds,
        "pylons": sum(len({stop.index for team in plan.teams for stop in team.stops}) for plan in plans),
    }
