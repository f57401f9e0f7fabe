"""The published plan as the start of the next: which of today's pylons its routes hold, and what each route keeps."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from ..plans.calendar import working_dates
from ..plans.changes import successors
from ..plans.document import PlanDocument, Reason, Setting, Site, Stop, Team
from ..plans.timetable import identities_in, outings
from ..project.settings import SearchSettings, Settings
from ..routing.problem import Route
from ..routing.repair import EarlierPlan
from ..sites.crew_model import CrewList
from ..sites.identity import identities, recognised
from ..sites.model import Pylon, PylonIndex
from .jobs import Jobs

HALT_SETTINGS = ("walk_loops", "drone", "drone_range", "battery", "halt_time")  # an edit of no_fly is repaired
# A change in one of these asks for other routes, so the published ones are not kept.
ROUTE_SETTINGS = (*(name for name in SearchSettings.model_fields if name != "split_cost"), "walk_spans", *HALT_SETTINGS)
ROSTER_SETTINGS = ("crews", "first_day")


def planning_settings(settings: Settings) -> dict[str, Setting]:
    values = {name: getattr(settings, name) for name in (*ROUTE_SETTINGS, *ROSTER_SETTINGS, "split_cost")}
    return {name: value if isinstance(value, int | float | None) else str(value) for name, value in values.items()}


class Baseline:
    def __init__(
        self, document: PlanDocument, pylons: Sequence[Pylon], not_reached: Collection[tuple[int, dt.date]] = ()
    ) -> None:
        """`not_reached` has today's indices, each with the day on which a crew has failed to reach that pylon."""
        self.document, self._pylons, self._not_reached = document, pylons, not_reached
        self._indices = recognised(identities_in(document), identities(pylons))
        # What the plan said of each pylon that is still there, by its index today.
        self.sites = {self._indices[site.index]: site for site in document.sites() if site.index in self._indices}

    def indices_of(self, sites: Sequence[Site]) -> list[PylonIndex]:
        """Today's indices of those of the plan's pylons that are still in the list."""
        return [self._indices[site.index] for site in sites if site.index in self._indices]

    def kept_in(self, team: Team) -> list[PylonIndex]:
        """Without the pylons that its crew has not reached: they need another day."""
        return [index for index in self.indices_of(team.stops) if (index, team.date) not in self._not_reached]

    def index_today(self, index: PylonIndex) -> PylonIndex | None:
        return self._indices.get(index)

    def outings_with(self, pylons: Iterable[int]) -> list[list[Stop]]:
        """The plan's loops, sets of flights and single stops that have any of today's pylons, in the plan's order."""
        found = dict(self._outings[pylon] for pylon in pylons if pylon in self._outings)
        return [found[place] for place in sorted(found)]

    @cached_property
    def _outings(self) -> dict[int, tuple[int, list[Stop]]]:
        every = enumerate(stops for team in self.document.teams for stops in outings(team))
        return {index: (place, stops) for place, stops in every for index in self.indices_of(stops)}

    def earlier_plan(self, jobs: Jobs) -> EarlierPlan:
        """A day that the planner had fixed says nothing of the limits that can be kept, and counts as a usual one."""
        teams = self.document.teams
        usual_s = next((team.seconds for team in teams if not team.fixed), 0)
        routes = [jobs.route_of(self.kept_in(team)) for team in teams]
        days_s = [usual_s if team.fixed else team.seconds for team in teams]
        return EarlierPlan(routes, days_s, self.document.balance_price_seconds, self.document.sections_price_seconds)

    def overruled_by(self, document: PlanDocument, *, since: dt.date = dt.date.min) -> list[Reason]:
        """Whether the planner's tables ask for something that the published plan did not have."""
        coming = (team for team in self.document.teams if (team.date or since) >= since)
        teams = {index: team for team in coming for index in self.indices_of(team.stops)}
        is_own = is_crews = False
        for team in document.teams:
            for stop, old in ((stop, teams[stop.index]) for stop in team.stops if stop.index in teams):
                has_moved = (old.number, old.crew, old.date) != (team.number, team.crew, team.date)
                is_own |= stop.pinned and has_moved
                is_crews |= (
                    bool(document.crew_list) and not stop.pinned and (old.crew, old.date) != (team.crew, team.date)
                )
        return ["own_routes"] if is_own else ["crews"] if is_crews and not document.regrouped_for else []

    def predecessors(self, routes: Sequence[Route], jobs: Jobs, *, since: dt.date = dt.date.min) -> list[Team | None]:
        """For each route, the published one that it continues. A route of a day before `since` has ended."""
        teams = [team for team in self.document.teams if (team.date or since) >= since]
        places = successors([jobs.route_of(self.kept_in(team)) for team in teams], routes)
        return [None if place is None else teams[place] for place in places]

    def has_crews(self, crews: CrewList) -> bool:
        """Whether the same crews are named as then."""
        then = {crew.number for crew in self.document.crew_list if not crew.is_gone}
        return then == {crew.number for crew in crews.crews if crew.name}

    def has_same(self, names: Sequence[str], settings: Settings) -> bool:
        """Whether these settings are as they were. One that the plan does not know of counts as the same."""
        now = planning_settings(settings)
        then = self.document.planned_with or self._settings_of_release(settings)
        are_named = settings.crew_list and self.document.crews  # crews that get names keep their numbers
        return all(then.get(name, now[name]) == now[name] for name in names if not (name == "crews" and are_named))

    def _settings_of_release(self, settings: Settings) -> dict[str, Setting]:
        """The first release did not record its settings, but its plans show most of them, in whole seconds."""
        plan, now = self.document, planning_settings(settings)
        usual_s = {
            stop.inspect_seconds
            for team in plan.teams
            for stop in team.stops
            if stop.index in self._indices and self._pylons[self._indices[stop.index] - 1].inspect_s is None
        }
        first = min(plan.teams, key=lambda team: team.day or 0, default=None)
        is_same = {
            "inspect": not usual_s or round(settings.inspect) in usual_s,
            "workday": plan.workday_seconds == round(settings.workday),
            "margin": abs(plan.reserve_seconds - settings.workday * settings.margin) <= 1,
            "balance": plan.balance_seconds == (settings.balance and round(settings.balance)),
            "walk_spans": (plan.span_saving is not None) == settings.walk_spans,
            "first_day": first is None or first.date == _first_date(settings),
        }
        known = {"teams": plan.teams_asked, "method": plan.method, "seed": plan.seed, "crews": plan.crews}
        known |= {name: getattr(Settings(), name) for name in HALT_SETTINGS}
        return known | {name: now[name] if same else "other" for name, same in is_same.items()}


def _first_date(settings: Settings) -> dt.date | None:
    return settings.first_day and working_dates(settings, settings.first_day, 1)[0]
