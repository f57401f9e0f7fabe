"""Naming a file to osmium, whatever letters its path has."""

import locale
import sys
from pathlib import Path

import osmium


def osm_file(path: Path, file_format: str = "") -> osmium.io.File:
    """For reading or writing at once. Without a format, such as `pbf` or `osm.gz`, the name decides.

    On Windows, C's `open` reads a name in the code page. osmium converts a Path to that, but passes a str as UTF-8.
    """
    if sys.platform == "win32" and str(path).encode("mbcs", "replace").decode("mbcs") != str(path):
        locale.setlocale(locale.LC_CTYPE, ".UTF8")  # for the letters that the code page lacks
    return osmium.io.File(path, file_format)
