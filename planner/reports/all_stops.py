"""The workbook's one table of all stops, in which a planner changes the plan. `--routes` reads it back."""

from ..plans.document import Team
from .publication import Publication
from .worksheet import Blank, Hyperlink, Rows, Value, Workbook

_WIDTHS = {"team": 9, "stop_order": 8, "line": 26, "pylon": 14, "crew": 16, "date_heading": 13, "is_open": 10}
_WIDTHS |= {"fixed_by_you": 14, "as_published": 24}


def add_all_stops(book: Workbook, publication: Publication) -> None:
    words, teams = publication.words, publication.document.teams
    stops = [_cells(publication, team, order) for team in teams for order in range(1, len(team.stops) + 1)]
    columns = [key for key in _WIDTHS if any(cells[key] for cells in stops)]
    rows = Rows(book, words("all_stops"), [_WIDTHS[key] for key in columns])
    rows.title(publication.marked(words("all_stops")))
    rows.paragraph(words("all_stops_note"))
    rows.header([words(key) for key in columns], filtered_rows=len(stops))
    for cells in stops:
        rows.add([cells[key] for key in columns])


def _cells(publication: Publication, team: Team, order: int) -> dict[str, Value]:
    words, stop = publication.words, team.stops[order - 1]
    sheet = words("team_n", n=team.number)
    return {
        "team": Blank("number", team.number),
        "stop_order": Blank("number", order),
        "line": stop.line,
        "pylon": stop.pylon,
        "crew": team.crew and (Blank("text", team.crew_name) if team.crew_name else Blank("number", team.crew)),
        "date_heading": team.date and Blank("date", team.date),
        "is_open": Blank("text"),
        "fixed_by_you": words("fixed") if team.fixed or stop.pinned else None,
        "as_published": Hyperlink(words("published_place", route=sheet, stop=order), f"#{sheet}"),
    }
