"""The teams' days for other programs: the workbook, GPX, GeoJSON and calendars."""

from pathlib import Path
from typing import Literal

from .day_sheets import DaySheet, day_sheets
from .geojson import write_geojson
from .gpx import write_gpx
from .ics import write_calendars
from .publication import Publication
from .route_files import gpx_name
from .workbook import workbook_bytes


def write_data_files(publication: Publication, folder: Path, sheets: list[DaySheet] | None = None) -> Literal[True]:
    """Its result tells another process that all were written."""
    sheets = sheets or day_sheets(publication)
    write_geojson(publication, sheets, folder / "routes.geojson")
    for sheet in sheets:
        if any(row.halt for row in sheet.rows):
            write_gpx(publication, sheet, folder / gpx_name(sheet.team))
    write_calendars(publication, sheets, folder)
    (folder / "plan.xlsx").write_bytes(workbook_bytes(publication, sheets))
    return True
