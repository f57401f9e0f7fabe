"""What opens the report under `--horizon`: what is overdue, what is due, and who goes where next."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..plans.document import Horizon, Missed, PlanDocument, Site, Team
from ..plans.due_status import overdue_and_due, teams_by_pylon
from ..plans.name_ranges import as_ranges
from ..sites.model import PylonIndex


@dataclass(frozen=True)
class DueRow:
    """The pylons that have the same due date and the same route, or none."""

    due: dt.date
    team: Team | None
    sites: list[Site]

    @property
    def days_late(self) -> int:
        return max(0, (self.team.date - self.due).days) if self.team and self.team.date else 0


@dataclass(frozen=True)
class DueOverview:
    horizon: Horizon
    next_days: dict[dt.date, list[Team]]  # today, if crews go out, and the next working day
    late: list[DueRow]  # overdue already, or not visited by their date
    due: list[DueRow]  # the others that fall due within the horizon
    missed: list[tuple[Missed, list[Site]]]


def due_overview(document: PlanDocument) -> DueOverview | None:
    if (horizon := document.horizon) is None:
        return None
    overdue, due = overdue_and_due(document, horizon)
    sites, teams = {site.index: site for site in document.sites()}, teams_by_pylon(document)
    left_out = {site.index for site in document.unplanned}
    late = dict.fromkeys(site.index for site in (*overdue, *document.late, *(s for s in due if s.index in left_out)))
    days = {date: teams_on(document, date) for date in (horizon.today, horizon.next_working_day)}
    return DueOverview(
        horizon,
        next_days={date: own for date, own in days.items() if own or date > horizon.today},
        late=_rows((sites[index] for index in late), teams),
        due=_rows((site for site in due if site.index not in late), teams),
        missed=[(each, [sites[index] for index in sorted(each.indices)]) for each in horizon.missed],
    )


def teams_on(document: PlanDocument, date: dt.date) -> list[Team]:
    return sorted((team for team in document.teams if team.date == date), key=lambda team: team.crew or 0)


def names_by_line(sites: Sequence[Site]) -> dict[str, str]:
    names = defaultdict(list)
    for site in sorted(sites, key=lambda site: site.index):
        names[site.line].append(site.pylon)
    return {line: as_ranges(own) for line, own in names.items()}


def _rows(sites: Iterable[Site], teams: dict[PylonIndex, Team]) -> list[DueRow]:
    rows: dict[tuple[dt.date, dt.date, int], DueRow] = {}
    for site in sites:
        due, team = site.due or dt.date.max, teams.get(site.index)
        key = due, (team and team.date) or dt.date.max, team.number if team else 0
        rows.setdefault(key, DueRow(due, team, [])).sites.append(site)
    return [rows[key] for key in sorted(rows)]
