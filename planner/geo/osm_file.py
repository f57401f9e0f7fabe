"""Naming a file to osmium and OSRM, whatever letters its path has."""

import locale
import sys
from functools import cache
from pathlib import Path

import osmium


def osm_file(path: Path, file_format: str = "") -> osmium.io.File:
    """For reading or writing. Without a format, such as `pbf` or `osm.gz`, the name decides."""
    return osmium.io.File(native_path(path), file_format)


def native_path(path: Path) -> str:
    """For a library that passes the name as UTF-8 to C's `open`.

    Windows reads such a name in its code page, unless the process asks for UTF-8. Python's own files are not affected.
    """
    if sys.platform == "win32" and not str(path).isascii():
        _name_files_in_utf8()
    return str(path)


@cache  # the locale must not change while another thread uses it
def _name_files_in_utf8() -> None:
    locale.setlocale(locale.LC_CTYPE, ".UTF8")
