"""Coordinates in a system that an EPSG code or WKT names, such as Gauss-Krüger or UTM."""

from functools import lru_cache

from ..errors import InputError
from ..messages import Message
from .points import Point

_AREA_MARGIN_DEGREES = 3.0  # a line that crosses a zone's edge is usually kept in one zone
_ZONE_STEP_M = 1_000_000


class Projection:
    def __init__(self, crs: int | str) -> None:
        import pyproj

        code = f"EPSG:{crs}" if isinstance(crs, int) else ""
        try:
            system = pyproj.CRS.from_user_input(crs).to_2d()
            self._transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(Message("coordinates.unknown_crs", crs=code or str(crs)[:60])) from None
        self.name = f"{code} ({system.name})" if code else system.name
        if not (system.is_projected or system.is_geographic):
            raise InputError(Message("coordinates.not_a_map_system", name=self.name))
        self.is_projected = system.is_projected
        self._is_cgcs2000 = system.datum is not None and system.datum.name == "China 2000"
        self._area = system.area_of_use
        operation = system.coordinate_operation
        parameters = {parameter.name: parameter.value for parameter in operation.params} if operation else {}
        self._false_easting_m = float(parameters.get("False easting", 0))
        self._meridian = float(parameters.get("Longitude of natural origin", 0))

    def to_wgs84(self, east: float, north: float) -> Point | None:
        """None where the position falls outside the area that the system is meant for."""
        point = Point(*self._transformer.transform(self._with_own_zone(east), north))
        if not (abs(point.lon) <= 180 and abs(point.lat) <= 90):
            return None
        if self._area is None:
            return point
        west, south, east_edge, north_edge = self._area.bounds
        width = (east_edge - west) % 360 or 360
        is_inside = (point.lon - west + _AREA_MARGIN_DEGREES) % 360 <= width + 2 * _AREA_MARGIN_DEGREES
        is_inside &= south - _AREA_MARGIN_DEGREES <= point.lat <= north_edge + _AREA_MARGIN_DEGREES
        return point if is_inside else None

    def is_shift_unknown(self, near: Point) -> bool:
        """A datum may have a published shift to WGS-84 for only a part of its area."""
        self._transformer.transform(*near, direction="INVERSE")
        try:
            used = self._transformer.get_last_used_operation()
        except RuntimeError:  # there was nothing to do
            used = self._transformer
        return "ballpark" in used.description.lower() and not self._is_cgcs2000

    def _with_own_zone(self, east_m: float) -> float:
        """Each zone has two codes, with and without the zone number before the easting. Users confuse them."""
        if self._false_easting_m % _ZONE_STEP_M != _ZONE_STEP_M / 2:
            return east_m
        zone, within_m = divmod(east_m, _ZONE_STEP_M)
        if zone in (0, self._meridian / 3, (self._meridian + 3) / 6, (self._meridian + 183) / 6):
            return self._false_easting_m - _ZONE_STEP_M / 2 + within_m
        return east_m


@lru_cache(maxsize=8)
def projection(crs: int | str) -> Projection:
    return Projection(crs)


def suggest_epsg(first: float, second: float) -> Message:
    """Asks for the EPSG code. If an easting begins with a Chinese zone number, it suggests that zone's code."""
    for zone in (int(first // _ZONE_STEP_M), int(second // _ZONE_STEP_M)):
        if 13 <= zone <= 23 or 25 <= zone <= 45:
            code = 4491 + zone - 13 if zone <= 23 else 4513 + zone - 25
            return Message("coordinates.suggest_zone", zone=zone, epsg=code)
    return Message("coordinates.suggest_epsg")
