"""The points of GeoJSON and of Ovital's own JSON (`.ovjsn`), and plain JSON lists of records."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ...messages import Message
from .gis import is_arcgis_json, read_arcgis_json, with_points
from .table import Feature, Table, UnreadableError, feature_table, record_table

_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")


def read_json(text: str) -> Table:
    table = _read_table(text)
    if re.search(r'"exceededTransferLimit"\s*:\s*true', text):
        table.warnings.append(Message("formats.arcgis_cut_short"))
    return table


def _read_table(text: str) -> Table:
    content = _parse(text)
    if is_arcgis_json(content):
        return with_points([read_arcgis_json(text)])[0]
    if isinstance(content, dict) and "ObjItems" in content:
        return read_ovital_json(content["ObjItems"])
    records = content
    if isinstance(content, dict):
        records = [content] if content.get("type") == "Feature" else content.get("features", content.get("pylons"))
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise UnreadableError(Message("formats.other_json"))
    if any("geometry" in record for record in records):
        table = _read_features(records)
        table.crs = epsg_in(content.get("crs")) if isinstance(content, dict) else None
        return table
    return record_table([_texts(record) for record in records], kind="JSON")


def _parse(text: str) -> Any:
    # Numbers stay as written, so that an id such as 12.10 keeps its zero.
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        try:
            return [decoder.decode(line) for line in text.replace("\x1e", "").split("\n") if line.strip()]
        except json.JSONDecodeError:
            raise UnreadableError(Message("formats.damaged_json", error=error)) from None


def _read_features(records: list[dict[str, Any]]) -> Table:
    features = []
    shapes = 0
    for number, record in enumerate(records, start=1):
        geometry = record["geometry"] if isinstance(record.get("geometry"), dict) else {}
        if geometry.get("type") in _SHAPES:
            shapes += 1
            continue
        properties = _texts(record.get("properties"))
        if "id" in record and not any(name.lower() == "id" for name in properties):
            properties["feature id"] = _text(record["id"])
        coordinates = geometry.get("coordinates")
        is_multiple = geometry.get("type") == "MultiPoint" and isinstance(coordinates, list)
        for point in (coordinates if is_multiple else None) or [coordinates]:
            x, y = point[:2] if isinstance(point, list) and len(point) > 1 else ("", "")
            features.append(Feature(number, _text(x), _text(y), properties))
    if not features:
        raise UnreadableError(Message("formats.no_point_features"))
    return feature_table(features, kind="GeoJSON", row_kind="feature", shapes=shapes)


def _text(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return "" if value is None else str(value)


def _texts(properties: object) -> dict[str, str]:
    return {name: _text(value) for name, value in properties.items()} if isinstance(properties, dict) else {}


def epsg_in(crs: object) -> int | None:
    """The code in a `crs` member, which the standard has dropped and GIS programs still write."""
    if not crs or "CRS84" in str(crs).upper():
        return None
    code = re.search(r"EPSG\D+(?:[\d.]+[:/])?(\d{4,6})\b", str(crs), re.IGNORECASE)
    if code is None:
        raise UnreadableError(Message("formats.crs_without_epsg"))
    return None if code[1] in ("4326", "4490", "4979") else int(code[1])


def read_ovital_json(items: object) -> Table:
    """`items` is the file's `ObjItems`, with its numbers as text."""
    features, shapes = [], 0
    for number, (name, detail, folder) in enumerate(_objects(items, ""), start=1):
        if "Lng" not in detail:
            shapes += 1
            continue
        datum = {"0": "wgs84", "1": "gcj02"}.get(flag := str(detail.get("Gcj02", "")), flag)
        features.append(Feature(number, str(detail["Lng"]), str(detail.get("Lat", "")), {"name": name}, folder, datum))
    if not features:
        raise UnreadableError(Message("formats.no_point_features"))
    return feature_table(features, kind="Ovital JSON", row_kind="placemark", shapes=shapes)


def _objects(items: object, folder: str) -> Iterator[tuple[str, dict[str, Any], str]]:
    """The name, details and folder of everything but the folders."""
    for item in items if isinstance(items, list) else []:
        body = item.get("Object", item) if isinstance(item, dict) else None
        if not isinstance(body, dict) or not isinstance(detail := body.get("ObjectDetail"), dict):
            raise UnreadableError(Message("formats.other_json"))
        name = str(body.get("Name") or "")
        if "ObjChildren" in detail:
            yield from _objects(detail["ObjChildren"], name or folder)
        else:
            yield name, detail, folder
