"""Settings as they bear on a result: a file counts by its content, never by its name or date."""

import importlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...calibration.tracks.files import track_digests
from ...errors import InputError
from ...files import content_digest, reason_of, value_digest
from ...messages import Message
from ...project.settings import Settings, flag

# The readers that take only some of a folder's files. For any other setting, all files in the folder count.
# They are imported when a setting names a folder, so that an unchanged project answers without their libraries.
_FOLDER_READERS = {
    "pylons": ("...sites.pylons", "source_files"),
    "dem": ("...access.elevation_files", "tile_files"),
    "inspections": ("...sites.inspections", "inspection_files"),
}
_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg")


def fingerprint(settings: Settings, fields: Iterable[str]) -> dict[str, str]:
    """A digest for each of these settings. Raises InputError where one names a file that is not there."""
    return {field: _digest(field, getattr(settings, field)) for field in fields}


def changed_fields(settings: Settings, earlier: Mapping[str, str], fields: Iterable[str]) -> list[str]:
    """Those of these settings that differ from a fingerprint. One that it does not have yet was at its default."""
    now = fingerprint(settings, fields)
    before = fingerprint(Settings(), now.keys() - earlier.keys()) | dict(earlier)
    return [field for field in now if now[field] != before[field]]


def _digest(field: str, value: object) -> str:
    paths = [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, Path)]
    if not paths:
        return value_digest(float(value) if isinstance(value, int | float) else str(value))
    for path in paths:
        if not path.exists():
            raise InputError(Message("stages.no_such_file", flag=flag(field), path=path))
    try:
        if field == "tracks":  # they are many, and one that cannot be read stops nothing
            return value_digest(sorted(set(track_digests(paths).values())))
        files = dict.fromkeys(part for path in paths for file in _files_at(field, path) for part in _parts_of(file))
        # A tile's name is part of its content: nothing else says where it lies.
        return value_digest([(content_digest(file), file.name if field == "dem" else "") for file in files])
    except OSError as error:
        fault = Message("stages.unreadable_file", flag=flag(field), path=error.filename, cause=reason_of(error))
        raise InputError(fault) from None


def _files_at(field: str, path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if field in _FOLDER_READERS:
        module, reader = _FOLDER_READERS[field]
        return list(getattr(importlib.import_module(module, __package__), reader)([path]))
    # Hidden files, and the lock files of an open workbook, come and go by themselves.
    entries = sorted(entry for entry in path.iterdir() if not entry.name.startswith((".", "~$")) and entry.exists())
    return [file for entry in entries for file in _files_at(field, entry)]


def _parts_of(file: Path) -> list[Path]:
    """A shapefile keeps its columns and its coordinate system in files beside it."""
    if file.suffix.lower() != ".shp":
        return [file]
    beside = (each for each in sorted(file.parent.iterdir()) if each.stem == file.stem)
    return [file, *(each for each in beside if each.suffix.lower() in _SHAPEFILE_PARTS)]
