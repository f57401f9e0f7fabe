"""Reads a file within the size limits. Its content decides the format, because exports often have a wrong suffix."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ...files import reason_of
from ...messages import Message
from .delimited import CountHeaders, read_delimited, split_delimited
from .encoding import decode, find_encoding
from .excel import read_xls, read_xlsx
from .geojson import read_json
from .gis import (
    GEOPACKAGE_MARK,
    SHAPEFILE_MARK,
    SHAPEFILE_PARTS,
    read_geopackage,
    read_shapefile,
    shapefile_parts,
    with_points,
)
from .kml_gpx import read_gpx, read_kml
from .markup import parse_xml
from .osm import read_osm
from .table import MAX_FILE_BYTES, MAX_OSM_BYTES, MAX_UNPACKED_BYTES, Table, UnreadableError
from .xml_sheets import read_excel_xml, read_html, read_ods

LIST_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".csv.gz", ".xlsx", ".xlsm", ".xls", ".et", ".ods"),
    *(".kml", ".kmz", ".ovkml", ".ovkmz", ".gpx", ".geojson", ".json", ".pbf", ".osm", ".osm.gz", ".osm.bz2"),
)
GIS_SUFFIXES = (".shp", ".gpkg", ".zip", ".ovjsn")
_ZIP_MARK, _XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = (
    ((b"OviO",), "formats.ovital_binary"),
    (tuple(b"AC10%02d\x00" % version for version in range(9, 40)), "formats.drawing"),
    ((b"Rar!\x1a", b"7z\xbc\xaf"), "formats.unpack_first"),
    ((b"%PDF-", b"\x89PNG", b"\xff\xd8\xff"), "formats.not_a_table"),
)
_JSON_START = re.compile(r'[\s\x1e]*(\{\s*["}]|\[\s*[{\[\]])')
_MARKUP_START = re.compile(r"\s*<[?!\w]")


def load_tables(path: Path, count_headers: CountHeaders) -> list[Table]:
    """A table per sheet or layer, or one for the file. Raises UnreadableError."""
    with _explaining_failures():
        head = _head(path)
        if code := next((code for marks, code in _OTHER_FORMATS if head.startswith(marks)), None):
            raise UnreadableError(Message(code))
        if osm_format := _osm_format(path, head):
            _check_bytes(path.stat().st_size, MAX_OSM_BYTES)
            return [read_osm(path, osm_format)]
        if parts := _shapefile_parts(path, head):
            return with_points([read_shapefile({suffix: _content(part) for suffix, part in parts.items()})])
        content = _content(path)
        if content.startswith(_ZIP_MARK):
            return _read_archive(content)
        if content.startswith(_XLS_MARK):
            return read_xls(content)
        if content.startswith(GEOPACKAGE_MARK):
            return with_points(read_geopackage(content))
        text, encoding = decode(content)
        is_json = path.suffix.lower() in (".json", ".geojson") and text.strip()
        tables = [read_json(text)] if is_json else _read_text(text, encoding.name, count_headers)
        for table in tables[:1]:
            table.warnings += filter(None, [encoding.doubt])
        return tables


def stream_rows(
    path: Path, count_headers: CountHeaders, most_bytes: int, warnings: list[Message]
) -> Iterator[tuple[int, list[str]]]:
    """The numbered rows of a file's first table. Delimited text may be larger than a table, up to `most_bytes`."""
    with _explaining_failures():
        if not _head(path).startswith((_ZIP_MARK, _XLS_MARK)):
            text, encoding = decode(_content(path, most_bytes))
            if not (_JSON_START.match(text) or _MARKUP_START.match(text)):
                warnings += filter(None, [encoding.doubt])
                return split_delimited(text, count_headers)
    tables = [table for table in load_tables(path, count_headers) if table.rows]
    if len(tables) > 1:
        warnings.append(Message("formats.first_sheet_only", sheet=tables[0].sheet))
    return ((row.number, row.cells) for table in tables[:1] for row in table.rows)


def unpacked(path: Path, *endings: str) -> list[bytes]:
    """A file's content, or that of each file in an archive whose name has one of these endings."""
    with _explaining_failures():
        if not (content := _content(path)).startswith(_ZIP_MARK):
            return [content]
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return [_member(archive, name) for name in _member_names(archive) if name.lower().endswith(endings)]


def markup_texts(path: Path) -> list[str]:
    """The XML that a file holds, or that the KML and GPX files in an archive hold. Raises UnreadableError."""
    texts = (decode(content)[0] for content in unpacked(path, "kml", "gpx") if b"<" in content[:200])
    return [text for text in texts if _MARKUP_START.match(text)]


def files_of(path: Path) -> list[Path]:
    """All the files that are read for a list. Only a shapefile has more than one."""
    return list(_shapefile_parts(path, b"").values()) or [path]


@contextmanager
def _explaining_failures() -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        raise UnreadableError(Message("formats.no_file")) from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise UnreadableError(Message("formats.damaged", error=error)) from None
    except OSError as error:
        raise UnreadableError(Message("formats.cannot_open", error=reason_of(error))) from None
    except RecursionError:
        raise UnreadableError(Message("formats.too_deep")) from None


def _head(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise UnreadableError(Message("formats.not_a_file"))
    with path.open("rb") as file:
        return file.read(2000)


def _content(path: Path, most_bytes: int = MAX_FILE_BYTES) -> bytes:
    _check_bytes(path.stat().st_size, most_bytes)
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most_bytes + 1)
        _check_bytes(len(content), most_bytes, "formats.too_large_unpacked")
    return content


def _shapefile_parts(path: Path, head: bytes) -> dict[str, Path]:
    """Any of a shapefile's files may be named for the whole."""
    parts = shapefile_parts(path) if path.suffix.lower() in SHAPEFILE_PARTS else {}
    if ".shp" in parts and _head(parts[".shp"]).startswith(SHAPEFILE_MARK):
        return parts
    return {".shp": path} if head.startswith(SHAPEFILE_MARK) else {}


def _osm_format(path: Path, head: bytes) -> str | None:
    if b"OSMHeader" in head[:32]:
        return "pbf"
    if re.search(rb"<osm[\s>]", head):
        return "osm"
    return next((packed for packed in ("osm.gz", "osm.bz2") if path.name.lower().endswith(f".{packed}")), None)


def _check_bytes(size: int, limit: int, code: str = "formats.too_large", **arguments: str) -> None:
    if size > limit:
        raise UnreadableError(Message(code, limit_mb=limit // 2**20, **arguments))


def _member_names(archive: zipfile.ZipFile) -> list[str]:
    # zipfile never yields more than a member declares, so the declared sizes can be trusted.
    _check_bytes(
        sum(member.file_size for member in archive.infolist()), MAX_UNPACKED_BYTES, "formats.too_large_unpacked"
    )
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise UnreadableError(Message("formats.password"))
    return [name for name in archive.namelist() if not name.startswith("__MACOSX")]


def _read_archive(content: bytes) -> list[Table]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = _member_names(archive)
        if any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names):
            return read_xlsx(content)
        members = [name for name in names if name.lower().endswith(("kml", "content.xml"))]
        if not members:
            return _read_gis_archive(archive, names)
        if "content.xml" in members:
            return read_ods(parse_xml(decode(_member(archive, "content.xml"))[0]))
        roots = {name: parse_xml(decode(_member(archive, name))[0]) for name in members}
    filled = {name: root for name, root in roots.items() if root.find(".//Point") is not None} or roots
    tables = [read_kml(root) for root in filled.values()]
    if len(tables) > 1:
        for name, table in zip(filled, tables, strict=True):
            table.sheet = Path(name).stem
    return tables


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    _check_bytes(archive.getinfo(name).file_size, MAX_FILE_BYTES, "formats.part_too_large", part=name)
    try:
        return archive.read(name)
    except ValueError as error:  # an offset that points outside the file
        raise zipfile.BadZipFile(error) from None


def _read_gis_archive(archive: zipfile.ZipFile, names: list[str]) -> list[Table]:
    by_lower_name = {name.lower(): name for name in names}
    tables = []
    for lower, name in by_lower_name.items():
        if lower.endswith(".shp") and _member(archive, name).startswith(SHAPEFILE_MARK):
            found = {suffix: by_lower_name.get(lower.removesuffix(".shp") + suffix) for suffix in SHAPEFILE_PARTS}
            parts = {suffix: _member(archive, part) for suffix, part in found.items() if part}
            tables.append(read_shapefile(parts, PurePosixPath(_member_name(archive.getinfo(name))).stem))
        elif lower.endswith(".gpkg") and (content := _member(archive, name)).startswith(GEOPACKAGE_MARK):
            tables += read_geopackage(content)
    if not tables:
        raise UnreadableError(Message("formats.other_archive"))
    return with_points(tables)


def _member_name(member: zipfile.ZipInfo) -> str:
    """Windows writes the name in its own code page, which zipfile takes for cp437."""
    if member.flag_bits & 0x800:
        return member.filename
    written = member.filename.encode("cp437", "replace")
    return written.decode(find_encoding(written).name, "replace")


def _read_text(text: str, encoding: str, count_headers: CountHeaders) -> list[Table]:
    if _JSON_START.match(text):
        return [read_json(text)]
    if not _MARKUP_START.match(text):
        return [read_delimited(text, encoding, count_headers)]
    if re.search(r"<(html|table)[\s>]", text[:5000], re.IGNORECASE) and not re.search(
        r"<(\w+:)?(kml|Document|gpx|Workbook)[\s>]", text[:5000]
    ):
        return [read_html(text)]
    root = parse_xml(text)
    if root.tag in ("kml", "Document", "Folder"):
        return [read_kml(root)]
    if root.tag == "gpx":
        return [read_gpx(root)]
    if root.tag == "Workbook":
        return read_excel_xml(root)
    raise UnreadableError(Message("formats.other_xml", tag=root.tag))
