"""A plan as pandas tables. Columns are named as in `plan.json` and `plan.csv`.

pandas is imported late, so that `solve` starts quickly.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..files import read_model
from ..messages import Message
from ..project.districts import OFFICES_FILE, OFFICES_FORMAT, Districts
from ..project.folder import office_folder
from .document import VERIFIED_FILE, PlanDocument, Site, Team, read_verified
from .timetable import Visit, label, visits, workday_s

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


def stored_frame(
    out: Path, frame_of: Callable[[PlanDocument], "pd.DataFrame"], several_offices: bool
) -> "pd.DataFrame":
    """Of an output folder's verified plan. With several offices, the first column names the office."""
    import pandas as pd

    if not several_offices:
        return frame_of(_plan_in(out))
    offices = read_model(out / OFFICES_FILE, Districts, supported=OFFICES_FORMAT).offices
    frames = {office.name: frame_of(_plan_in(out / office_folder(office.name))) for office in offices}
    return pd.concat(frames, names=["office"]).reset_index("office").reset_index(drop=True)


def _plan_in(folder: Path) -> PlanDocument:
    if not (folder / VERIFIED_FILE).exists():
        raise InputError(Message("solving.no_plan", folder=folder))
    return read_verified(folder)
