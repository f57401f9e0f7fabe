"""The files of `--dem`, SRTM tiles and GeoTIFF, each as a grid of heights that can be read in windows."""

import gzip
import math
import re
import warnings
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..geo.distance import distances_m
from ..messages import Message

type Values = NDArray[np.float64]
type Heights = NDArray[np.float32]  # nan in a void

TILE_BYTES = {2 * side * side: side for side in (1201, 3601)}
GEOTIFF_SUFFIXES = (".tif", ".tiff")
# ASTER, Copernicus and ALOS ship masks and quality layers beside their heights.
SIDE_LAYER = re.compile(r"(?i)_(num|edm|flm|hem|wbm|acm|msk|stk|ql\w*)\.tiff?$")
# Many files mark a void by -9999 or the like without saying so.
LOWEST_M, HIGHEST_M = -500, 30_000
FINEST_CELL_M = 5  # a finer model is averaged as it is read, since walks do not resolve more
METRES_PER_FOOT = 0.3048


class HeightGrid(ABC):
    """Heights in rows and columns."""

    shape: tuple[int, int]
    bounds: tuple[float, float, float, float]  # west, south, east and north, in degrees
    cell_m: float
    block_cells: int  # the side of the squares in which it is read
    void_reach_m: float  # how far from known ground a void is filled

    @abstractmethod
    def cells(self, lons: Values, lats: Values) -> tuple[Values, Values]:
        """The rows and columns of these points. A cell's centre has whole numbers."""

    @abstractmethod
    def read(self, rows: slice, columns: slice) -> Heights: ...


def tile_files(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the elevation files in the folders named."""
    files = []
    for path in paths:
        found = [file for file in sorted(path.glob("*")) if _holds_heights(file.name, ".hgt.gz", ".zip")]
        if path.is_dir() and not found:
            raise InputError(Message("elevation.empty_folder", path=path))
        files += found if path.is_dir() else [path]
    return files


def grids_in(file: Path) -> list[HeightGrid]:
    """Reads only the headers. Raises InputError for a file that is no elevation model."""
    with _reading(file):
        if file.suffix.lower() in GEOTIFF_SUFFIXES:
            return [GeoTiff(file)]
        if file.suffix.lower() != ".zip":
            return [SrtmTile(file, _unpacked_bytes(file))]
        with zipfile.ZipFile(file) as archive:
            entries = [entry for entry in archive.infolist() if _holds_heights(PurePosixPath(entry.filename).name)]
    if not entries:
        raise InputError(Message("elevation.empty_zip", path=file))
    return [
        SrtmTile(file, entry.file_size, entry.filename)
        if entry.filename.lower().endswith(".hgt")
        else GeoTiff(file, entry.filename)
        for entry in entries
    ]


def tile_name(lon: float, lat: float) -> str:
    """The one-degree tile that holds a point, such as N29E119."""
    west, south = math.floor(lon), math.floor(lat)
    return f"{'S' if south < 0 else 'N'}{abs(south):02}{'W' if west < 0 else 'E'}{abs(west):03}"


class SrtmTile(HeightGrid):
    void_reach_m = math.inf

    def __init__(self, file: Path, size: int, member: str | None = None) -> None:
        self._file, self._member = file, member
        name = member or file.name
        if size not in TILE_BYTES:
            raise InputError(Message("elevation.not_a_tile", name=name, size=size))
        found = re.search(r"([NS])(\d\d)([EW])(\d\d\d)", PurePosixPath(name).name.upper())
        if not found:
            raise InputError(Message("elevation.tile_renamed", name=name))
        west, south = int(found[4]) * (1 if found[3] == "E" else -1), int(found[2]) * (1 if found[1] == "N" else -1)
        side = TILE_BYTES[size]
        self.shape, self.block_cells = (side, side), side
        self.bounds = west, south, west + 1, south + 1
        self.cell_m = distances_m(0.0, 0.0, 0.0, 1.0) / (side - 1)

    def cells(self, lons: Values, lats: Values) -> tuple[Values, Values]:
        west, _, _, north = self.bounds
        return (north - lats) * (self.shape[0] - 1), (lons - west) * (self.shape[1] - 1)

    def read(self, rows: slice, columns: slice) -> Heights:
        with _reading(self._file):
            return _without_marks(np.frombuffer(self._content(), ">i2").reshape(self.shape)[rows, columns])

    def _content(self) -> bytes:
        if self._member:
            with zipfile.ZipFile(self._file) as archive:
                return archive.read(self._member)
        content = self._file.read_bytes()
        return gzip.decompress(content) if self._file.suffix.lower() == ".gz" else content


class GeoTiff(HeightGrid):
    block_cells = 1024
    void_reach_m = 1000  # a larger void is the end of the model, such as a border

    def __init__(self, file: Path, member: str | None = None) -> None:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        self._file, self._member = file, member
        with self._opened() as raster:
            if raster.count >= 3:
                raise InputError(Message("elevation.picture", name=member or file.name))
            try:
                self._projection = Transformer.from_crs("EPSG:4326", raster.crs and raster.crs.to_wkt(), always_xy=True)
            except ProjError:
                raise InputError(Message("elevation.no_crs", name=member or file.name)) from None
            self._to_cell, to_map, (height, width) = ~raster.transform, raster.transform, raster.shape
        xs, ys = _applied(to_map, np.array([0.0, width, 0, width]), np.array([0.0, 0, height, height]))
        self.bounds = self._projection.transform_bounds(xs.min(), ys.min(), xs.max(), ys.max(), direction="INVERSE")
        lons, lats = self._projection.transform(xs, ys, direction="INVERSE")
        cell_m = distances_m(float(lons[0]), float(lats[0]), float(lons[2]), float(lats[2])) / height
        if not cell_m > 0:
            raise InputError(Message("elevation.no_crs", name=member or file.name))
        self._step = max(1, min(round(FINEST_CELL_M / cell_m), height, width))
        self.shape, self.cell_m = (height // self._step, width // self._step), cell_m * self._step

    def cells(self, lons: Values, lats: Values) -> tuple[Values, Values]:
        columns, rows = _applied(self._to_cell, *self._projection.transform(lons, lats))
        return rows / self._step - 0.5, columns / self._step - 0.5

    def read(self, rows: slice, columns: slice) -> Heights:
        from rasterio.enums import Resampling

        window = tuple((part.start * self._step, part.stop * self._step) for part in (rows, columns))
        shape = rows.stop - rows.start, columns.stop - columns.start
        with self._opened() as raster:
            stored = raster.read(1, window=window, out_shape=shape, masked=True, resampling=Resampling.average)
            values = _without_marks(stored.astype(np.float64).filled(np.nan) * raster.scales[0] + raster.offsets[0])
            return values * np.float32(METRES_PER_FOOT) if _in_feet(raster) else values

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        import rasterio

        path = f"/vsizip/{{{self._file}}}/{self._member}" if self._member else self._file
        with _reading(self._file), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)  # reported as an error instead
            with rasterio.open(path, driver="GTiff") as raster:
                yield raster


def _holds_heights(name: str, *further_suffixes: str) -> bool:
    known = name.lower().endswith((".hgt", *GEOTIFF_SUFFIXES, *further_suffixes))
    return known and not name.startswith(".") and not SIDE_LAYER.search(name)


def _unpacked_bytes(file: Path) -> int:
    if file.suffix.lower() != ".gz":
        return file.stat().st_size
    with file.open("rb") as packed:
        packed.seek(-4, 2)  # gzip ends with the size of its content
        return int.from_bytes(packed.read(), "little")


def _applied(affine: Any, xs: Values, ys: Values) -> tuple[Values, Values]:
    return affine.a * xs + affine.b * ys + affine.c, affine.d * xs + affine.e * ys + affine.f


def _in_feet(raster: Any) -> bool:
    """By the heights' own unit or, where the file gives none, by the unit of its coordinates."""
    unit = raster.units[0] or (raster.crs.linear_units if raster.crs.is_projected else "")
    return bool(re.search(r"(?i)f(oo|ee)?t", unit))


def _without_marks(values: NDArray[Any]) -> Heights:
    return np.where((values >= LOWEST_M) & (values <= HIGHEST_M), values, np.float32(np.nan)).astype(np.float32)


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:  # rasterio raises a kind of OSError
        raise InputError(Message("elevation.unreadable", path=file, error=error)) from None
