"""Which files a plan is published as."""

import re
from pathlib import Path

from .day_sheets import day_sheet
from .geojson import write_geojson
from .gpx import write_gpx
from .ics import write_calendars
from .page.report import write_report
from .plan_csv import write_csv
from .publication import Publication
from .visits_to_confirm import TO_CONFIRM_FILE, write_visits_to_confirm
from .workbook import write_workbook

_PUBLISHED_NAME = re.compile(
    r"plan\.(json|csv|xlsx)|visits-to-confirm\.csv|report\.html|routes\.geojson|team-\d+\.gpx|crew-.+\.ics"
)


def render(publication: Publication, folder: Path) -> None:
    document = publication.document
    sheets = [day_sheet(publication, team) for team in document.teams]
    (folder / "plan.json").write_text(document.as_json(publication.words.lang) + "\n", encoding="utf-8")
    write_report(publication, sheets, folder / "report.html")
    write_workbook(publication, sheets, folder / "plan.xlsx")
    write_csv(publication, folder / "plan.csv")
    write_visits_to_confirm(publication, folder / TO_CONFIRM_FILE)
    write_geojson(publication, sheets, folder / "routes.geojson")
    for sheet in sheets:
        if any(row.halt for row in sheet.rows):
            write_gpx(publication, sheet, folder / f"team-{sheet.team.number:02}.gpx")
    write_calendars(publication, sheets, folder)


def is_published_name(name: str) -> bool:
    return _PUBLISHED_NAME.fullmatch(name) is not None
