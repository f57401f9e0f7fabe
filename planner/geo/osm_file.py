"""Naming a file to osmium, whatever letters its path has."""

import locale
import sys
from functools import cache
from pathlib import Path

import osmium


def osm_file(path: Path, file_format: str = "") -> osmium.io.File:
    """For reading or writing. Without a format, such as `pbf` or `osm.gz`, the name decides."""
    if sys.platform == "win32" and not str(path).isascii():
        _name_files_in_utf8()
    return osmium.io.File(str(path), file_format)


@cache  # the locale must not change while another thread uses it
def _name_files_in_utf8() -> None:
    """osmium gives C's `open` a name in UTF-8, which Windows would read in its code page. Python is not affected."""
    locale.setlocale(locale.LC_CTYPE, ".UTF8")
