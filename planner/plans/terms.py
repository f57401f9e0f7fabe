"""The one place that decides whether people read of teams or of routes.

Without `--crews`, each day of work needs a team of its own. With it, a few crews share these days, and each day is
called a route. An entry of the catalogue that speaks of teams has a twin for that case, whose name ends in `_as_route`.
"""

from dataclasses import dataclass
from typing import Self

from ..messages import Message
from ..messages.message import topic_entries
from .document import PlanDocument, Team

ROUTE_SUFFIX = "_as_route"


@dataclass(frozen=True)
class Terms:
    """Called like `Message`."""

    routes: bool = False

    @classmethod
    def of(cls, document: PlanDocument) -> Self:
        return cls(routes=bool(document.crews))

    def __call__(self, code: str, /, **arguments: object) -> Message:
        topic, _, name = code.partition(".")
        has_twin = self.routes and name + ROUTE_SUFFIX in topic_entries(topic)
        return Message(code + ROUTE_SUFFIX if has_twin else code, **arguments)

    def teams(self, count: int) -> Message:
        """`18 teams` or `18 routes`."""
        return Message("counts.route" if self.routes else "counts.team", n=count)

    def route(self, team: Team) -> Message:
        """`Team 3`, or `Route 3 (North)`."""
        numbered = self("report_page.team_n", n=team.number)
        return Message("report_own.named_route", route=numbered, name=team.name) if team.name else numbered


def crew_label(number: int, name: str | None) -> str:
    """A crew's name, or else `Crew 2`."""
    return name or Message("report_page.crew_n", n=number)


def crew_name_in(document: PlanDocument, number: int) -> str | None:
    return next((crew.name for crew in document.crew_list if crew.number == number), None)
