"""The office and the pylons on a plane. A place is a complex number: metres east, plus metres north times i."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj
from scipy.spatial import KDTree

from ...geo.datums import to_wgs84
from ...geo.points import Datum, Point, rounded

type Places = NDArray[np.complex128]

_CELL_DEGREES = 0.005  # a datum's shift changes by less than a metre within half of this


class Landmarks:
    """The office is at 0."""

    def __init__(self, office: Point, pylons: Sequence[Point]) -> None:
        self.office = office
        self._plane = Proj(proj="sterea", lon_0=office.lon, lat_0=office.lat, ellps="WGS84")
        self.pylons = self.places(*np.array(pylons).reshape(-1, 2).T)
        self._tree = KDTree(_columns(self.pylons))
        self.spacing_m: NDArray[np.float64] = self._tree.query(_columns(self.pylons), k=2)[0][:, 1]

    def places(self, lon: NDArray[np.float64], lat: NDArray[np.float64], datum: Datum = "wgs84") -> Places:
        if datum in ("gcj02", "bd09"):
            cells, cell_of = np.unique(np.round((lon + 1j * lat) / _CELL_DEGREES) * _CELL_DEGREES, return_inverse=True)
            true = np.array([complex(*to_wgs84(Point(cell.real, cell.imag), datum)) for cell in cells.tolist()])
            lon, lat = lon + (true - cells).real[cell_of], lat + (true - cells).imag[cell_of]
        east, north = np.nan_to_num(self._plane(lon, lat), nan=1e8, posinf=1e8, neginf=1e8)  # the Earth's far side
        return np.asarray(east + 1j * north)

    def point(self, place: complex) -> Point:
        return rounded(Point(*self._plane(place.real, place.imag, inverse=True)))

    def pylons_near(self, places: ArrayLike, limit_m: float) -> list[int]:
        """The positions in the list of the pylons that are this near to any of the places."""
        return sorted({pylon for near in self._tree.query_ball_point(_columns(places), limit_m) for pylon in near})

    def gaps_m(self, places: ArrayLike) -> NDArray[np.float64]:
        """From each place to the nearest pylon."""
        return np.asarray(self._tree.query(_columns(places))[0])


def middle(places: Places) -> complex:
    """The median, which noise moves less than it moves the mean."""
    return complex(np.median(places.real), np.median(places.imag))


def _columns(places: ArrayLike) -> NDArray[np.float64]:
    return np.column_stack([np.real(np.ravel(places)), np.imag(np.ravel(places))])
