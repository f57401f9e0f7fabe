"""A plan that is being changed by hand. Any change is accepted, scored and saved as the draft, and locks its route."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ..errors import InputError
from ..messages import Message, translated
from ..planning.by_hand import HandScorer
from ..planning.moves import Offer, best_places, moved, tidied
from ..planning.shifts import Shift, ShiftRoute, usable_workday_s
from ..plans.calendar import works_on
from ..plans.terms import crew_label
from ..progress import Progress
from ..routing.problem import Route
from ..sites.crew_model import Crew, route_key
from ..sites.model import PylonId, PylonIndex
from ..stages.draft import DRAFT_FILE, Draft, DraftStage
from ..stages.inputs.crews import own_routes
from ..stages.inputs.listing import whole_list
from .locks import Lock, RoutesTable
from .own_files import FieldError

LONGEST_CAMPAIGN = dt.timedelta(days=3660)


class _State(NamedTuple):
    routes: dict[int, ShiftRoute]  # by number
    locks: list[Lock]  # of this office's pylons


class HandPlan:
    def __init__(self, stage: DraftStage, draft: Draft) -> None:
        """`draft` must still hold. It may be the published plan, which has no file as a draft yet."""
        self.draft, self._stage, self._table = draft, stage, RoutesTable(stage.project)
        self._work = stage.workload()
        self._scorer = HandScorer(self._work, draft.plan)
        self._problem, self._settings = self._scorer.problem, stage.settings
        self._survey, self._crews, horizon = self._work.ground.survey, self._work.crews.crews, draft.plan.horizon
        has_dates, first_day = horizon or self._settings.first_day, self._settings.first_day or dt.date.min
        self._first_date = max(stage.date, first_day) if has_dates else None  # that can still be fixed
        self._last_date = horizon.until if horizon else max(stage.date, first_day) + LONGEST_CAMPAIGN
        own = {site.id for site in self._work.sites.values()}
        locks = self._table.read(whole_list(self._settings).pylons if stage.project.office else self._survey.pylons)
        self._other_offices = [lock for lock in locks if lock.pylon not in own]
        routes, _ = self._scorer.scored(self._scorer.routes, self._work.own)  # after which a change is quick to score
        self._states = [_State({each.number: each for each in routes}, [lock for lock in locks if lock.pylon in own])]
        self._first = draft, (stage.out / DRAFT_FILE).exists(), self._table.is_changed

    @property
    def can_undo(self) -> bool:
        return len(self._states) > 1

    def undo(self) -> None:
        if not self.can_undo:
            return
        self._states.pop()
        if self.can_undo:
            self._save(self._states[-1])
            return
        self.draft, was_saved, had_table = self._first
        if had_table:
            self._table.write_copy([*self._other_offices, *self._locks])
        else:
            self._table.discard_copy()
        if was_saved:
            self.draft.write(self._stage.out)
        else:
            (self._stage.out / DRAFT_FILE).unlink(missing_ok=True)

    def with_their_halts(self, pylons: Sequence[PylonIndex]) -> list[PylonIndex]:
        return [*pylons, *self._problem.jobs.pylons_at(self._problem.jobs.route_of(pylons))]

    def best_places(self, pylons: Sequence[PylonIndex]) -> list[Offer]:
        coming = [route for route in self._routes.values() if not self._has_passed(route)]
        return best_places(self._problem, self._routes, self._nodes(pylons), coming)[:3]

    def give_to_route(self, pylons: Sequence[PylonIndex], number: int | None) -> int:
        """None is a new route, in the first free shift. Returns the number of the route that has them now."""
        target = self._route(number) if number else self._new_route(self._free_shift(None, None))
        return self._move(self._nodes(pylons), target)

    def give_to_shift(self, pylons: Sequence[PylonIndex], number: int | None, date: dt.date | None) -> int:
        """To a crew, a date or both; what is not given stays. A whole route changes places with the one it meets."""
        nodes, crew = self._nodes(pylons), next((each for each in self._crews if each.number == number), None)
        if not (crew or date):
            raise FieldError(Message("editing.choose_crew_or_date"), field="crew")
        if date and not (self._first_date and self._first_date <= date <= self._last_date):
            raise FieldError(
                Message("editing.date_outside", first=self._first_date, last=self._last_date), field="date"
            )
        source = next((route for route in self._routes.values() if nodes[0] in route.nodes), None)
        if source is None or (self._has_passed(source) and not date):
            shift = self._free_shift(crew, date)
        else:
            shift = self._shift(crew or source.shift.crew, source.shift.day, date or source.shift.date)
        there = self._route_in(shift)
        fixes = {"crew"} if crew else set()
        fixes |= {"date"} if date else set()
        if source is None or set(source.nodes) != set(nodes):
            return self._move(nodes, there or self._new_route(shift), fixes)
        displaced = [there._replace(shift=source.shift)] if there and there is not source else []
        self._change([*displaced, source._replace(shift=shift)], locked=1 + len(displaced), fixes=fixes)
        return source.number

    def reorder(self, pylon: PylonIndex, onto: PylonIndex) -> None:
        """The pylon's halt takes the place of the other's."""
        (node,), (other,) = self._nodes([pylon]), self._nodes([onto])
        route = next((route for route in self._routes.values() if {node, other} <= set(route.nodes)), None)
        if route is None:
            raise InputError(Message("editing.not_one_route"))
        nodes = [each for each in route.nodes if each != node]
        nodes.insert(route.nodes.index(other), node)
        self._change([route._replace(nodes=tuple(nodes))])

    def reverse(self, number: int) -> None:
        route = self._route(number)
        self._change([route._replace(nodes=route.nodes[::-1])])

    def tidy(self, number: int) -> None:
        route = self._route(number)
        self._change([route._replace(nodes=tidied(self._problem.routing, route.nodes))], locked=int(bool(route.own)))

    def lock(self, number: int) -> None:
        self._change([self._route(number)])

    def unlock(self, number: int) -> None:
        route = self._route(number)
        pylons, key = self._ids(route.nodes), self._key(route)
        self._push(_State(self._routes, [lock for lock in self._locks if lock.pylon not in pylons and lock.key != key]))

    def proven(self, progress: Progress) -> Draft:
        """The draft as it is, verified and with its bounds, which take too long for each change."""
        plan = self._scorer.proven(list(self._routes.values()), self._work.own, self._stage.out, progress)
        return self.draft.model_copy(update={"plan": plan})

    def _move(self, nodes: Route, target: ShiftRoute, fixes: Collection[str] = ()) -> int:
        self._change(moved(self._problem.routing, self._routes, nodes, target), fixes=fixes, leaving=nodes)
        return target.number

    def _change(
        self, changed: list[ShiftRoute], *, locked: int = 1, fixes: Collection[str] = (), leaving: Route = ()
    ) -> None:
        """The last `locked` of the routes are locked. What was fixed of the `leaving` nodes ends."""
        gone = set(self._ids(leaving))
        locks = [lock for lock in self._locks if lock.pylon not in gone]
        for route in changed[len(changed) - locked :]:
            locks = self._with_lock(locks, route, fixes)
        routes = self._routes | {route.number: route for route in changed}
        self._push(_State({number: route for number, route in routes.items() if route.nodes}, locks))

    def _with_lock(self, locks: list[Lock], route: ShiftRoute, fixes: Collection[str]) -> list[Lock]:
        """A new lock has the route's crew and date, and so ends with that day. An old one keeps what it fixed."""
        pylons, key, (_, crew, _, date) = self._ids(route.nodes), self._key(route), route.shift
        old = [lock for lock in locks if lock.pylon in pylons or lock.key == key]
        has_crew = not route.own or "crew" in fixes or any(lock.crew for lock in old)
        has_date = not route.own or "date" in fixes or any(lock.date for lock in old)
        date = date if has_date and not self._has_passed(route) else None
        pylons |= dict.fromkeys(lock.pylon for lock in old)  # those of its pylons that are inspected
        name = route.own.name if route.own else str(route.number)
        crew_name = translated(crew_label(crew.number, crew.name), self._settings.lang) if crew and has_crew else ""
        new = (Lock(pylon, name, at, crew_name, date) for at, pylon in enumerate(pylons, 1))
        return [*(lock for lock in locks if lock.pylon not in pylons), *new]

    def _push(self, state: _State) -> None:
        first = self._first_date or dt.date.min
        state = state._replace(locks=[lock for lock in state.locks if (lock.date or first) >= first])
        self._states.append(state)
        try:
            self._states[-1] = self._save(state)
        except InputError:  # the table contradicts itself
            self.undo()
            raise

    def _save(self, state: _State) -> _State:
        self._table.write_copy([*self._other_offices, *state.locks])
        self._stage.use_draft_table()
        own = own_routes(self._stage, self._survey, self._work.crews, self._work.done)
        routes, (plan, violations) = self._scorer.scored(list(state.routes.values()), own)
        day = self._stage.as_draft(plan).day or self.draft.day
        warnings = self._scorer.warnings(self.draft.warnings, plan)
        self.draft = Draft(
            key=self.draft.key, day=day, is_by_hand=True, violations=violations, warnings=warnings, plan=plan
        )
        self.draft.write(self._stage.out)
        return state._replace(routes={route.number: route for route in routes})

    def _free_shift(self, crew: Crew | None, date: dt.date | None) -> Shift:
        """The first one. Where both are given, the planner has chosen it, free or not."""
        if not self._crews or (crew and date):
            return self._shift(crew, None, date)
        for day, each_date in [(None, date)] if date else self._days():
            for each in [crew] if crew else self._crews:
                is_working = each_date is None or works_on(self._settings, each_date, each)
                if is_working and not self._route_in(shift := self._shift(each, day, each_date)):
                    return shift
        raise FieldError(Message("editing.no_crew_free"), field="crew")

    def _days(self) -> Iterator[tuple[int | None, dt.date | None]]:
        if first := self._first_date:
            return ((None, first + dt.timedelta(offset)) for offset in range((self._last_date - first).days + 1))
        return ((day, None) for day in count(min((route.shift.day or 1 for route in self._routes.values()), default=1)))

    def _shift(self, crew: Crew | None, day: int | None, date: dt.date | None) -> Shift:
        return Shift(usable_workday_s(self._settings, crew), crew, day, date)

    def _route_in(self, shift: Shift) -> ShiftRoute | None:
        own = (route for route in self._routes.values() if route.shift.crew == shift.crew)
        return next((each for each in own if (each.shift.date or each.shift.day) == (shift.date or shift.day)), None)

    def _new_route(self, shift: Shift) -> ShiftRoute:
        """With a number that no crew has seen."""
        known = [self._scorer.last_number, *self._routes, *(lock.key for lock in self._locks)]
        return ShiftRoute(max(each for each in known if isinstance(each, int)) + 1, shift, ())

    def _route(self, number: int) -> ShiftRoute:
        if number not in self._routes:
            raise FieldError(Message("editing.no_such_route", number=number), field="route")
        return self._routes[number]

    def _nodes(self, pylons: Sequence[PylonIndex]) -> Route:
        """In the order in which they are visited now. A pylon takes the others of its halt along."""
        if not (nodes := self._problem.jobs.route_of(sorted(pylons))):
            raise InputError(Message("editing.nothing_to_move"))
        visited = [node for route in self._routes.values() for node in route.nodes if node in nodes]
        return tuple(dict.fromkeys([*visited, *nodes]))

    def _ids(self, nodes: Route) -> dict[PylonId, None]:
        return dict.fromkeys(self._work.sites[index].id for index in self._problem.jobs.pylons_at(nodes))

    def _key(self, route: ShiftRoute) -> int | str:
        return route_key(route.own.name) if route.own else route.number

    def _has_passed(self, route: ShiftRoute) -> bool:
        return bool(route.shift.date and route.shift.date < self._stage.date)

    @property
    def _routes(self) -> dict[int, ShiftRoute]:
        return self._states[-1].routes

    @property
    def _locks(self) -> list[Lock]:
        return self._states[-1].locks
