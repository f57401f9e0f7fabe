"""Where the break goes in each day."""

import datetime as dt
from collections.abc import Iterator

from ..project.settings import Settings
from .document import Lunch, PlanDocument, Team
from .timetable import landed_s, visits, with_break

AWAY_FROM_VEHICLE_S = 45 * 60  # the crew would rather eat this much earlier or later than away from the vehicle
DAY_S = 24 * 3600


def with_lunch(document: PlanDocument, settings: Settings) -> PlanDocument:
    """A day that ends before `lunch_at`, or starts after it, has no break. One that is there already is placed anew."""
    teams = [with_break(team, None) for team in document.teams]
    for at, team in enumerate(teams if settings.lunch else ()):
        wanted_s = (_of_day_s(settings.lunch_at) - _of_day_s(team.start or settings.start)) % DAY_S
        if 0 < wanted_s < team.seconds:
            lunch = min(
                _chances(team, round(settings.lunch or 0)),
                key=lambda each: abs(each.start_seconds - wanted_s) + (0 if each.at_vehicle else AWAY_FROM_VEHICLE_S),
            )
            teams[at] = with_break(team, lunch)
    return document.model_copy(update={"teams": teams})


def _chances(team: Team, seconds: int) -> Iterator[Lunch]:
    """After a stop, but never with the drone in the air."""
    for visit in visits(team):
        stop, order = visit.stop, visit.order
        if stop.flight and stop.flight.back_seconds is None:
            continue
        if visit.ends_at_vehicle:
            yield Lunch(after_stop=order, start_seconds=visit.back_at_vehicle_s, seconds=seconds, at_vehicle=True)
        if stop.down_seconds or not visit.ends_at_vehicle:
            yield Lunch(after_stop=order, start_seconds=landed_s(stop), seconds=seconds, at_vehicle=visit.is_roadside)


def _of_day_s(time: dt.time) -> int:
    return time.hour * 3600 + time.minute * 60 + time.second
