"""The arithmetic of a team's day: when to be where, where the vehicle waits, and what it all adds up to.

No other module adds up a day's times. Renderers read them from here or from the document.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from ..geo.points import Point
from ..sites.identity import Identity
from ..sites.model import PylonIndex
from .document import Lunch, PlanDocument, Site, Stop, Team

_DAY_MINUTES = 24 * 60


@dataclass(frozen=True)
class Visit:
    """A stop among its neighbours. Times are seconds from the start of the day."""

    order: int
    stop: Stop
    walks_on_to: Stop | None  # the next stop, if the crew reaches it along the line
    pick_up: Stop  # the stop at whose drop-off the crew next meets the vehicle
    goes_on_to: Stop | None = None  # the next stop of the same loop or flights
    lunch: Lunch | None = None  # if it follows this stop
    lunch_at_pick_up_s: int = 0  # a break before the last walk back

    @property
    def on_foot(self) -> bool:
        return self.stop.by == "span"

    @property
    def meets_vehicle(self) -> bool:
        """False in the middle of a walk along the line, and after the first stop of a loop or of flights."""
        return not ((self.on_foot and self.walks_on_to) or self.stop.continues)

    @property
    def ends_at_vehicle(self) -> bool:
        return not (self.walks_on_to or self.goes_on_to)

    @property
    def is_roadside(self) -> bool:
        """Whether the drone starts beside the vehicle."""
        is_there = self.stop.flight is not None and launch_point(self.stop) == drop_off(self.stop)
        return is_there and not self.pick_up.down_seconds  # a list without drop-offs has them at the pylons

    @property
    def drop_off_s(self) -> int:
        stop = self.stop
        flying_s = stop.flight.ready_seconds + stop.flight.out_seconds if stop.flight else 0
        return stop.arrive_seconds - flying_s - stop.up_seconds - stop.halt_seconds

    @property
    def walk_in_s(self) -> int:
        return self.stop.leg_seconds if self.on_foot else self.stop.up_seconds

    @property
    def finish_s(self) -> int:
        return _finish_s(self.stop)

    @property
    def back_at_vehicle_s(self) -> int:
        """When the crew is down at `pick_up`'s drop-off."""
        return _finish_s(self.pick_up) + after_inspection_s(self.pick_up) + self.lunch_at_pick_up_s


@dataclass(frozen=True)
class Totals:
    """Sums over several teams, named as each team's own figures are."""

    pylons: int
    seconds: int
    drive_seconds: int
    walk_seconds: int
    inspect_seconds: int
    halt_seconds: int
    flight_seconds: int
    overtime_seconds: int


def timed_team(number: int, stops: Sequence[Stop], *, last_leg_s: int, workday_s: int) -> Team:
    """The day that visits these stops. It sets each `arrive_seconds` from the legs and the inspections.

    `last_leg_s` is the time from the last pylon to the office, with the walk down.
    """
    timed: list[Stop] = []
    for stop in stops:
        leave_s = _finish_s(timed[-1]) if timed else 0
        timed.append(stop.model_copy(update={"arrive_seconds": leave_s + stop.leg_seconds}))
    seconds, return_s = _finish_s(timed[-1]) + last_leg_s, last_leg_s - after_inspection_s(timed[-1])
    drive_s = sum(stop.drive_seconds for stop in timed) + return_s
    inspect_s = sum(stop.inspect_seconds for stop in timed)
    halt_s = sum(stop.halt_seconds for stop in timed)
    flights = [stop.flight for stop in timed if stop.flight]
    flight_s = sum(each.ready_seconds + each.out_seconds + (each.back_seconds or 0) for each in flights)
    return Team(
        number=number,
        seconds=seconds,
        drive_seconds=drive_s,
        walk_seconds=seconds - drive_s - inspect_s - halt_s - flight_s,
        inspect_seconds=inspect_s,
        halt_seconds=halt_s,
        flight_seconds=flight_s,
        return_seconds=return_s,
        overtime_seconds=max(0, seconds - workday_s),
        stops=timed,
    )


def _finish_s(stop: Stop) -> int:
    return stop.arrive_seconds + stop.inspect_seconds


def landed_s(stop: Stop) -> int:
    """When the inspection is over, and the drone is back if it lands."""
    return _finish_s(stop) + after_inspection_s(stop) - stop.down_seconds


def after_inspection_s(stop: Stop) -> int:
    """The flight back and the walk back, as far as they follow this stop."""
    return (stop.flight.back_seconds or 0 if stop.flight else 0) + stop.down_seconds


def with_break(team: Team, lunch: Lunch | None) -> Team:
    """The day with this break in place of its own. `lunch` has the times of the day without any."""
    if lunch is None and team.lunch is None:
        return team

    def delay_s(each: Lunch | None, order: int) -> int:
        return each.seconds if each and order > each.after_stop else 0

    shifts_s = [delay_s(lunch, order) - delay_s(team.lunch, order) for order in range(1, len(team.stops) + 1)]
    stops = [
        stop.model_copy(update={"arrive_seconds": stop.arrive_seconds + shift_s})
        for stop, shift_s in zip(team.stops, shifts_s, strict=True)
    ]
    return team.model_copy(update={"stops": stops, "lunch": lunch})


def number_halts(team: Team) -> None:
    """A new halt begins wherever the crew leaves a vehicle that has moved."""
    number, vehicle = 0, None
    for stop in team.stops:
        number += stop.by != "span" and (vehicle is None or vehicle != drop_off(stop))
        stop.halt, vehicle = number, drop_off(stop)


def outings(team: Team) -> list[list[Stop]]:
    """The stops of each loop, and of each set of flights. Any other stop is by itself."""
    found: list[list[Stop]] = []
    for stop in team.stops:
        found += [] if stop.continues else [[]]
        found[-1].append(stop)
    return found


def back_at_office_s(team: Team) -> int:
    """When the day ends, from its start. Clock times use this, and `team.seconds` is the time worked."""
    last, lunch = team.stops[-1], team.lunch
    lunch_s = lunch.seconds if lunch and lunch.after_stop == len(team.stops) else 0
    return _finish_s(last) + after_inspection_s(last) + lunch_s + team.return_seconds


def totals(teams: Sequence[Team]) -> Totals:
    return Totals(
        pylons=sum(len(team.stops) for team in teams),
        seconds=sum(team.seconds for team in teams),
        drive_seconds=sum(team.drive_seconds for team in teams),
        walk_seconds=sum(team.walk_seconds for team in teams),
        inspect_seconds=sum(team.inspect_seconds for team in teams),
        halt_seconds=sum(team.halt_seconds for team in teams),
        flight_seconds=sum(team.flight_seconds for team in teams),
        overtime_seconds=sum(team.overtime_seconds for team in teams),
    )


def climbed_m(team: Team) -> int:
    """On all of the day's walks that have a way."""
    metres = 0
    for visit in visits(team):
        stop = visit.stop
        walk_in = stop.span_walk if visit.on_foot or stop.continues else stop.walk
        metres += sum(walk.ascent_metres for walk in (walk_in, stop.walk_back) if walk)
        if stop.walk and stop.by in ("road", "span") and visit.ends_at_vehicle:
            metres += stop.walk.descent_metres  # the way back is the way up, reversed
    return metres


def visits(team: Team) -> list[Visit]:
    found: list[Visit] = []
    for order, stop in reversed(list(enumerate(team.stops, start=1))):
        lunch = team.lunch if team.lunch and team.lunch.after_stop == order else None
        if not found or not (found[-1].on_foot or found[-1].stop.continues):
            found.append(
                Visit(order, stop, None, stop, None, lunch, lunch.seconds if lunch and not lunch.at_vehicle else 0)
            )
            continue
        onward = found[-1]
        walks_on_to, goes_on_to = (onward.stop, None) if onward.on_foot else (None, onward.stop)
        found.append(Visit(order, stop, walks_on_to, onward.pick_up, goes_on_to, lunch, onward.lunch_at_pick_up_s))
    return found[::-1]


def time_of_day(start: dt.time, seconds: int) -> dt.time:
    """To the nearest minute."""
    return dt.time(*divmod(_minute(start, seconds) % _DAY_MINUTES, 60))


def clock_time(start: dt.time, seconds: int) -> str:
    """The time of day as text, with `+1` once it is past midnight."""
    days = _minute(start, seconds) // _DAY_MINUTES
    return f"{time_of_day(start, seconds):%H:%M}" + (f" +{days}" if days else "")


def _minute(start: dt.time, seconds: int) -> int:
    return start.hour * 60 + start.minute + (start.second + seconds + 30) // 60


def label(site: Site) -> str:
    return f"{site.line} {site.pylon}".strip()


def line_names(team: Team) -> list[str]:
    return list(dict.fromkeys(stop.line for stop in team.stops if stop.line))


def position(site: Site) -> Point | None:
    return None if site.lon is None or site.lat is None else Point(site.lon, site.lat)


def identities_in(document: PlanDocument) -> dict[PylonIndex, Identity]:
    return {site.index: Identity(site.id, position(site)) for site in document.sites()}


def drop_off(stop: Stop) -> Point | None:
    """Where the vehicle stops: at the pylon itself if the plan has no drop-off."""
    return position(stop) if stop.drop_lon is None or stop.drop_lat is None else Point(stop.drop_lon, stop.drop_lat)


def launch_point(stop: Stop) -> Point | None:
    return Point(stop.flight.launch_lon, stop.flight.launch_lat) if stop.flight else None


def workday_s(document: PlanDocument, team: Team) -> int:
    return team.workday_seconds or document.workday_seconds


def workdays_s(document: PlanDocument) -> list[int]:
    """The different lengths among the routes, from the shortest."""
    return sorted({workday_s(document, team) for team in document.teams})


def share_of_day(document: PlanDocument, team: Team) -> float:
    return team.seconds / workday_s(document, team)
