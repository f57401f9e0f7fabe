"""The points of KML and GPX files."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ...messages import Message
from .table import Feature, Table, UnreadableError, feature_table
from .xml_sheets import read_html

# A folder named for what it holds, inside the folder that names the line.
_GENERIC_FOLDER = re.compile(
    r"(?i)(way)?points?|placemarks?|towers?|pylons?|poles?|structures?|maste?n?|apoyos|torres|pylônes|"
    r"杆塔|铁塔|塔位|杆塔坐标|标签|标注点?|航点|点位?|.*\.km[lz]"
)
_SHAPES = ("LineString", "Polygon", "LinearRing", "Track", "Model")


def read_kml(root: Element) -> Table:
    features = []
    shapes = 0
    for number, (placemark, folder, datum) in enumerate(_placemarks(root, "", ""), start=1):
        points = [point.findtext("coordinates", "") for point in placemark.iter("Point")]
        if not points and any(element.tag in _SHAPES for element in placemark.iter()):
            shapes += 1
            continue
        for point in points or [""]:
            features.append(Feature(number, *_split_point(point), _properties(placemark), folder, datum))
    if not features:
        raise UnreadableError(Message("formats.no_point_placemarks" if shapes else "formats.no_placemarks"))
    table = feature_table(features, kind="KML", row_kind="placemark", shapes=shapes)
    if root.find(".//NetworkLink") is not None:
        table.warnings.append(Message("formats.links_not_followed"))
    return table


def _placemarks(parent: Element, folder: str, datum: str) -> Iterator[tuple[Element, str, str]]:
    """Each with its folder's name and the datum that Ovital states for it."""
    datum = parent.findtext("OvCoordType", "").strip() or datum
    name = parent.findtext("name", "").strip() if parent.tag in ("Folder", "Document") else ""
    if name and not _GENERIC_FOLDER.fullmatch(name):
        folder = name
    for child in parent:
        if child.tag == "Placemark":
            yield child, folder, child.findtext(".//OvCoordType", "").strip() or datum
        elif child.tag in ("Folder", "Document"):
            yield from _placemarks(child, folder, datum)


def _split_point(text: str) -> tuple[str, str]:
    parts = text.split(",")
    # More than three parts come from decimal commas. The whole text is passed on, so that the fault can quote it.
    return (parts[0], parts[1]) if len(parts) in (2, 3) else (text, text)


def _properties(placemark: Element) -> dict[str, str]:
    properties = {}
    if "<t" in (description := placemark.findtext("description", "")).lower():  # ArcGIS puts attributes here
        properties = {row.cells[0]: row.cells[1] for row in read_html(description).rows if len(row.cells) == 2}
    properties |= {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
    properties |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    if name := placemark.findtext("name", "").strip():
        properties = {key: value for key, value in properties.items() if key.lower() != "name"} | {"name": name}
    return properties


# gpxpy cannot replace this: it refuses a whole file for one odd value (lat="29,1", <ele>12 m), and expands entities.
def read_gpx(root: Element) -> Table:
    """Waypoints, or else the points of routes. A track is where somebody walked, not where pylons stand."""
    points = [(point, "") for point in root.findall("wpt")] or [
        (point, route.findtext("name", "")) for route in root.findall("rte") for point in route.findall("rtept")
    ]
    if not points:
        raise UnreadableError(Message("formats.no_waypoints"))
    features = [
        Feature(number, point.get("lon", ""), point.get("lat", ""), {"name": point.findtext("name", "")}, route)
        for number, (point, route) in enumerate(points, start=1)
    ]
    return feature_table(features, kind="GPX", row_kind="waypoint")
