"""Reads pylon lists as utilities keep them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..geo.coordinate_system import CoordinateSystem
from ..geo.datums import in_china
from ..geo.points import Datum
from ..messages import Message, joined, some_of
from ..tables.columns import CHOSEN, Schema, field_name
from ..tables.findings import Fault, Findings, quote
from ..tables.formats.encoding import text_encoding
from ..tables.formats.load import GIS_SUFFIXES, LIST_SUFFIXES, files_of
from ..tables.formats.table import MAX_ROWS
from ..tables.sheets import Sheet, open_sheets
from .bad_rows import raise_or_skip, without_bad_rows
from .entries import Entry, EntryReader, dates_and_duties
from .guess_layout import complete_layout
from .model import MAX_FILES, MAX_PYLONS, MAX_PYLONS_PER_OFFICE, Pylon, PylonList
from .names import loose
from .outliers import outlier_warnings
from .positions import NEEDS_POSITION, has_position
from .repeats import merge_repeats
from .vocabulary import PYLON_LIST

_UNNAMED_SHEET = re.compile(r"(?i)(sheet|tabelle|hoja|feuil|feuille|planilha|folha|foglio|工作表)? ?\d?|data|doc")
_OFFICE_FILE = re.compile(r"(?i)offices?|驻地|办公室")


def read_pylons(
    paths: Sequence[Path],
    *,
    datum: Datum = "wgs84",
    epsg: int | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    lines: Sequence[str] = (),
    needs_dates: bool = False,
    skip_bad_rows: bool = False,
    checks_count: bool = True,
    is_shared_out: bool = False,
) -> PylonList:
    """Read files and folders into one list, in input order and in WGS-84.

    `columns` maps our field names to the user's headers; `lines` keeps only those lines.
    With `needs_dates`, a cycle or date that cannot be read is a fault and not a warning.
    With `skip_bad_rows`, a row with a fault is left out, with a warning.
    Without `checks_count`, the caller must call `check_count`.
    If the list `is_shared_out` among several offices, pylons that name none are not all for one.
    Raises one InputError that names every fault by file, row and column.
    """
    schema = Schema(PYLON_LIST, has_position, NEEDS_POSITION, columns or {})
    findings = Findings(warnings=_warn_of_other_files(paths))
    wanted = {loose(line) for line in lines}
    system = CoordinateSystem(datum, epsg)
    reader = EntryReader(system, lambda line: not wanted or loose(line) in wanted, needs_dates=needs_dates)
    sheets: list[Sheet] = []
    read: list[Entry] = []
    for sheet, default_line in _sheets(paths, schema, system, findings, encoding):
        sheets.append(sheet)
        if not wanted and sum(len(each.rows) for each in sheets) > (MAX_PYLONS if checks_count else MAX_ROWS):
            raise InputError(Message("sites.too_many_rows", limit=MAX_PYLONS))
        read += reader.read(sheet, default_line)
    findings.warnings += reader.spelling_warnings()
    entries = merge_repeats(without_bad_rows(read, findings) if skip_bad_rows else read, findings)
    _check_chosen_columns(schema, sheets, findings)
    skipped_rows = raise_or_skip(findings, entries, read, may_skip=skip_bad_rows)
    _check_lines(lines, reader.lines_seen)
    if not entries:
        names = [str(path) for path in paths]
        raise InputError(Message("sites.no_pylons", paths=names) if names else Message("sites.no_list"))
    pylons = tuple(entry.pylon for entry in entries)
    if checks_count:
        check_count(pylons, is_shared_out=is_shared_out)
    if _count_fault(pylons, is_shared_out) is None:  # the search takes quadratic time
        findings.warnings += outlier_warnings(entries)
    if datum in ("gcj02", "bd09") and not any(in_china(entry.pylon.position) for entry in entries):
        findings.warnings.append(Message("sites.datum_outside_china", datum=datum))
    notes, warnings = tuple(findings.notes), tuple(findings.warnings)
    dates, duties = dates_and_duties(pylons, read)
    return PylonList(pylons, notes, warnings, dates, skipped_rows, duties, sheets[0].read_titles())


def list_files(paths: Sequence[Path]) -> list[Path]:
    """The files that `read_pylons` reads, in order and each once. Raises InputError where a path yields none."""
    files: dict[Path, Path] = {}
    findings = Findings()
    for path in paths:
        found = tables_in(path) if path.is_dir() else [path]
        if not path.exists():
            findings.faults.append(Fault(str(path), Message("sites.no_path")))
        elif not found:
            findings.faults.append(
                Fault(str(path), Message("sites.no_list_in_folder", suffixes=[*LIST_SUFFIXES, *GIS_SUFFIXES]))
            )
        for file in found:
            files.setdefault(files_of(file)[0].resolve(), file)
    findings.raise_faults(Message("sites.pylon_list"))
    return list(files.values())


def tables_in(folder: Path) -> list[Path]:
    """Beside other lists, GIS files and archives are mostly their sources, backups or maps, so they are left out."""
    files = [file for file in files_under(folder) if not _OFFICE_FILE.fullmatch(file.stem)]
    lists, gis = (
        [file for file in files if file.name.lower().endswith(ends)] for ends in (LIST_SUFFIXES, GIS_SUFFIXES)
    )
    return lists or gis


def source_files(paths: Sequence[Path]) -> list[Path]:
    """Every file whose content the list depends on."""
    return [part for file in list_files(paths) for part in files_of(file)]


def files_under(folder: Path) -> list[Path]:
    """Files at any depth, with 2 before 10, except hidden ones and the lock files of office programs."""
    files = []
    for parent, folders, names in folder.walk():
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        files += [parent / name for name in names if not name.startswith((".", "~$"))]
        if len(files) > MAX_FILES:
            raise InputError(Message("sites.too_many_files", folder=folder, limit=MAX_FILES))
    return sorted(files, key=lambda file: (re.sub(r"\d+", lambda digits: digits[0].zfill(12), file.as_posix()), file))


def _warn_of_other_files(paths: Sequence[Path]) -> list[Message]:
    folders = [path for path in paths if path.is_dir()]
    read = {*paths, *(part for folder in folders for file in tables_in(folder) for part in files_of(file))}
    others = [str(file) for folder in folders for file in files_under(folder) if file not in read]
    advice = Message("sites.name_gis_files") if any(file.lower().endswith(GIS_SUFFIXES) for file in others) else None
    return [joined([Message("sites.other_files", files=some_of(others, 5)), advice])] if others else []


def _sheets(
    paths: Sequence[Path], schema: Schema, system: CoordinateSystem, findings: Findings, encoding: str | None
) -> Iterator[tuple[Sheet, str]]:
    """Each sheet, with a line name for its rows that have none. It is the sheet's or file's name, made unique."""
    uses: Counter[str] = Counter()
    complete = partial(complete_layout, schema=schema, system=system)
    for path in list_files(paths):
        with text_encoding(encoding):
            sheets = list(open_sheets(path, schema, findings, may_be_other=path not in paths, complete=complete))
        for sheet in sheets:
            stem = Path(path.name.removesuffix(".gz")).stem
            name = stem if _UNNAMED_SHEET.fullmatch(sheet.table.sheet) else sheet.table.sheet.strip()
            uses[name] += 1
            yield sheet, name if uses[name] == 1 else f"{name}-{uses[name]}"


def _check_chosen_columns(schema: Schema, sheets: list[Sheet], findings: Findings) -> None:
    for field, title in schema.chosen.items():
        is_found = any(column.rank == CHOSEN for sheet in sheets for column in sheet.candidates(field))
        if title and not is_found:
            findings.faults.append(
                Fault("columns", Message("sites.mapped_header_missing", field=field_name(field), title=quote(title)))
            )


def _check_lines(wanted: Sequence[str], present: list[str]) -> None:
    known = {loose(line) for line in present}
    if missing := [line for line in wanted if loose(line) not in known]:
        close = [match for line in missing for match in get_close_matches(line, present)]
        listed = some_of(list(dict.fromkeys(close + present)), 20)
        raise InputError(Message("sites.unknown_lines", missing=[quote(line) for line in missing], lines=listed))


def check_count(pylons: Sequence[Pylon], *, is_shared_out: bool) -> None:
    if fault := _count_fault(pylons, is_shared_out):
        raise fault


def _count_fault(pylons: Sequence[Pylon], is_shared_out: bool) -> InputError | None:
    counts = Counter(pylon.office for pylon in pylons if pylon.office or not is_shared_out)
    office, count = max(counts.items(), key=lambda entry: entry[1], default=(None, 0))
    if count > MAX_PYLONS_PER_OFFICE:
        where = Message("sites.the_office", office=office) if office else Message("sites.one_office")
        return InputError(
            Message("sites.too_many_for_office", count=f"{count:,}", office=where, limit=MAX_PYLONS_PER_OFFICE)
        )
    if len(pylons) > MAX_PYLONS:
        return InputError(Message("sites.too_many_pylons", n=len(pylons), limit=MAX_PYLONS))
    return None
