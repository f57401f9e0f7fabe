"""Makes routes of a table's rows, and refuses the rows that contradict each other."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ..messages import Message, some_of
from ..tables.findings import Fault, Findings, located, quote
from .crew_model import Crew, OwnRoute, OwnRoutes, Pin, crew_called, number_in
from .lookup import PylonLookup, SideTable, side_table
from .model import Pylon, PylonId, PylonIndex
from .route_rows import RouteRow, place_of, read_route_rows

type Rows = Sequence[RouteRow]


def read_routes(
    path: Path,
    pylons: Sequence[Pylon],
    elsewhere: Sequence[PylonId] = (),
    *,
    crews: Sequence[Crew] = (),
    done: Collection[PylonIndex] = (),
    first_date: Callable[[], dt.date | None] = lambda: dt.date.min,
    warned_before: dt.date = dt.date.min,
    as_written: bool = False,
) -> SideTable[OwnRoutes]:
    """Raises one InputError with every fault.

    `first_date` is the earliest that can still be fixed, or None for a plan without dates. It is asked only if a row
    has a date. A row with a date before `warned_before` lapses without a warning.

    `as_written` is for judging a plan and refuses no contradiction: a pylon may stand in several routes, every date is
    kept, and a crew that is not known fixes nothing. Each of a route's dates is then a route of its own, and so are the
    rows without a route that share a crew and a date.
    """
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere, may_lack_ends=True)
    reader = _Reader(pylons, crews, findings, warned_before)
    rows = reader.without_done(read_route_rows(path, lookup, findings), set(done))
    own = reader.as_written(rows) if as_written else reader.as_fixed(reader.without_passed(rows, first_date))
    findings.raise_faults(Message("routes.table"))
    return side_table(path, own, lookup, findings)


def _grouped[K: Hashable](rows: Iterable[RouteRow], key: Callable[[RouteRow], K]) -> dict[K, list[RouteRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


class _Reader:
    def __init__(
        self, pylons: Sequence[Pylon], crews: Sequence[Crew], findings: Findings, warned_before: dt.date
    ) -> None:
        self._pylons, self._crews, self._findings, self._warned_before = pylons, crews, findings, warned_before

    def without_done(self, rows: Rows, done: set[PylonIndex]) -> Rows:
        """A row that has no pylon left stays, since it may be the one that gives its route's crew or date."""
        if found := [row for row in rows if done.intersection(row.pylons) and self._is_news(row)]:
            names = self._names(pylon for row in found for pylon in row.pylons if pylon in done)
            self._warn(found, Message("routes.done", pylons=names))
        return [replace(row, pylons=tuple(pylon for pylon in row.pylons if pylon not in done)) for row in rows]

    def without_passed(self, rows: Rows, first_date: Callable[[], dt.date | None]) -> Rows:
        groups = _grouped(rows, lambda row: row.key or id(row)).values()
        dated = [(group, giving) for group in groups if (giving := _giving(group, "date"))]
        dated = [(group, giving) for group, giving in dated if any(row.pylons for row in group)]
        if not dated:
            return rows
        if (first := first_date()) is None:
            self._refuse([row for _, giving in dated for row in giving], Message("routes.date_needs_from"))
            return rows
        freed = [(group, giving) for group, giving in dated if all(row.date and row.date < first for row in giving)]
        if news := [row for group, giving in freed if any(map(self._is_news, giving)) for row in group]:
            self._warn(news, Message("routes.date_passed", first=first.isoformat()))
        places = {id(row) for group, _ in freed for row in group}
        return [row for row in rows if id(row) not in places]

    def as_written(self, rows: Rows) -> OwnRoutes:
        routes = []
        for key, group in _grouped(rows, lambda row: row.key or (row.crew, row.date)).items():
            days = _grouped(group, lambda row: row.date)
            for own in days.values() if len(days.keys() - {None}) > 1 else [group]:
                crew, date = (next((getattr(row, name) for row in _giving(own, name)), None) for name in Pin._fields)
                route = self._route(own, Pin(self._crew_number(crew or ""), date))
                if own is not group or isinstance(key, tuple):
                    route = replace(route, name=f"{own[0].route or crew or ''} {date or ''}".strip(), number=None)
                routes += [route] if route.pylons else []
        return OwnRoutes(tuple(routes))

    def as_fixed(self, rows: Rows) -> OwnRoutes:
        self._check_crews([row for row in rows if row.pylons])
        in_routes = _grouped((row for row in rows if row.route), lambda row: row.key)
        of_pylons: dict[PylonIndex, list[RouteRow]] = defaultdict(list)
        for row in rows:
            for pylon in row.pylons:
                of_pylons[pylon].append(row)
        self._check_one_route(of_pylons)
        routes: list[tuple[OwnRoute, Rows]] = []
        for own in in_routes.values():
            pylons = [pylon for row in own for pylon in row.pylons]
            # What another row fixes of one of its pylons holds for the whole route.
            giving = [*own, *(row for pylon in pylons for row in of_pylons[pylon] if not row.route)]
            if pylons:
                routes.append((self._route(own, self._pin(giving, _subject(own[0]))), giving))
        alone = {pylon: own for pylon, own in of_pylons.items() if not any(row.route for row in own)}
        pins: dict[PylonIndex, Pin] = {}
        for pylons in _same_rows(alone):
            pin = self._pin(alone[pylons[0]], self._names(pylons))
            pins |= dict.fromkeys(pylons if any(pin) else (), pin)
        for date in sorted({pin.date for pin in (*pins.values(), *(route.pin for route, _ in routes)) if pin.date}):
            pinned = [(pin, alone[pylon]) for pylon, pin in pins.items() if pin.date == date]
            self._check_room(date, [each for each in routes if each[0].pin.date == date], pinned)
        return OwnRoutes(tuple(route for route, _ in routes), pins)

    def _route(self, rows: Rows, pin: Pin) -> OwnRoute:
        live = [row for row in rows if row.pylons]
        stops = {row.stop: row.pylons for row in live if row.stop is not None}
        is_ordered = all(row.stop is not None and stops[row.stop] == row.pylons for row in live)
        if stops and not is_ordered and not any(row.is_moved for row in rows):
            self._warn(live, Message("routes.order_unclear", route=_subject(rows[0])))
        parts = [stops[stop] for stop in sorted(stops)] if is_ordered else [row.pylons for row in live]
        pylons = tuple(dict.fromkeys(pylon for part in parts for pylon in part))
        name = rows[0].route
        return OwnRoute(name, pylons, number_in(name), is_ordered, any(row.is_open for row in rows), pin)

    def _pin(self, rows: Rows, subject: Message) -> Pin:
        crews = _grouped(_giving(rows, "crew"), lambda row: self._crew_number(row.crew))
        crews.pop(None, None)
        dates = _grouped(_giving(rows, "date"), lambda row: row.date)
        if len(crews) > 1:
            names = [quote(own[0].crew) for own in crews.values()]
            self._refuse(_giving(rows, "crew"), Message("routes.two_crews", subject=subject, crews=names))
        if len(dates) > 1:
            days = [str(date) for date in dates]
            self._refuse(_giving(rows, "date"), Message("routes.two_dates", subject=subject, dates=days))
        return Pin(next(iter(crews), None), next(iter(dates), None))

    def _crew_number(self, name: str) -> int | None:
        return crew.number if (crew := crew_called(name, self._crews)) else None

    def _check_crews(self, rows: Rows) -> None:
        unknown = [row for row in rows if row.crew and self._crew_number(row.crew) is None]
        if unknown and not self._crews:
            self._refuse(unknown, Message("routes.crew_needs_crews"))
            return
        known = some_of([crew.name or str(crew.number) for crew in self._crews], 20)
        for name, own in _grouped(unknown, lambda row: row.crew).items():
            self._refuse(own, Message("routes.unknown_crew", crew=quote(name), crews=known))

    def _check_one_route(self, of_pylons: dict[PylonIndex, list[RouteRow]]) -> None:
        routed = {pylon: [row for row in rows if row.route] for pylon, rows in of_pylons.items()}
        for pylons in _same_rows(routed):
            if len(routes := _grouped(routed[pylons[0]], lambda row: row.key)) > 1:
                names = [quote(rows[0].route) for rows in routes.values()]
                cause = Message("routes.two_routes", pylons=self._names(pylons), n=len(pylons), routes=names)
                self._refuse(routed[pylons[0]], cause)

    def _check_room(
        self, date: dt.date, routes: Sequence[tuple[OwnRoute, Rows]], pinned: Sequence[tuple[Pin, Rows]]
    ) -> None:
        """Each crew works one route a day, and a closed route takes no other pylons."""
        day, faults = date.isoformat(), len(self._findings.faults)
        for crew in self._crews:
            own = [(route, rows) for route, rows in routes if route.pin.crew == crew.number]
            rows = [row for _, giving in own for row in giving if row.crew or row.date]
            waiting = [row for pin, giving in pinned if pin.crew == crew.number for row in giving]
            name = crew.name or Message("report_page.crew_n", n=crew.number)
            if len(own) > 1:
                names = [quote(route.name) for route, _ in own]
                self._refuse(rows, Message("routes.two_routes_a_day", crew=name, date=day, routes=names))
            elif own and waiting and not own[0][0].is_open:
                cause = Message("routes.crew_is_taken", crew=name, date=day, route=quote(own[0][0].name))
                self._refuse([*rows, *waiting], cause)
        if not self._crews or len(self._findings.faults) > faults:
            return
        rows = [row for _, giving in routes for row in giving if row.date]
        opened = [route.pin for route, _ in routes if route.is_open]
        named = {pin.crew for pin in (*opened, *(pin for pin, _ in pinned))} - {None}
        if len(routes) > len(self._crews):
            self._refuse(rows, Message("routes.too_many_routes", date=day, routes=len(routes), n=len(self._crews)))
        elif len(routes) - len(opened) + max(len(named), bool(pinned)) > len(self._crews):
            waiting = [row for _, giving in pinned for row in giving]
            self._refuse([*rows, *waiting], Message("routes.date_is_taken", date=day))

    def _is_news(self, row: RouteRow) -> bool:
        return row.date is None or row.date >= self._warned_before

    def _names(self, pylons: Iterable[PylonIndex]) -> Message:
        return some_of([self._pylons[pylon - 1].id for pylon in dict.fromkeys(pylons)], 4)

    def _refuse(self, rows: Rows, cause: Message) -> None:
        self._findings.faults.append(Fault(place_of(rows), cause))

    def _warn(self, rows: Rows, cause: Message) -> None:
        self._findings.warnings.append(located(cause, place_of(rows)))


def _giving(rows: Rows, field: str) -> Rows:
    """The rows that give a crew or a date. One without pylons counts only where no other gives any, and never twice."""
    giving = [row for row in rows if getattr(row, field)]
    return [row for row in giving if row.pylons] or giving[:1]


def _same_rows(of_pylons: dict[PylonIndex, list[RouteRow]]) -> Iterable[list[PylonIndex]]:
    """The pylons that the same rows name, together, so that two sections that overlap make one fault."""
    groups = defaultdict(list)
    for pylon, rows in of_pylons.items():
        groups[tuple(map(id, rows))].append(pylon)
    return groups.values()


def _subject(row: RouteRow) -> Message:
    return Message("routes.route", name=quote(row.route))
