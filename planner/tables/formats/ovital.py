"""The marks in Ovital's own JSON (`.ovjsn`)."""

from collections.abc import Iterator
from typing import Any

from ...messages import Message
from .table import Feature, Table, UnreadableError, feature_table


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
