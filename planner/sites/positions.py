"""Reads the positions in a sheet, whichever columns, notation and coordinate system it uses."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import cast

from ..geo.coordinate_system import CoordinateSystem, EpsgNeededError, PositionError, is_on_grid
from ..geo.points import Datum, Point
from ..geo.projection import projection
from ..messages import Message, message_of
from ..tables.angles import Coordinate, Pair, east_first, parse_coordinate, parse_pair, unpack_degrees
from ..tables.columns import CHOSEN, Column, cell, columns_flag, field_name
from ..tables.findings import all_of, quote
from ..tables.formats.table import Row
from ..tables.headers import datum_named, fold
from ..tables.sheets import Sheet
from ..tables.values import is_blank
from .coordinate_columns import axes_in, hemisphere_in
from .position_checks import (
    check_stated_datum,
    datum_conflict,
    fits_datum,
    warn_if_packed,
    warn_if_polar,
    warn_if_rounded,
)

NEEDS_POSITION = Message("coordinates.needs_position")

FIELD_SETS = (("lon", "lat"), ("easting", "northing"), ("x", "y"), ("position",))
_ROWS_SAMPLED = 500


def has_position(fields: Collection[str]) -> bool:
    return any(all(field in fields for field in field_set) for field_set in FIELD_SETS)


class PositionReader:
    """Reads the pylons' positions, or with the prefix `drop_` their drop-offs, which may be left blank."""

    def __init__(self, sheet: Sheet, system: CoordinateSystem, prefix: str = "") -> None:
        self._sheet, self._prefix = sheet, prefix
        self._system = CoordinateSystem("wgs84", sheet.table.crs) if sheet.table.crs else system
        self._fields = self._choose_fields()
        self._columns = [self._choose_column(field) for field in self._fields]
        self._has_asked_for_epsg = self._looks_swapped = False
        self._is_west, self._is_south = self._stated_hemispheres()
        self._stated_datums: dict[Datum, None] = {}
        pairs = self._readable_pairs() if self._fields else []
        self._is_on_grid = 2 * sum(is_on_grid(a.value, b.value) for a, b in pairs) > len(pairs)
        self._is_reversed = self._find_order(pairs)
        if pairs and not prefix:
            check_stated_datum(sheet, self._system)
            if not self._is_on_grid:
                warn_if_packed(sheet, self._columns[0], pairs)
                warn_if_rounded(sheet, pairs)

    @property
    def is_guessed(self) -> bool:
        return any(column.guess or column.is_untitled for column in self._columns)

    def peek(self, row: Row) -> Point | None:
        """The position, or None, without recording a fault."""
        try:
            return self._locate(self._pair(row), row)
        except ValueError:
            return None

    def is_blank(self, row: Row) -> bool:
        return all(is_blank(cell(row, column)) for column in self._columns)

    def read(self, row: Row) -> Point | None:
        """None after a fault, or for a blank drop-off."""
        if self._prefix and self.is_blank(row):
            return None
        parts = [self._read_part(row, part) for part in range(len(self._fields))]
        if None in parts:
            return None
        first, second = (coordinate for part in parts for coordinate in part or ())
        try:
            return self._locate((first, second), row)
        except PositionError as error:
            self._looks_swapped |= message_of(error).code == "coordinates.swapped"
            field = self._fields[min(error.part, len(self._fields) - 1)]
            if not (isinstance(error, EpsgNeededError) and self._is_on_grid):
                self._sheet.fault(message_of(error), row, field)
            elif not self._has_asked_for_epsg:
                self._sheet.fault_of_all(message_of(error), row, field)
                self._has_asked_for_epsg = True
            return None

    def check_plausible(self, positions: Mapping[int, Point]) -> None:
        """`positions` are those that were read, by row number."""
        titles = [column.title for column in self._columns]
        can_swap = len(titles) == 2 and not self._sheet.table.has_geometry
        flag = columns_flag({"lon": titles[1], "lat": titles[0]}) if can_swap else None
        warn_if_polar(self._sheet, positions, flag)
        if flag and self._looks_swapped and not positions:
            self._sheet.findings.advice.append(Message("coordinates.swap_with", flag=flag))
        if self._system.datum in ("gcj02", "bd09") and (others := set(self._stated_datums) - {self._system.datum}):
            self._sheet.warn(Message("coordinates.own_datum_used", stated=sorted(others), datum=self._system.datum))

    def describe(self, near: Point) -> str:
        crs = self._system.crs
        if crs and (self._is_on_grid or not projection(crs).is_projected):
            name = projection(crs).name
            if projection(crs).is_shift_unknown(near):
                self._sheet.warn(Message("coordinates.unknown_shift", system=name))
        elif self._stated_datums:
            name = Message("coordinates.degrees_as_stated", datums=list(self._stated_datums))
        else:
            name = Message("coordinates.degrees_in", datum=self._system.datum)
        if sides := [side for side, is_named in (("west", self._is_west), ("south", self._is_south)) if is_named]:
            name = Message(
                "coordinates.in_hemisphere", system=name, sides=[Message(f"coordinates.{side}") for side in sides]
            )
        return Message("coordinates.north_first", system=name) if self._is_reversed else name

    def _locate(self, pair: Pair, row: Row) -> Point:
        east, north = east_first(pair, is_reversed=self._is_reversed)
        if not is_on_grid(east, north):
            axes = {coordinate.axis for coordinate in pair}  # a cell's own hemisphere counts for more than the header's
            east = -abs(east) if self._is_west and "lon" not in axes else east
            north = -abs(north) if self._is_south and "lat" not in axes else north
        if self._is_on_grid and self._system.crs and not is_on_grid(east, north) and (east or north):
            raise PositionError(Message("coordinates.not_projected", east=east, north=north))
        return self._system_of(row).locate(east, north)

    def _system_of(self, row: Row) -> CoordinateSystem:
        """Ovital states the datum of each point."""
        if not row.datum or not self._columns or self._columns[0].place:
            return self._system
        if (stated := datum_named(row.datum)) not in ("wgs84", "gcj02", "bd09"):
            raise PositionError(Message("coordinates.unknown_datum", text=quote(row.datum)))
        self._stated_datums[datum := cast(Datum, stated)] = None
        return replace(self._system, datum=datum)

    def _stated_hemispheres(self) -> tuple[bool, bool]:
        """Whether the headers say west, and whether they say south."""
        if not self._columns:
            return False, False
        first, last, is_one = self._columns[0], self._columns[-1], len(self._columns) == 1
        if not is_one and not self._fields[0].endswith("lon"):
            return first.header.is_west_or_south, last.header.is_west_or_south
        side = hemisphere_in(first.title, "lon", anywhere=is_one)
        is_south = hemisphere_in(last.title, "lat", anywhere=is_one) == "S"
        if side == "O" and not is_south:
            side = "W" if "longitud" in fold(first.title) else "E"
            read = Message("coordinates.west" if side == "W" else "coordinates.east")
            self._sheet.warn(Message("coordinates.header_o", title=quote(first.title), side=read))
        return side in ("W", "O"), is_south

    def _choose_fields(self) -> list[str]:
        sheet = self._sheet
        field_sets = [[self._prefix + field for field in field_set] for field_set in FIELD_SETS]
        complete = [fields for fields in field_sets if all(map(sheet.has, fields))]
        if self._prefix:  # a column that is headed only 下车点 may describe the place in words
            complete = [fields for fields in complete if len(fields) > 1 or self._holds_pairs(fields[0])]
        if not complete:
            for fields in field_sets[:-1]:
                if any(map(sheet.has, fields)):
                    sheet.fault(
                        Message("coordinates.half_position", fields=all_of([field_name(field) for field in fields]))
                    )
            return []

        def score(fields: list[str]) -> tuple[bool, bool, bool]:
            best = sheet.candidates(fields[0])[0]
            return best.rank == CHOSEN, any(cell(row, best) for row in sheet.rows), best.rank < 2

        return max(complete, key=score)

    def _holds_pairs(self, field: str) -> bool:
        column = self._sheet.candidates(field)[0]
        return column.rank < 2 or any(re.search(r"\d[.,]\d{3}|\d°", cell(row, column)) for row in self._sheet.rows)

    def _choose_column(self, field: str) -> Column:
        """If there are columns in several datums, choose the one in the user's datum."""
        candidates = self._sheet.candidates(field)
        fitting = [
            column for column in candidates if column.rank == CHOSEN or fits_datum(self._system, column.header.datum)
        ]
        column = self._sheet.use(field, fitting or candidates)[0]
        if not fitting:
            where = Message("coordinates.the_column", title=quote(column.title))
            self._sheet.fault(datum_conflict(self._system, where, column.header.datum))
        return column

    def _readable_pairs(self) -> list[Pair]:
        """A sample of the sheet's positions, large enough to tell how they are written."""
        pairs = []
        for row in self._sheet.rows[:: len(self._sheet.rows) // _ROWS_SAMPLED + 1]:
            with suppress(ValueError):
                pairs.append(self._pair(row))
        return pairs

    def _pair(self, row: Row) -> Pair:
        first, second = (found for part in range(len(self._fields)) for found in self._parse(row, part))
        return first, second

    def _find_order(self, pairs: list[Pair]) -> bool:
        """Whether north comes first: X is the northing to a Chinese surveyor, and web maps put latitude first."""
        if not self._fields or not self._fields[0].endswith(("x", "position")):
            return False
        sample = [(a.value, b.value) for a, b in pairs if not (a.axis or b.axis)]
        forwards = sum(self._system.can_locate(a, b) for a, b in sample)
        backwards = sum(self._system.can_locate(b, a) for a, b in sample)
        title = fold(self._columns[0].title)
        says_north_first = re.search(r"lat.*(lon|lng)|纬.*经", title) is not None
        if forwards != backwards:
            return backwards > forwards
        if (self._is_west or self._is_south) and (axes := axes_in(title)) in (["lat", "lon"], ["lon", "lat"]):
            return axes[0] == "lat"
        says_east_first = re.search(r"(lon|lng).*lat|经.*纬", title) or (
            self._fields[0][-1] == "x" and not self._is_on_grid
        )
        if forwards and not (says_north_first or says_east_first):
            self._sheet.warn(Message("coordinates.unknown_order", title=quote(self._columns[0].title)))
        return says_north_first

    def _read_part(self, row: Row, part: int) -> tuple[Coordinate, ...] | None:
        with self._sheet.noting_faults(row, self._fields[part]):
            return self._parse(row, part)
        return None

    def _parse(self, row: Row, part: int) -> tuple[Coordinate, ...]:
        field, column = self._fields[part], self._columns[part]
        text = cell(row, column)
        if is_blank(text):
            what = Message(f"coordinates.{field.removeprefix(self._prefix)}")
            raise ValueError(
                Message("coordinates.drop_off_missing" if self._prefix else "coordinates.missing", what=what)
            )
        if len(self._fields) == 1:
            return parse_pair(text)
        if self._sheet.has(f"{field}_minutes") and re.fullmatch(r"-?\d+[°度]?", text):
            parts = [text, *(self._sheet.text(row, f"{field}_{unit}") for unit in ("minutes", "seconds"))]
            if not parts[1] or (not parts[2] and self._sheet.has(f"{field}_seconds")):
                raise ValueError(Message("coordinates.missing_minutes"))
            text = " ".join(parts).strip()
        coordinate = parse_coordinate(text)
        if coordinate.axis is None and (hemisphere := self._sheet.text(row, f"{field}_hemisphere")):
            coordinate = parse_coordinate(f"{text} {hemisphere}")
        if column.header.is_packed:
            if (degrees := unpack_degrees(coordinate.value)) is None:
                raise ValueError(Message("coordinates.over_sixty", text=quote(text)))
            coordinate = coordinate._replace(value=degrees)
        return (coordinate,)
