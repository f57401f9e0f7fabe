"""Which files a plan is published as."""

import re
from pathlib import Path

from .day_sheets import DaySheet, day_sheet
from .geojson import write_geojson
from .gpx import write_gpx
from .ics import write_calendars
from .page.map_shapes import map_shapes
from .page.report import write_report
from .page.sheets import draw_sheets, write_day_page
from .plan_csv import TO_CONFIRM_FILE, write_csv, write_visits_to_confirm
from .publication import Publication
from .route_files import gpx_name, page_name
from .workbook import workbook_bytes
from .workbook_process import workbook_ahead

_PUBLISHED_NAME = re.compile(
    r"plan\.(json|csv|xlsx)|visits-to-confirm\.csv|report\.html|routes\.geojson|team-\d+\.(gpx|html)|crew-.+\.ics"
)


def render(publication: Publication, folder: Path) -> None:
    document = publication.document
    with workbook_ahead(publication) as workbook:
        sheets = [day_sheet(publication, team) for team in document.teams]
        (folder / "plan.json").write_text(document.as_json(publication.words.lang) + "\n", encoding="utf-8")
        _write_pages(publication, sheets, folder)
        write_csv(publication, folder / "plan.csv")
        write_visits_to_confirm(publication, folder / TO_CONFIRM_FILE)
        write_geojson(publication, sheets, folder / "routes.geojson")
        for sheet in sheets:
            if any(row.halt for row in sheet.rows):
                write_gpx(publication, sheet, folder / gpx_name(sheet.team))
        write_calendars(publication, sheets, folder)
        (folder / "plan.xlsx").write_bytes(workbook() or workbook_bytes(publication, sheets))


def _write_pages(publication: Publication, sheets: list[DaySheet], folder: Path) -> None:
    geometry = map_shapes(publication, sheets)
    drawn = draw_sheets(publication, geometry, sheets)
    write_report(publication, geometry, drawn, folder / "report.html")
    for sheet in drawn:
        write_day_page(publication, sheet, folder / page_name(sheet.team))


def is_published_name(name: str) -> bool:
    return _PUBLISHED_NAME.fullmatch(name) is not None
