"""One rendering of a plan: the document, and the choices that shape its files."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from ..messages import Message
from ..plans.changes import Cancelled, Changes
from ..plans.document import PlanDocument, Team
from ..plans.terms import crew_label, crew_name_in
from .roads import Roads
from .words import Words


@dataclass(frozen=True)
class Publication:
    document: PlanDocument
    roads: Roads
    words: Words
    start: dt.time  # of the crews that have none of their own
    published: dt.datetime  # when this plan first appeared
    changes: Changes | None  # None for a first plan
    flags: str = ""  # those that shaped the plan and are not in pylonplan.toml, as they are typed
    zone: dt.tzinfo | None = None  # of `start`, where it is known
    sequence: int = 0
    is_scheduled: bool = False
    open_file_warnings: Sequence[Message] = ()

    @property
    def cancelled(self) -> list[Cancelled]:
        return self.changes.cancelled if self.changes else []

    @property
    def office_name(self) -> str | None:
        """None where the user gave the office no name."""
        name = self.document.office.name if self.document.office else ""
        return None if name.casefold() in ("", "office") else name

    @property
    def title(self) -> str:
        return self.marked(" · ".join(filter(None, [self.words("title"), self.office_name])))

    @property
    def road_credit(self) -> str | None:
        """Whose roads the map and the drives show, if they show any."""
        if self.roads.are_invented:
            return self.words("invented_credit")
        return self.words("osm_credit") if self.roads.extract or self.roads.drives else None

    def start_of(self, team: Team) -> dt.time:
        return team.start or self.start

    def route_title(self, team: Team) -> str:
        return self.words.text(self.words.terms.route(team))

    def crew_title(self, number: int) -> str:
        return self.words.text(crew_label(number, crew_name_in(self.document, number)))

    def marked(self, name: str) -> str:
        """A name that says so when the plan is an estimate."""
        return f"{name} ({self.words('estimate')})" if self.document.estimate else name
