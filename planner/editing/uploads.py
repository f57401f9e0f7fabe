"""Taking files that were dropped on the page into the project. None replaces a file that is there."""

import filecmp
import shutil
from collections.abc import Sequence
from pathlib import Path

from ..access.terrain import Terrain
from ..commands.check import is_record
from ..errors import InputError
from ..geo.map_files import one_map
from ..messages import Message, translated
from ..project.folder import Project
from ..reports.roads import Roads
from ..sites.crew_table import read_crews
from ..sites.inspections import inspection_files, read_inspections
from ..stages.inputs.listing import whole_list
from ..tables.formats.encoding import text_encoding
from ..tables.formats.gis import SHAPEFILE_PARTS
from ..tables.formats.table import MAX_FILE_BYTES, MAX_OSM_BYTES
from .own_files import change_settings, changed_at, folder_for, is_inside, own_folder, unused
from .ticks import TICKED_PREFIX

RAW = "data/raw"
GATHERED = ("inspections", "tracks")  # these add to a folder; any other upload replaces what its setting named
_SEVERAL = ("pylons", "osm", "dem")
UPLOADED = (*GATHERED, *_SEVERAL, "crew_list", "routes", "offices", "done", "observed", "legs", "spans", "no_fly")
_MAPS = (".pbf", ".osm", ".osm.gz", ".osm.bz2")


def most_bytes(setting: str, name: str) -> int:
    is_map = setting in ("osm", "dem") or (setting == "pylons" and name.lower().endswith(_MAPS))
    return MAX_OSM_BYTES if is_map else MAX_FILE_BYTES


def take_in(project: Project, setting: str, files: Sequence[Path]) -> list[Path]:
    """Move the files into the project and have the setting name them. One that cannot be used is refused."""
    has_shapefile = any(file.suffix.lower() == ".shp" for file in files)
    parts = [file for file in files if has_shapefile and file.suffix.lower() in (*SHAPEFILE_PARTS, ".sbn", ".sbx")]
    named = [file for file in files if file not in parts or file.suffix.lower() == ".shp"]
    if not named or (named[1:] and setting not in (*GATHERED, *_SEVERAL)):
        raise InputError(Message("editing.one_file"))
    _check(project, setting, named)
    folder = folder_for(project, setting) if setting in GATHERED else project.root / RAW
    if not is_inside(project, folder):
        raise InputError(Message("editing.outside_project", folder=folder))
    if setting not in GATHERED and any(_is_taken(folder / file.name, file) for file in files):
        folder = unused(folder / files[0].name.partition(".")[0])  # a tile and a shapefile must keep their names
    folder.mkdir(parents=True, exist_ok=True)
    kept = {file: unused(to) if _is_taken(to := folder / file.name, file) else to for file in files}
    for file, path in kept.items():
        if not path.exists():
            shutil.move(file, path)
    if setting not in GATHERED:
        _name(project, setting, [kept[file] for file in named])
    return list(kept.values())


def gathered_files(project: Project, setting: str) -> list[Path]:
    """The records or tracks that came as files, the newest first."""
    folder = own_folder(project, setting)
    files = (path for path in folder.iterdir() if path.is_file()) if folder else ()
    return sorted(
        (file for file in files if not file.name.startswith((".", "~$", TICKED_PREFIX))), key=changed_at, reverse=True
    )


def take_out(project: Project, setting: str, name: str) -> Path:
    """Move one of those to a folder that no run reads. Returns its place there."""
    if (file := next((each for each in gathered_files(project, setting) if each.name == name), None)) is None:
        raise InputError(Message("app.changed_meanwhile", file=name))
    folder = project.root / translated(Message("editing.folder_removed"), project.settings.lang)
    if not is_inside(project, folder):
        raise InputError(Message("editing.outside_project", folder=folder))
    folder.mkdir(exist_ok=True)
    return file.rename(unused(folder / name))


def _is_taken(path: Path, file: Path) -> bool:
    """By something other than this very content."""
    return path.exists(follow_symlinks=False) and not (path.is_file() and filecmp.cmp(path, file, shallow=False))


def _check(project: Project, setting: str, files: Sequence[Path]) -> None:
    """A list is taken with its faults, since most are mended by choosing a column or a datum."""
    settings = project.settings
    with text_encoding(settings.encoding):
        if setting == "pylons" and (record := next(filter(is_record, files), None)):
            raise InputError(Message("editing.record_as_list", file=record.name))
        if setting == "osm":
            one_map(files)
        elif setting == "dem":
            Terrain(files)
        elif setting == "crew_list":
            read_crews(files[0], whole_list(settings).pylons)
        elif setting == "inspections":
            pylons = whole_list(settings).pylons
            for file in files:
                if file not in inspection_files([file.parent]):  # a run would pass it over
                    raise InputError(Message("editing.not_a_record", file=file.name))
                read_inspections(file, pylons)


def _name(project: Project, setting: str, paths: list[Path]) -> None:
    settings = project.settings
    values: dict[str, object] = {setting: paths if paths[1:] else paths[0]}
    if setting == "osm":  # a service goes on giving the drives
        values["provider"] = None if settings.provider == "estimate" else settings.provider
    if setting == "pylons" and any(Roads(extract).are_invented for extract in settings.osm_files):
        values |= {"osm": None, "office": None}  # the example's
    change_settings(project.root, values)
