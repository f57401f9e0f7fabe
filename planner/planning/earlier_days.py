"""The last plan under `--horizon`, seen from today: what is still to come, what was missed, and what has changed."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..plans.document import Horizon, Missed
from ..sites.model import ListedDates, PylonIndex
from .baseline import Baseline
from .rota import OpenRoute


@dataclass(frozen=True)
class EarlierDays:
    baseline: Baseline
    dates: Mapping[PylonIndex, ListedDates]  # today's
    today: dt.date
    until: dt.date
    working_days: Sequence[dt.date]
    handed_out_until: dt.date

    @cached_property
    def open_routes(self) -> list[OpenRoute]:
        lost, found = {each.team for each in self.missed if each.is_whole}, []
        for team in self.baseline.document.teams:
            if team.date and (self.today <= team.date <= self.until or team.number in lost):
                is_handed_out = team.date <= self.handed_out_until
                is_whole = is_handed_out or team.date not in self.working_days
                pylons = [each for each in self.baseline.kept_in(team) if self._stays(each, is_whole)]
                found.append(OpenRoute(team, pylons, is_handed_out))
        return found

    @cached_property
    def missed(self) -> list[Missed]:
        """The routes of past days with pylons that have no record. They are named for the whole of today."""
        return [each for each in self._past_routes() if each.indices]

    def has_anything_changed(self, kept_pylons: Sequence[int]) -> bool:
        """If not, a second search could only regroup by luck. `kept_pylons` counts those of each kept route."""
        plan = self.baseline.document
        return (
            (self._then.today, self._then.working_days) != (self.today, self.working_days)
            or {index: site.due for index, site in self.baseline.sites.items()}
            != {index: each.due for index, each in self.dates.items()}
            or kept_pylons != [len(team.stops) for team in plan.teams]
            or bool(plan.unplanned or plan.done or (plan.late and (plan.crew_list or plan.unfixed)))
        )

    @property
    def _then(self) -> Horizon:
        assert self.baseline.document.horizon
        return self.baseline.document.horizon

    def _is_inspected(self, index: PylonIndex) -> bool:
        return (self.dates[index].last or dt.date.min) > (self.baseline.sites[index].last or dt.date.min)

    def _stays(self, index: PylonIndex, is_whole: bool) -> bool:
        _, last, due = self.dates[index]
        is_put_off = due is None or due > max(self.baseline.sites[index].due or dt.date.max, self.until)
        if last and self._is_inspected(index) and (is_put_off or last >= self._then.today):
            return False
        return is_whole or not is_put_off

    def _past_routes(self) -> Iterator[Missed]:
        for missed in self._then.missed if self._then.today == self.today else ():
            indices = [index for old in missed.indices if (index := self.baseline.index_today(old))]
            left = [index for index in indices if not self._is_inspected(index)]
            yield missed.model_copy(update={"indices": left, "is_whole": missed.is_whole and left == indices})
        for team in self.baseline.document.teams:
            if team.date and team.crew and team.date < self.today:
                indices = self.baseline.indices_of(team.stops)
                left = [index for index in indices if not self._is_inspected(index)]
                yield Missed(team=team.number, crew=team.crew, date=team.date, indices=left, is_whole=left == indices)
