"""The publish stage: from the verified plan to the files that people use."""

import datetime as dt
from contextlib import suppress
from itertools import pairwise
from zoneinfo import ZoneInfo

from tzlocal import get_localzone_name

from ..access.halts.no_fly import NoFly
from ..access.hazards import Hazards
from ..geo.points import Point
from ..messages import Message
from ..planning.cautions import with_cautions
from ..plans.document import PlanDocument, read_verified
from ..plans.lunch import with_lunch
from ..plans.timetable import drop_off
from ..project.clock import zone_of
from ..project.settings_file import spelled
from ..reports.history import shrink_history
from ..reports.publish import publish
from ..reports.roads import Roads
from ..reports.status import STATUS_FILE
from ..travel.drawn_drives import DrawnDrives
from ..travel.providers.choice import open_engine
from .stage import Stage


class PublishStage(Stage):
    name = "publish"

    def further_inputs(self) -> str:
        """The flags that the report names."""
        return spelled(self.lasting_flags, self.project.root)

    def publish(self) -> None:
        document, settings, shown = read_verified(self.out), self.settings, self.project.shown
        document = with_lunch(document, settings)  # `start` may have changed since the plan stage
        roads = self._roads(document)
        if roads.extract:
            document = with_cautions(document, Hazards(roads.extract), roads.drives)
        published = publish(
            document,
            self.out,
            roads=roads,
            lang=settings.lang,
            start=settings.start,
            zone=zone_of(settings) or _machines_zone(),
            flags=self.further_inputs(),
            is_scheduled=(self.project.top / STATUS_FILE).exists(),
        )
        shrink_history(self.out)
        self.warn_of_all(published.warnings)
        files = (path for path in published.folder.iterdir() if path.is_file() and path.name not in published.in_use)
        self.finish(files, expires_at=0 if published.warnings else None)  # the next run looks whether they are closed
        if published.history:
            self.say(Message("stages.published", folder=shown(published.folder), history=shown(published.history)))
        else:
            self.say(Message("stages.published_unchanged", folder=shown(published.folder)))
        for path in published.set_aside:
            code = "filled.moved" if path.suffix == ".xlsx" else "stages.edit_moved"
            self.warn(Message(code, file=path.name, folder=shown(path.parent)))

    def _roads(self, document: PlanDocument) -> Roads:
        engine, elevation = open_engine(self.settings, self), self.settings.dem
        no_fly = NoFly.from_settings(self.settings).borders() if document.halts and document.halts.drone else []
        if engine is None or document.office is None:
            return Roads(elevation=elevation, no_fly=no_fly)
        home = Point(document.office.lon, document.office.lat)
        halts = {team.number: [drop_off(stop) or home for stop in team.stops] for team in document.teams}
        engine.keep_to([home, *(halt for own in halts.values() for halt in own)])
        drawn = DrawnDrives(engine)
        drives = {team: [drawn.between(*leg) for leg in pairwise([home, *own, home])] for team, own in halts.items()}
        lines = {team: [line for line, _ in own] for team, own in drives.items()}
        private = {team: [leg for leg, (_, is_private) in enumerate(own) if is_private] for team, own in drives.items()}
        return Roads(engine.extract, lines, private, elevation, no_fly)


def _machines_zone() -> dt.tzinfo | None:
    """None where it is unknown or UTC, which is a server's and says nothing of where the crews are."""
    with suppress(LookupError, OSError, TypeError, ValueError):
        zone = ZoneInfo(get_localzone_name())
        return None if zone.tzname(None) == "UTC" else zone
    return None
