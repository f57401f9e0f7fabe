"""The names under which a route's and a crew's own files stand in `plan/`."""

from ..files import safe_file_name
from ..plans.document import Team


def page_name(team: Team) -> str:
    """Every route has this file."""
    return f"team-{team.number:02}.html"


def gpx_name(team: Team) -> str:
    """A plan without positions has no such file."""
    return f"team-{team.number:02}.gpx"


def calendar_name(crew: int, crew_name: str | None) -> str:
    """Only a crew with dated routes, or with cancelled ones, has this file."""
    return f"crew-{safe_file_name(crew_name) if crew_name else crew}.ics"
