"""How each pylon of a plan under `--horizon` stands against its due date."""

import datetime as dt
from typing import Literal, get_args

from ..sites.model import PylonIndex
from .document import Horizon, PlanDocument, Site, Team

Status = Literal["overdue", "this_week", "in_horizon", "later", "never"]
STATUSES: tuple[Status, ...] = get_args(Status)


def status_of(site: Site, horizon: Horizon) -> Status:
    if site.due is None:
        return "never"
    if site.due > horizon.until:
        return "later"
    if site.due < horizon.today:
        return "overdue"
    return "this_week" if site.due < horizon.today + dt.timedelta(7) else "in_horizon"


def by_status(document: PlanDocument, horizon: Horizon) -> dict[Status, list[Site]]:
    """The pylons that are not done, by their due date and then in the list's order."""
    done = {site.index for site in document.done}
    groups: dict[Status, list[Site]] = {status: [] for status in STATUSES}
    for site in sorted(document.sites(), key=lambda site: site.due or dt.date.max):
        if site.index not in done:
            groups[status_of(site, horizon)].append(site)
    return groups


def overdue_and_due(document: PlanDocument, horizon: Horizon) -> tuple[list[Site], list[Site]]:
    """Those whose date has passed, and those whose date comes within the horizon."""
    groups = by_status(document, horizon)
    return groups["overdue"], [*groups["this_week"], *groups["in_horizon"]]


def teams_by_pylon(document: PlanDocument) -> dict[PylonIndex, Team]:
    return {stop.index: team for team in document.teams for stop in team.stops}
