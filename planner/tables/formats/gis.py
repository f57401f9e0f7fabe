"""Shapefiles, GeoPackages and ArcGIS JSON, read by GDAL."""

import codecs
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...messages import Message
from .encoding import find_encoding
from .table import MAX_ROWS, Feature, Table, UnreadableError, check_size, feature_table, record_table

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
GEOPACKAGE_MARK = b"SQLite format 3"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_RAW_BYTES = "ISO-8859-1"  # maps each byte to one character, so that the text can be decoded afterwards
_PLAIN_DEGREES = ("EPSG:4326", "EPSG:4490", "EPSG:4979")  # GCJ-02 is saved under these too, so --datum applies


def shapefile_parts(path: Path) -> dict[str, Path]:
    """The files of a shapefile, by their suffix in lower case."""
    siblings = (each for each in sorted(path.parent.glob("*")) if each.stem.lower() == path.stem.lower())
    return {each.suffix.lower(): each for each in siblings if each.suffix.lower() in SHAPEFILE_PARTS}


def read_shapefile(parts: Mapping[str, bytes], name: str = "") -> Table:
    """`parts` holds the content of its files by suffix."""
    for suffix in (".shx", ".dbf"):
        if suffix not in parts:
            raise UnreadableError(Message("formats.shapefile_part_missing", suffix=suffix))
    shapes, records = (len(parts[".shx"]) - 100) // 8, int.from_bytes(parts[".dbf"][4:8], "little")
    if shapes != records:  # GDAL would drop the rest without a word
        raise UnreadableError(Message("formats.shapefile_parts_differ", shapes=max(shapes, 0), records=records))
    copies = {suffix: parts[suffix] for suffix in (".shp", ".shx", ".dbf")}
    if prj := parts.get(".prj"):  # it may name its system in GBK
        copies[".prj"] = prj.decode(find_encoding(prj).name, "replace").encode()
    with _copied(copies) as stem:
        table = _read_layer(f"{stem}.shp", 0, Message("formats.shapefile"), encoding=_RAW_BYTES, cpg=parts.get(".cpg"))
    table.sheet, table.are_headers_cut = name, True
    return table


def read_geopackage(content: bytes) -> list[Table]:
    """A table per layer."""
    import pyogrio  # slow to import

    with _copied({".gpkg": content}) as stem:
        names = [name for name, kind in pyogrio.list_layers(f"{stem}.gpkg") if kind or name != "layer_styles"]
        tables = [_read_layer(f"{stem}.gpkg", name, "GeoPackage") for name in names]
    if len(tables) > 1:
        for name, table in zip(names, tables, strict=True):
            table.sheet = name
    return tables


def is_arcgis_json(content: object) -> bool:
    features = content.get("features") if isinstance(content, dict) else None
    first = features[0] if isinstance(features, list) and features else None
    if not isinstance(first, dict) or "type" in first:
        return False
    geometry = first.get("geometry")
    return "coordinates" not in geometry if isinstance(geometry, dict) else isinstance(first.get("attributes"), dict)


def read_arcgis_json(text: str) -> Table:
    with _copied({".json": text.encode(errors="replace")}) as stem:
        return _read_layer(f"ESRIJSON:{stem}.json", 0, "ArcGIS JSON")


def with_points(tables: list[Table]) -> list[Table]:
    """The layers of a file, of which at least one must hold more than paths and areas."""
    if not any(table.rows for table in tables) and any(table.warnings for table in tables):
        raise UnreadableError(Message("formats.no_point_features"))
    return tables


@contextmanager
def _copied(parts: Mapping[str, bytes]) -> Iterator[Path]:
    """GDAL gets copies, so that it opens only what has passed the size limits and writes nothing beside the list."""
    from shapely.errors import ShapelyError

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        stem = Path(folder) / "list"
        for suffix, content in parts.items():
            stem.with_suffix(suffix).write_bytes(content)
        try:
            yield stem
        # pyogrio raises NameError where a coordinate system's name is not UTF-8.
        except (RuntimeError, NameError, ValueError, LookupError, OverflowError, ShapelyError) as error:
            cause = str(error).replace(str(stem), "").partition(";")[0]
            raise UnreadableError(Message("formats.damaged", error=cause)) from None


def _read_layer(
    source: str, layer: str | int, kind: str, encoding: str | None = None, cpg: bytes | None = None
) -> Table:
    import pyogrio

    about = pyogrio.read_info(source, layer=layer, encoding=encoding)
    check_size(about["features"], about["features"] * len(about["fields"]))
    about, _, shapes, columns = pyogrio.raw.read(
        source, layer=layer, encoding=encoding, max_features=MAX_ROWS + 1, datetime_as_string=True, force_2d=True
    )
    grid = [list(about["fields"]), *([_text(value) for value in values] for values in zip(*columns, strict=True))]
    doubt = None
    if encoding:
        grid, doubt = _decoded(grid, cpg)
    records: list[dict[str, str]] = [dict(zip(grid[0], texts, strict=True)) for texts in grid[1:]]
    if shapes is None:
        return record_table(records, kind=kind)
    table = _point_table(shapes, records or [{} for _ in shapes], kind)
    table.crs = _crs(about["crs"])
    table.warnings += filter(None, [doubt])
    return table


def _point_table(shapes: Any, records: list[dict[str, str]], kind: str) -> Table:
    import shapely

    features, others = [], 0
    for number, (shape, record) in enumerate(zip(shapely.from_wkb(shapes), records, strict=True), start=1):
        if shape is not None and shape.geom_type not in ("Point", "MultiPoint"):
            others += 1
            continue
        points = shapely.get_coordinates(shape).tolist() or [["", ""]]
        features += [Feature(number, _text(x), _text(y), record) for x, y in points]
    return feature_table(features, kind=kind, row_kind="feature", shapes=others)


def _text(value: object) -> str:
    """Whole numbers come as floats where their column has gaps, and the gaps as NaN."""
    if isinstance(value, float):
        return "" if value != value else f"{value:.15g}"
    return "" if value is None or isinstance(value, bytes) else str(value)


def _decoded(grid: list[list[str]], cpg: bytes | None) -> tuple[list[list[str]], Message | None]:
    """The .cpg file names the encoding. Most Chinese shapefiles have none, and are in GBK."""
    stated = (cpg or b"").decode("ascii", "ignore").strip().removeprefix("ANSI ").replace("65001", "utf-8")
    content = "\n".join(text for texts in grid for text in texts).encode(_RAW_BYTES, "replace")
    name, doubt = find_encoding(content, re.sub(r"^8859-?", "iso8859-", stated))

    def decoded(text: str) -> str:
        # A field of fixed width may end in half a character, which an incremental decoder holds back.
        return codecs.getincrementaldecoder(name)("replace").decode(text.encode(_RAW_BYTES, "replace"))

    return [[text if text.isascii() else decoded(text) for text in texts] for texts in grid], doubt


def _crs(stated: str | None) -> int | str | None:
    if not stated or stated in _PLAIN_DEGREES or re.search(r'^\w+\["Undefined|CRS84', stated):
        return None
    return int(stated[5:]) if re.fullmatch(r"EPSG:\d+", stated) else stated
