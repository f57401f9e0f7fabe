"""Reads where the teams start: one point, or a table of offices."""

from pathlib import Path

from ..errors import InputError
from ..geo.coordinate_system import CoordinateSystem, is_on_grid
from ..geo.points import Datum, Point
from ..messages import Message, message_of
from ..progress import SILENT, Progress
from ..tables.angles import east_first, parse_pair
from ..tables.columns import Field, Schema
from ..tables.findings import Findings, quote
from ..tables.formats.encoding import text_encoding
from ..tables.formats.table import tidy
from ..tables.sheets import open_sheets
from .model import Office
from .names import loose
from .positions import NEEDS_POSITION, PositionReader, has_position
from .vocabulary import OFFICE, POSITION

_NAME = Field((*OFFICE.patterns, "name|nombre|nome|nom|名称|(单位|班组|站点?)(名称)?", "id|code|编号"))
_SCHEMA = Schema({"name": _NAME, **POSITION}, has_position, NEEDS_POSITION)


def parse_point(text: str, *, datum: Datum = "wgs84", epsg: int | None = None) -> Point:
    """`LON,LAT` in any notation that a list may use, as WGS-84. Degrees stay degrees under a projected `epsg`."""
    system = CoordinateSystem(datum, epsg)
    try:
        east, north = east_first(parse_pair(tidy(text)), is_reversed=False)
        if is_on_grid(east, north) and not system.can_locate(east, north) and system.can_locate(north, east):
            east, north = north, east
        return system.locate(east, north)
    except ValueError as error:
        raise InputError(Message("sites.bad_point", text=quote(text), cause=message_of(error))) from None


def read_offices(
    path: Path,
    *,
    datum: Datum = "wgs84",
    epsg: int | None = None,
    encoding: str | None = None,
    progress: Progress = SILENT,
) -> tuple[Office, ...]:
    """Offices in input order. The name is optional only if there is one office. Warnings go to `progress`."""
    findings = Findings()
    offices: dict[str, Office] = {}
    with text_encoding(encoding):
        sheets = list(open_sheets(path, _SCHEMA, findings))
    for sheet in sheets:
        positions = PositionReader(sheet, CoordinateSystem(datum, epsg))
        for row in sheet.rows:
            name = sheet.text(row, "name") or ("office" if len(sheet.rows) == 1 else "")
            position = positions.read(row)
            if not name:
                sheet.fault(Message("sites.office_without_name"), row, "name")
            elif position and offices.setdefault(loose(name), Office(name, position)).position != position:
                sheet.fault(Message("sites.office_twice", name=quote(name)), row, "name")
    findings.raise_faults(Message("sites.offices_table"))
    if not offices:
        raise InputError(Message("sites.no_offices", path=path))
    for warning in findings.warnings:
        progress.warn(warning)
    return tuple(offices.values())
