"""A plan as pandas tables. Columns are named as in `plan.json` and `plan.csv`.

pandas is imported late, so that `solve` starts quickly.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from .document import PlanDocument, Site, Team
from .timetable import Visit, label, visits
from .workdays import workday_s

if TYPE_CHECKING:
    import pandas as pd

# Each column with its type, so that a table has the same types when it is empty or has gaps.
_CALENDAR = {"crew": "Int64", "day": "Int64", "date": "datetime64[s]"}
_SITE = {"line": "str", "pylon": "str", "index": "int64", "also": "str", "lon": "float64", "lat": "float64"}
_TEAM = {
    **dict.fromkeys(("number", "pylons", "seconds", "drive_seconds", "walk_seconds", "inspect_seconds"), "int64"),
    **dict.fromkeys(("return_seconds", "overtime_seconds"), "int64"),
    **_CALENDAR,
    **dict.fromkeys(("halt_seconds", "flight_seconds"), "int64"),
    **{"crew_name": "str", "name": "str", "workday_seconds": "int64", "fixed": "bool"},
}
_STOP = {
    **{"team": "int64", "stop": "int64", **_SITE, **_CALENDAR, "by": "str"},
    **dict.fromkeys(("arrive_seconds", "finish_seconds", "leg_seconds", "drive_seconds", "inspect_seconds"), "int64"),
    **dict.fromkeys(("up_seconds", "down_seconds", "walk_in_seconds", "walk_out_seconds"), "int64"),
    **{"drop_lon": "float64", "drop_lat": "float64", "driver_waits_at": "str", "source": "str", "walk_source": "str"},
    "due": "datetime64[s]",
    **{"halt": "int64", "flight": "Int64", "lunch_start_seconds": "Int64"},
    **{"crew_name": "str", "pinned": "bool"},
}


def teams_frame(document: PlanDocument) -> "pd.DataFrame":
    """A row for each team. `pylons` is the number of its stops."""
    return _frame((_team_row(document, team) for team in document.teams), _TEAM)


def stops_frame(document: PlanDocument) -> "pd.DataFrame":
    """A row for each planned pylon, team by team, in the order of the day."""
    return _frame((_stop_row(team, visit) for team in document.teams for visit in visits(team)), _STOP)


def sites_frame(sites: Iterable[Site]) -> "pd.DataFrame":
    """The names and positions of any pylons, such as those left out."""
    return _frame(map(_site_row, sites), _SITE)


def _team_row(document: PlanDocument, team: Team) -> dict[str, object]:
    return vars(team) | {"pylons": len(team.stops), "workday_seconds": workday_s(document, team)}


def _site_row(site: Site) -> dict[str, object]:
    return vars(site) | {"also": "; ".join(site.also)}


def _stop_row(team: Team, visit: Visit) -> dict[str, object]:
    return _site_row(visit.stop) | {
        "team": team.number,
        "stop": visit.order,
        **{name: getattr(team, name) for name in (*_CALENDAR, "crew_name")},
        "finish_seconds": visit.finish_s,
        "walk_in_seconds": visit.walk_in_s,
        "walk_out_seconds": visit.stop.down_seconds,
        "driver_waits_at": label(visit.pick_up) if visit.walks_on_to else None,
        "flight": visit.stop.flight and visit.stop.flight.number,
        "lunch_start_seconds": visit.lunch and visit.lunch.start_seconds,
    }


def _frame(rows: Iterable[Mapping[str, object]], types: Mapping[str, str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(types)).astype(types)
